import { type Insertable, type Selectable, type SqlBool, sql } from 'kysely'
import type { Origin } from '../http/trace.ts'
import type { Random } from '../secrets/random.ts'
import type { JsonObject } from '../store/json.ts'
import type { Tables } from '../store/tables.ts'
import { isoTime } from '../time/clock.ts'
import type { AuditEvent, Party } from './event.ts'
import { displayMessage } from './event-types.ts'

export type NewEventRow = Insertable<Tables['audit_events']>

/** Rows are kept compact, and take the long shape of Okta's System Log only when they are read. */
interface StoredBody {
  actor: Party
  targets: Party[]
  reason?: string
  facts?: JsonObject
  origin: Omit<Origin, 'requestId'>
}

export function toRow(event: AuditEvent, from: Origin, now: number, random: Random): NewEventRow {
  const { actor, targets = [], failure, facts } = event
  const { requestId, address, userAgent, method, path } = from
  const origin = { address, userAgent, method, path }
  const body: StoredBody = {
    actor: idFirst(actor),
    targets: targets.map(idFirst),
    reason: failure,
    facts,
    origin,
  }
  const parties = [actor, ...targets]
  const idOf = (type: string) => parties.find((party) => party.type === type)?.id
  return {
    uuid: randomUuid(random),
    published: now,
    event_type: event.type,
    outcome: failure === undefined ? 'SUCCESS' : 'FAILURE',
    anonymous: Number(event.anonymous ?? false),
    request_id: requestId,
    client_id: idOf('PublicClientApp') ?? null,
    user_id: idOf('User') ?? null,
    body: JSON.stringify(body),
  }
}

/** `hasParty` counts on this order. */
function idFirst({ type, id, alternateId, displayName }: Party): Party {
  return { type, id, alternateId, displayName }
}

/**
 * As the actor or a target. A row's columns name only the first of each type, which for an
 * administrator's change is the administrator. SQLite's `like` would ignore the case of the id.
 */
export function hasParty(type: 'User' | 'PublicClientApp', id: string) {
  const start = JSON.stringify({ type, id }).slice(0, -1)
  return sql<SqlBool>`replace(body, ${start}, '') <> body`
}

export type SystemLogEvent = ReturnType<typeof toSystemLogEvent>

export function toSystemLogEvent(row: Selectable<Tables['audit_events']>) {
  const { actor, targets, reason, facts, origin }: StoredBody = JSON.parse(row.body)
  const debugData: JsonObject = { ...facts, requestId: row.request_id }
  if (origin.path) debugData.requestUri = origin.path
  const usedPassword = Array.isArray(facts?.amr) && facts.amr.includes('pwd')
  return {
    uuid: row.uuid,
    published: isoTime(row.published),
    eventType: row.event_type,
    version: '0',
    severity: row.outcome === 'FAILURE' ? 'WARN' : 'INFO',
    displayMessage: displayMessage(row.event_type),
    legacyEventType: null,
    actor: expandParty(actor),
    target: targets.map(expandParty),
    client: {
      id: row.client_id,
      ipAddress: origin.address ?? null,
      userAgent: { rawUserAgent: origin.userAgent ?? null, os: null, browser: null },
      device: null,
      zone: null,
      geographicalContext: null,
    },
    outcome: { result: row.outcome, reason: reason ?? null },
    transaction: { type: origin.path ? 'WEB' : 'JOB', id: row.request_id, detail: {} },
    debugContext: { debugData },
    authenticationContext: {
      authenticationStep: 0,
      externalSessionId: facts?.sessionId ?? null,
      credentialType: usedPassword ? 'PASSWORD' : null,
    },
    request: { ipChain: origin.address ? [{ ip: origin.address }] : [] },
  }
}

function expandParty({ id, type, alternateId, displayName }: Party) {
  return {
    id,
    type,
    alternateId: alternateId ?? null,
    displayName: displayName ?? null,
    detailEntry: null,
  }
}

// RFC 9562 §5.4, from the randomness that was passed in.
function randomUuid(random: Random): string {
  const hex = random.bytes(16).toString('hex')
  const part = (start: number, end?: number) => hex.slice(start, end)
  return `${part(0, 8)}-${part(8, 12)}-4${part(13, 16)}-8${part(17, 20)}-${part(20)}`
}
