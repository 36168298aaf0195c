import type { Change } from '../../audit/audit-log.ts'
import { changedKeys } from '../../audit/differences.ts'
import { type Party, serverParty } from '../../audit/event.ts'
import type { EventType } from '../../audit/event-types.ts'
import type { Status } from '../../registry/policies.ts'
import {
  type PartTimes,
  type StoredServer,
  scopesOfServer,
} from '../../registry/server-settings.ts'
import { claimsOfServer, standardClaimsOf } from './system-claims.ts'

// A server is stored as one document, and Okta has events and times for each of its parts.

interface Part {
  id: string
  name: string
  status?: Status
}

interface Update {
  part: Part
  changed: string[]
}

interface PartKind {
  type: string
  /** Without events for a status, its change is an update like any other. */
  events: Record<'created' | 'updated' | 'deleted', EventType> & Partial<Record<Status, EventType>>
  partsOf(server: StoredServer): Part[]
}

const SERVER: PartKind = {
  type: 'AuthorizationServer',
  events: {
    created: 'oauth2.as.created',
    updated: 'oauth2.as.updated',
    deleted: 'oauth2.as.deleted',
    active: 'oauth2.as.activated',
    inactive: 'oauth2.as.deactivated',
  },
  partsOf: ({ scopes, claims, idTokenClaims, policies, partTimes, ...own }) => [own],
}

const KINDS: PartKind[] = [
  {
    type: 'OAuth2Scope',
    events: {
      created: 'oauth2.scope.created',
      updated: 'oauth2.scope.updated',
      deleted: 'oauth2.scope.deleted',
    },
    partsOf: scopesOfServer,
  },
  {
    type: 'OAuth2Claim',
    events: {
      created: 'oauth2.claim.created',
      updated: 'oauth2.claim.updated',
      deleted: 'oauth2.claim.deleted',
    },
    partsOf: (server) => [...claimsOfServer(server), ...standardClaimsOf(server)],
  },
  {
    type: 'Policy',
    events: {
      created: 'policy.lifecycle.create',
      updated: 'policy.lifecycle.update',
      deleted: 'policy.lifecycle.delete',
      active: 'policy.lifecycle.activate',
      inactive: 'policy.lifecycle.deactivate',
    },
    partsOf: ({ policies }) =>
      policies.map(({ rules, ...own }, priority) => ({ ...own, priority })),
  },
  {
    type: 'PolicyRule',
    events: {
      created: 'policy.rule.add',
      updated: 'policy.rule.update',
      deleted: 'policy.rule.delete',
      active: 'policy.rule.activate',
      inactive: 'policy.rule.deactivate',
    },
    partsOf: ({ policies }) =>
      policies.flatMap(({ rules }) => rules.map((rule, priority) => ({ ...rule, priority }))),
  },
]

export function partIdsOf(server: StoredServer): string[] {
  return KINDS.flatMap((kind) => kind.partsOf(server)).map(({ id }) => id)
}

export function recordServerChanges(
  change: Change,
  known: StoredServer | undefined,
  saved: StoredServer,
): void {
  for (const kind of [SERVER, ...KINDS]) {
    const record = (type: EventType, part: Part, changed?: string[]) => {
      const party: Party = { type: kind.type, id: part.id, displayName: part.name }
      const targets = kind === SERVER ? [party] : [party, serverParty(saved)]
      change.record({ type, targets, facts: changed && { changed } })
    }
    const { created, updated, deleted } = compare(kind, known, saved)
    for (const part of created) record(kind.events.created, part)
    for (const update of updated) {
      for (const { type, changed } of eventsOfUpdate(kind, update)) {
        record(type, update.part, changed)
      }
    }
    for (const part of deleted) record(kind.events.deleted, part)
  }
}

export function partTimesAfter(
  known: StoredServer | undefined,
  saved: StoredServer,
  now: number,
): PartTimes[] {
  const times = new Map(known?.partTimes.map((entry) => [entry.id, entry]))
  for (const kind of KINDS) {
    const { created, updated } = compare(kind, known, saved)
    for (const { id } of created) times.set(id, { id, createdAt: now, updatedAt: now })
    for (const { part } of updated) {
      times.set(part.id, { ...times.get(part.id), id: part.id, updatedAt: now })
    }
  }
  return partIdsOf(saved).flatMap((id) => times.get(id) ?? [])
}

function* eventsOfUpdate({ events }: PartKind, { part, changed }: Update) {
  const transition = changed.includes('status') ? part.status && events[part.status] : undefined
  const others = transition ? changed.filter((key) => key !== 'status') : changed
  if (others.length > 0) yield { type: events.updated, changed: others }
  if (transition) yield { type: transition }
}

function compare(kind: PartKind, known: StoredServer | undefined, saved: StoredServer) {
  // The built-in parts come with a server, and have no events of their own until they are changed.
  const bare = { ...saved, scopes: [], claims: [], policies: [] }
  const earlier = known || kind !== SERVER ? kind.partsOf(known ?? bare) : []
  const before = new Map(earlier.map((old) => [old.id, old]))
  const created: Part[] = []
  const updated: Update[] = []
  for (const part of kind.partsOf(saved)) {
    const old = before.get(part.id)
    before.delete(part.id)
    const changed = old && changedKeys(old, part)
    if (!changed) created.push(part)
    else if (changed.length > 0) updated.push({ part, changed })
  }
  return { created, updated, deleted: [...before.values()] }
}
