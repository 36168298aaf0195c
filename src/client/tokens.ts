import { decodeJwt, type JWK } from 'jose'
import { demand } from './checks.ts'

/** What the provider issued. Times are milliseconds since 1970, by this process's clock. */
export interface Tokens {
  readonly accessToken: string
  readonly refreshToken?: string | undefined
  readonly idToken?: string | undefined
  /** The scopes that were granted, which may be fewer than were asked for. */
  readonly scopes: readonly string[]
  readonly receivedAt: number
  /** Absent if the provider gave no lifetime. */
  readonly expiresAt?: number | undefined
}

/** Tokens as they are kept: with the private key that they are bound to, if any (RFC 9449). */
export interface HeldTokens extends Tokens {
  readonly dpopKey?: JWK | undefined
}

/** The claims about the person who signed in. */
export interface User {
  /** Their permanent id at the provider. */
  readonly sub: string
  readonly name?: string
  readonly email?: string
  readonly [claim: string]: unknown
}

/** What a sign-in leaves to be kept. */
export interface SignIn {
  tokens: HeldTokens
  /** The answer of the userinfo endpoint, if it was asked. */
  profile?: User | undefined
}

const RENEWAL_MARGIN = 30_000

/** Binding is worth something only while the key does not travel with the tokens. */
export function withoutKey({ dpopKey: _key, ...tokens }: HeldTokens): Tokens {
  return tokens
}

export function isExpired({ expiresAt }: Tokens, now: number): boolean {
  return expiresAt !== undefined && now >= expiresAt
}

/** A little early, so that a token does not expire on its way to the API. */
export function isDue({ expiresAt, receivedAt }: Tokens, now: number): boolean {
  if (expiresAt === undefined) return false
  return now >= expiresAt - Math.min(RENEWAL_MARGIN, (expiresAt - receivedAt) / 2)
}

/** Some providers answer a refresh with the same access token, so that alone does not tell. */
export function areSame(one: Tokens, other: Tokens): boolean {
  return (
    one.accessToken === other.accessToken &&
    one.refreshToken === other.refreshToken &&
    one.receivedAt === other.receivedAt
  )
}

/** The ID token was verified when it arrived. */
export function userOf({ tokens, profile }: SignIn): User {
  const user = tokens.idToken ? { ...profile, ...decodeJwt<User>(tokens.idToken) } : profile
  demand(user, 'The provider named no user. Ask for the openid scope, or give endpoints.userinfo.')
  return user
}
