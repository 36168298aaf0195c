import { PROFILES } from '../../registry/profiles.ts'
import { type ServerClaim, type StoredServer, usualId } from '../../registry/server-settings.ts'
import { scopeOfClaim, thinClaimNames, userClaimNames } from '../../tokens/claims/user-claims.ts'

// The claims that every server has without defining them.

/** A claim of OIDC Core §5.1. Its value is fixed. */
export interface StandardClaim {
  id: string
  name: string
  scopes: string[]
  alwaysInclude: boolean
}

/** What an access token's `sub` is when no claim replaces it. */
export const USUAL_SUBJECTS = {
  okta: '(appuser != null) ? appuser.userName : app.clientId',
  standard: '(user != null) ? user.id : app.clientId',
}

export function isSubject({ name, token }: { name: string; token: string }): boolean {
  return name === 'sub' && token === 'access'
}

export function usualSubjectOf({ id, profile }: StoredServer): ServerClaim {
  const identity = { name: 'sub', token: 'access' } as const
  return {
    ...identity,
    id: usualId.claim(id, identity),
    status: 'active',
    source: { expression: USUAL_SUBJECTS[PROFILES[profile].tokenShape] },
    scopes: [],
    alwaysInclude: true,
  }
}

/** The server's own claims, and `sub` whether or not it was replaced. */
export function claimsOfServer(server: StoredServer): ServerClaim[] {
  return server.claims.some(isSubject) ? server.claims : [usualSubjectOf(server), ...server.claims]
}

export function standardClaimsOf(server: StoredServer): StandardClaim[] {
  const profile = PROFILES[server.profile]
  const inIdToken = server.idTokenClaims ?? thinClaimNames(profile)
  return userClaimNames(profile).map((name) => ({
    id: usualId.claim(server.id, { token: 'standard', name }),
    name,
    scopes: [scopeOfClaim(name) ?? 'openid'],
    alwaysInclude: inIdToken.includes(name),
  }))
}
