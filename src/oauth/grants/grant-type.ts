import type { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Trace } from '../../http/trace.ts'
import type { Caller } from '../../tokens/grants.ts'
import type { ProvenGrant } from '../../tokens/token-request.ts'
import type { OAuthServices } from '../services.ts'

export interface GrantContext extends Caller {
  parameters: Parameters
  trace: Trace
}

/** A grant type checks its own proof. It never decides on or mints a token. */
export interface GrantType {
  name: string
  /** The org server issues tokens for users only. */
  hasUser: boolean
  prove(context: GrantContext, services: OAuthServices): Promise<ProvenGrant>
}

/** The `scope` parameter. The usual limit is Okta's. */
export function requestedScopes(parameters: Parameters, maxLength = 1024): string[] | undefined {
  if ((parameters.get('scope')?.length ?? 0) <= maxLength) return parameters.words('scope')
  throw new Refusal('invalid_scope', `The 'scope' parameter is over ${maxLength} characters long.`)
}
