import { UNKNOWN_PARTY } from '../../audit/event.ts'
import type { SystemLogEvent } from '../../audit/event-row.ts'
import type { LogPage } from '../../audit/system-log.ts'
import { ORG_SERVER_ID } from '../../registry/servers.ts'
import { capitalized } from '../../text/letter-case.ts'
import { Badge } from '../parts/blocks.tsx'
import { adminPath } from '../paths.ts'

export const LOG = { label: 'Audit log', href: adminPath('audit') }

type Party = SystemLogEvent['actor']

const PARTY_KINDS = new Map<string, { noun: string; section?: string }>([
  ['User', { noun: 'Person', section: 'people' }],
  ['UserGroup', { noun: 'Group', section: 'groups' }],
  ['PublicClientApp', { noun: 'App', section: 'apps' }],
  ['AuthorizationServer', { noun: 'Authorization server', section: 'servers' }],
  ['IdentityProvider', { noun: 'Identity provider', section: 'providers' }],
  ['InlineHook', { noun: 'Hook', section: 'hooks' }],
  ['TrustedOrigin', { noun: 'Trusted origin', section: 'origins' }],
  ['AuthenticatorEnrollment', { noun: 'Factor' }],
  ['access_token', { noun: 'Access token ID' }],
  ['id_token', { noun: 'ID token ID' }],
  ['refresh_token', { noun: 'Refresh token ID' }],
])

export function eventsWhere(filter: Record<string, string>): string {
  return `${LOG.href}?${new URLSearchParams(filter)}`
}

/** With its time, a request is found at once however long the log is. */
export function requestPath({ transaction, published }: SystemLogEvent): string {
  return `${adminPath('audit', 'requests', transaction.id)}?at=${Date.parse(published)}`
}

/** Queued events are stored after changes that came a moment later. */
export function oldestFirst({ events }: LogPage): SystemLogEvent[] {
  return events
    .toReversed()
    .sort((left, right) => Date.parse(left.published) - Date.parse(right.published))
}

export function hasFailed({ outcome }: SystemLogEvent): boolean {
  return outcome.result === 'FAILURE'
}

export function nameOf({ id, type, alternateId, displayName }: Party): string {
  if (type === UNKNOWN_PARTY.type) return 'Unknown'
  return (type === 'User' ? alternateId : displayName) ?? alternateId ?? id
}

export function nounOf({ type }: Party): string {
  return PARTY_KINDS.get(type)?.noun ?? inWords(type)
}

/** `grantType` becomes "Grant type". */
export function inWords(key: string): string {
  const words = key.replaceAll(/(?<=[a-z])(?=[A-Z])|_/g, ' ').toLowerCase()
  return capitalized(words.replace(/\b(id|uri)$/, (word) => word.toUpperCase()))
}

export function PartyLink({ party }: { party: Party }) {
  const section = PARTY_KINDS.get(party.type)?.section
  const name = <bdi>{nameOf(party)}</bdi>
  const isOrgServer = section === 'servers' && party.id === ORG_SERVER_ID
  return section && !isOrgServer ? <a href={adminPath(section, party.id)}>{name}</a> : name
}

export function OutcomeBadge({ event }: { event: SystemLogEvent }) {
  return hasFailed(event) ? <Badge tone="bad">Failed</Badge> : <Badge tone="good">Succeeded</Badge>
}

/** In a log, the second matters. */
export function ExactTime({ event: { published } }: { event: SystemLogEvent }) {
  return (
    <time class="exact" datetime={published} title={published}>
      {published.slice(0, 19).replace('T', ' ')}
    </time>
  )
}
