import type { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Trace } from '../../http/trace.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import type { Caller } from '../../tokens/grants.ts'
import type { ProvenGrant } from '../../tokens/token-request.ts'
import type { OAuthServices } from '../services.ts'

export interface GrantContext extends Caller {
  grantType: string
  /** The key of the request's DPoP proof. */
  keyThumbprint?: string
  parameters: Parameters
  trace: Trace
}

export interface Proof extends ProvenGrant {
  /** Further members of the token response. */
  answer?: Record<string, string>
  /** In place of tokens, the client gets an assertion that it can take to this server. */
  assertionFor?: AuthorizationServer
}

/** A grant type checks its own proof. It never decides on or mints a token. */
export interface GrantType {
  name: string
  /** Whom its tokens can be for. */
  subjects: ('user' | 'client')[]
  /** Left out: by every server. */
  isServedBy?(server: AuthorizationServer): boolean
  prove?(context: GrantContext, services: OAuthServices): Promise<Proof>
}

/** The `scope` parameter. The usual limit is Okta's. */
export function requestedScopes(parameters: Parameters, maxLength = 1024): string[] | undefined {
  if ((parameters.get('scope')?.length ?? 0) <= maxLength) return parameters.words('scope')
  throw new Refusal('invalid_scope', `The 'scope' parameter is over ${maxLength} characters long.`)
}
