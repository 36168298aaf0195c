import { isText } from '../../client/checks.ts'
import { VerificationError } from '../errors.ts'
import { asList, deepFreeze, type JsonObject } from '../values.ts'

/** An accepted access token. It is deeply frozen, since requests with one token share it. */
export interface VerifiedToken {
  /** The JWT's claims or, for an opaque token, the provider's introspection answer. */
  readonly claims: Readonly<Record<string, unknown>>
  readonly scopes: readonly string[]
  /** The client that the token was issued to. */
  readonly clientId: string
  /** `sub`. Without a user, this is usually the client's id. */
  readonly subject: string
}

/** Where a shape of token keeps its client and scopes. The first claim that is there counts. */
export interface Shape {
  client: string[]
  scopes: string[]
}

/** RFC 9068 and RFC 7662. */
export const STANDARD: Shape = { client: ['client_id'], scopes: ['scope', 'scp'] }
/** Okta's names lead, because there `client_id` and `scope` are free for custom claims. */
export const UNTYPED: Shape = {
  client: ['cid', 'client_id', 'azp', 'appid'],
  scopes: ['scp', 'scope'],
}

export function firstClaim(claims: JsonObject, names: string[]): unknown {
  return names.map((name) => claims[name]).find((value) => value !== undefined)
}

export function toVerifiedToken(claims: JsonObject, shape: Shape): VerifiedToken {
  const clientId = firstClaim(claims, shape.client)
  const subject = claims.sub ?? clientId
  if (!isText(clientId) || !isText(subject)) {
    throw new VerificationError('malformed_token', 'The token must name its client and subject.')
  }
  const granted = firstClaim(claims, shape.scopes)
  const scopes = (isText(granted) ? granted.split(' ') : asList(granted)).filter(isText)
  return deepFreeze({ claims, scopes, clientId, subject })
}
