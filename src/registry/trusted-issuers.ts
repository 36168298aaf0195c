import type { KeySource } from '../keys/foreign-keys.ts'
import type { Documents } from './documents.ts'

/** Which of an issuer's tokens one client may trade. */
export interface Allowance {
  client: string
  /** Each claim must fit one of its patterns, in which `*` stands for any text. */
  claims: Record<string, string[]>
  /** The claim that holds a user's login. Left out: the client gets a token of its own. */
  loginClaim?: string
}

/** Another party whose JWTs are accepted as a grant (RFC 7523 §2.1). */
export interface TrustedIssuer extends KeySource {
  id: string
  name: string
  issuer: string
  /** Left out: the issuer or the token endpoint of the server that is called. */
  audience?: string
  maxLifetime: number
  reusable: boolean
  satisfiesMfa: boolean
  allow: Allowance[]
}

export type TrustedIssuers = Documents<TrustedIssuer>
