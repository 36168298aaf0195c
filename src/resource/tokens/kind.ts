import { isText } from '../../client/checks.ts'
import { quote, VerificationError } from '../errors.ts'
import { asList, type JsonObject } from '../values.ts'
import { firstClaim, STANDARD, UNTYPED, type VerifiedToken } from './verified-token.ts'

// RFC 8725 §3.11, §3.12: a provider signs many kinds of token with one key, and only some say
// which kind they are. A token passes on evidence that it is an access token, never by default.

const ACCESS_TOKEN_TYPE = /^(application\/)?at\+jwt$/i
const PLAIN_TYPE = /^(application\/)?(jwt|jose)$/i
const ID_TOKEN_CLAIMS = ['nonce', 'at_hash', 'c_hash', 's_hash']
/** Claims in which providers state a token's kind, and what they call a bearer access token. */
const KIND_CLAIMS = ['token_use', 'token_type', 'typ']
const ACCESS_KIND = /^(access|access_?token|bearer)$/i
const BOUND_KIND = /^dpop$/i

/** Refuses a JWT that is no access token. Returns the shape of one that is. */
export function checkJwtKind(typ: unknown, claims: JsonObject) {
  if (isText(typ) && ACCESS_TOKEN_TYPE.test(typ)) return STANDARD
  if (typ !== undefined && !(isText(typ) && PLAIN_TYPE.test(typ))) {
    throw wrongKind(`The token's type is ${quote(typ)}. Send an access token.`)
  }
  // Okta's and Grantor's mark. It comes first, since there `typ` may be a custom claim.
  if (hasJtiPrefix(claims, 'AT.')) return UNTYPED
  refuseOtherStatedKinds(claims)
  const saysAccess = firstClaim(claims, KIND_CLAIMS) !== undefined
  if (saysAccess || looksLikeAccessToken(claims)) return UNTYPED
  throw wrongKind('The token looks like an ID token. Send the access token.')
}

/** RFC 7662 §2.1 lets a provider call a refresh token active too. */
export function checkIntrospectedKind(answer: JsonObject): void {
  refuseOtherStatedKinds(answer)
  if (answer.aud !== undefined) return
  throw wrongKind('The token has no audience: it is a refresh token, or is not meant for an API.')
}

// RFC 9700 §4.15: a client must not pass for a user.
export function isForUser({ claims, clientId, subject }: VerifiedToken): boolean {
  // Okta and Grantor let `sub` be configured, and reserve these two for tokens with a user.
  if (hasJtiPrefix(claims, 'AT.')) return 'uid' in claims || 'auth_time' in claims
  return subject !== clientId && subject !== `${clientId}@clients`
}

function refuseOtherStatedKinds(claims: JsonObject): void {
  if (hasJtiPrefix(claims, 'ID.')) throw wrongKind('This is an ID token. Send the access token.')
  for (const name of KIND_CLAIMS) {
    const kind = claims[name]
    if (kind === undefined || (isText(kind) && ACCESS_KIND.test(kind))) continue
    // RFC 9449 §6.2. Without the key that it is bound to, it would pass for a bearer token.
    if (isText(kind) && BOUND_KIND.test(kind) && claims.cnf !== undefined) continue
    throw wrongKind(`The token's ${name} is ${quote(kind)}. Send an access token.`)
  }
}

// OpenID Connect Core §2: an ID token is always addressed to the client that asked for it.
function looksLikeAccessToken(claims: JsonObject): boolean {
  const client = firstClaim(claims, UNTYPED.client)
  if (client === undefined || asList(claims.aud).includes(client)) return false
  if (firstClaim(claims, ID_TOKEN_CLAIMS) !== undefined) return false
  // `azp` alone proves nothing, since ID tokens have it too.
  return firstClaim(claims, [...UNTYPED.scopes, 'cid', 'client_id']) !== undefined
}

function hasJtiPrefix({ jti }: JsonObject, prefix: string): boolean {
  return isText(jti) && jti.startsWith(prefix)
}

export function wrongKind(message: string): VerificationError {
  return new VerificationError('wrong_token_type', message)
}
