import type { Lifetimes } from '../registry/policies.ts'
import type { CodeBinding } from './authorization-codes.ts'
import type { Caller, Grant } from './grants.ts'

/** What a grant type has established from its parameters. */
export interface ProvenGrant {
  /** Left out for the server's default scopes. */
  scopes?: string[]
  /** Left out when there is no user. */
  grant?: Grant
  /** The authorization request that led here, if one did. */
  authorization?: CodeBinding
  /**
   * Spends what was presented, once the tokens are ready, and returns the refresh token if one is
   * wanted. It throws when it loses a race, and the tokens are then never sent.
   */
  commit?(lifetimes: Lifetimes, withRefreshToken: boolean): Promise<string | undefined>
}

export interface TokenRequest extends Caller, ProvenGrant {
  grantType: string
}
