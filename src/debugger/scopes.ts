import { API_SCOPES, isBuiltInScope } from '../registry/scopes.ts'
import type { AuthorizationServer } from '../registry/servers.ts'

/** Whether a flow signs a user in, gives a token for an API alone, or can do both. */
export const SCOPE_KINDS = ['user', 'api', 'either'] as const
export type ScopeKind = (typeof SCOPE_KINDS)[number]

const USUAL_USER_SCOPES = ['openid', 'profile', 'offline_access']

/** The scopes that such a flow can have, and those to tick at first. */
export function scopesOn(server: AuthorizationServer, kind: ScopeKind) {
  const all = [...server.scopes.keys()]
  const forUser = server.isOrg ? all.filter((name) => !API_SCOPES.includes(name)) : all
  const needsNoUser = (name: string) =>
    !isBuiltInScope(name) && server.scopes.get(name)?.consent !== 'required'
  const forApi = server.isOrg ? API_SCOPES : all.filter(needsNoUser)
  if (kind === 'user') return { offered: forUser, usual: USUAL_USER_SCOPES }
  return { offered: kind === 'api' ? forApi : all, usual: forApi.slice(0, 1) }
}
