import type { Lifetimes } from '../registry/policies.ts'
import type { JsonObject } from '../store/json.ts'
import type { CodeBinding } from './authorization-codes.ts'
import type { Caller, Grant } from './grants.ts'

/** What a refresh token is issued with. */
export interface RefreshTerms extends Lifetimes {
  /** The DPoP key that it is bound to. */
  keyThumbprint?: string
  /** The hash of a new device secret, which starts beside it. */
  deviceHash?: string
}

/** What a grant type has established from its parameters. */
export interface ProvenGrant {
  /** Left out for the server's default scopes. */
  scopes?: string[]
  /** Left out when there is no user. */
  grant?: Grant
  /** The authorization request that led here, if one did. */
  authorization?: CodeBinding
  /** At a refresh, the nonce of the authorization request that began the grant. */
  firstNonce?: string
  /** The access token may not outlive this time, whatever the rule allows. */
  notAfter?: number
  /** What was presented, for the audit log. */
  facts?: JsonObject
  /**
   * Spends what was presented, once the tokens are ready, and returns the refresh token if one is
   * wanted. It throws when it loses a race, and the tokens are then never sent.
   */
  commit?(terms: RefreshTerms, withRefreshToken: boolean): Promise<string | undefined>
}

export interface TokenRequest extends Caller, ProvenGrant {
  grantType: string
  /** Those that the token request names. */
  resources?: string[]
  /** The key of the request's DPoP proof. */
  keyThumbprint?: string
}
