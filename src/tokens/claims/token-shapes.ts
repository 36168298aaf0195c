import type { User } from '../../directory/users.ts'
import { audienceClaim } from '../../policy/resources.ts'
import type { Claim } from '../../registry/claims.ts'
import type { Json, JsonObject } from '../../store/json.ts'
import { HOUR, toSeconds } from '../../time/clock.ts'
import type { Caller } from '../grants.ts'
import { ClaimContext, type ExpressionFacts } from './claim-context.ts'
import { customClaims, isGranted } from './custom-claims.ts'
import type { NamedClaims } from './named-claims.ts'
import { thinClaimNames, userClaims, userClaimsByName } from './user-claims.ts'

export const ID_TOKEN_LIFETIME = HOUR

/** A user, and how and when they proved it. */
export interface SignIn {
  user: User
  amr: string[]
  signedInAt: number
  acr?: string
  providerId?: string
}

/** Everything that claims are made from. */
export interface ClaimFacts extends ExpressionFacts {
  client: Caller['client']
  signIn?: SignIn
  /** Of an access token. Left out: the server's. */
  audiences?: string[]
  namedClaims?: NamedClaims
}

export function accessTokenClaims(facts: ClaimFacts, jti: string, lifetime: number): JsonObject {
  const { server, client, signIn, scopes } = facts
  const aud = audienceClaim(facts.audiences ?? [server.audience])
  const common = { iss: server.issuer, aud, ...times(facts.now, lifetime) }
  const authTime = signIn && { auth_time: toSeconds(signIn.signedInAt), ...acrOf(signIn) }
  const custom = configuredClaims(facts, (claim) => claim.token === 'access')

  if (server.profile.tokenShape === 'standard') {
    // RFC 9068 §2.2
    const sub = signIn?.user.id ?? client.id
    const granted = { client_id: client.id, scope: scopes.join(' ') }
    return { jti, ...common, sub, ...granted, ...authTime, ...custom }
  }
  const uid = signIn && { uid: signIn.user.id }
  const sub = signIn?.user.login ?? client.id
  return {
    ver: 1,
    jti,
    ...common,
    cid: client.id,
    ...uid,
    scp: scopes,
    ...authTime,
    sub,
    ...custom,
  }
}

/** The thin set is for an ID token that comes with an access token. */
export function idTokenClaims(
  facts: ClaimFacts,
  signIn: SignIn,
  { jti, nonce, set }: { jti: string; nonce?: string; set: 'thin' | 'full' },
) {
  const { server, client, scopes, organization } = facts
  const { user, amr } = signIn
  const thin = server.idTokenClaims ?? thinClaimNames(server.profile)
  const isOkta = server.profile.tokenShape === 'okta'
  const named = facts.namedClaims?.idToken ?? []
  const claims: JsonObject = {
    sub: user.id,
    ...userClaims(user, scopes, server.profile, set === 'thin' ? thin : undefined),
    ...userClaimsByName(user, named, server.profile),
    ...(isOkta && { ver: 1 }),
    iss: server.issuer,
    aud: client.id,
    ...times(facts.now, ID_TOKEN_LIFETIME),
    jti,
    amr,
    ...acrOf(signIn),
    ...(isOkta && { idp: signIn.providerId ?? organization.id }),
    ...(nonce !== undefined && { nonce }),
    auth_time: toSeconds(signIn.signedInAt),
    ...configuredClaims(
      facts,
      (claim) =>
        claim.token === 'id' &&
        (claim.alwaysInclude || set === 'full' || named.includes(claim.name)),
    ),
  }
  return claims
}

export function userinfoClaims(facts: ClaimFacts, user: User): JsonObject {
  return {
    sub: user.id,
    ...userClaims(user, facts.scopes, facts.server.profile),
    ...userClaimsByName(user, facts.namedClaims?.userinfo ?? [], facts.server.profile),
    ...configuredClaims(facts, (claim) => claim.token === 'id'),
  }
}

function acrOf({ acr }: SignIn): JsonObject {
  return acr === undefined ? {} : { acr }
}

function times(now: number, lifetime: number) {
  return { iat: toSeconds(now), exp: toSeconds(now + lifetime) }
}

function configuredClaims(facts: ClaimFacts, isWanted: (claim: Claim) => boolean): JsonObject {
  const { server, client } = facts
  const all = server.isOrg && client.groupsClaim ? [client.groupsClaim] : server.claims
  const claims = all.filter((claim) => isWanted(claim) && isGranted(claim, facts.scopes))
  return claims.length > 0 ? customClaims(claims, new ClaimContext(facts)) : {}
}

/** What one claim, which need not be saved, would hold. Nothing: it would be left out. */
export function valueOfClaim(claim: Claim, facts: ExpressionFacts): Json | undefined {
  return Object.values(customClaims([claim], new ClaimContext(facts)))[0]
}
