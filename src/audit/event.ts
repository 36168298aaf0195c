import type { JsonObject } from '../store/json.ts'
import type { EventType } from './event-types.ts'

/** Who acted, or what was acted on. */
export interface Party {
  type: string
  id: string
  alternateId?: string
  displayName?: string
}

export interface AuditEvent {
  type: EventType
  actor: Party
  targets?: Party[]
  /** Present when the action failed: the error code that the caller got, or a like word. */
  failure?: string
  /** The actor proved nothing, so anybody can cause any number of these. */
  anonymous?: boolean
  facts?: JsonObject
}

export const UNKNOWN_PARTY: Party = { type: 'Unknown', id: 'unknown' }
export const GRANTOR_PARTY: Party = {
  type: 'SystemPrincipal',
  id: 'grantor',
  displayName: 'Grantor',
}

export function userParty(user: { id: string; login: string; name?: string }): Party {
  return { type: 'User', id: user.id, alternateId: user.login, displayName: user.name }
}

export function groupParty(group: { id: string; name: string }): Party {
  return { type: 'UserGroup', id: group.id, displayName: group.name }
}

export function clientParty(client: { id: string; name?: string }): Party {
  return { type: 'PublicClientApp', id: client.id, displayName: client.name }
}

export function serverParty(server: { id: string; name?: string }): Party {
  return { type: 'AuthorizationServer', id: server.id, displayName: server.name }
}

export function hookParty(hook: { id: string; name: string }): Party {
  return { type: 'InlineHook', id: hook.id, displayName: hook.name }
}
