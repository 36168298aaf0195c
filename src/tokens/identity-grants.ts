import type { AuthorizationServer } from '../registry/servers.ts'
import { type Random, randomToken } from '../secrets/random.ts'
import type { JsonObject } from '../store/json.ts'
import { MINUTE, toSeconds } from '../time/clock.ts'
import type { Caller, Grant } from './grants.ts'

// An identity assertion grant (ID-JAG) is a JWT by which one issuer tells another who a client's
// user is, and which scopes the client may have for them.

export const IDENTITY_GRANT_TYPE = 'oauth-id-jag+jwt'
export const IDENTITY_GRANT_LIFETIME = 5 * MINUTE

interface Facts extends Caller {
  signedBy: AuthorizationServer
  grant: Grant
  scopes: string[]
  now: number
}

export function identityGrantClaims(facts: Facts, random: Random): JsonObject {
  const { server, client, grant, now } = facts
  return {
    jti: `IDJAG.${grant.id}.${randomToken(random)}`,
    iss: facts.signedBy.issuer,
    aud: server.issuer,
    sub: grant.userId,
    client_id: client.id,
    scope: facts.scopes.join(' '),
    iat: toSeconds(now),
    exp: toSeconds(now + IDENTITY_GRANT_LIFETIME),
  }
}

/** It gives no refresh token: the client asks for a new assertion, so its issuer stays in control. */
export function withoutOfflineAccess(scopes: string[]): string[] {
  return scopes.filter((scope) => scope !== 'offline_access')
}

/** The grant whose ID token was exchanged for one of ours. */
export function grantIdBehind({ jti }: JsonObject): string {
  return String(jti).split('.')[1] ?? ''
}
