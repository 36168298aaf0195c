import type { Author } from '../../audit/audit-log.ts'
import { clientParty } from '../../audit/event.ts'
import type { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Trace } from '../../http/trace.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import type { Foresight, Question } from '../../tokens/explanation.ts'
import type { Caller } from '../../tokens/grants.ts'
import type { ProvenGrant } from '../../tokens/token-request.ts'
import type { OAuthServices } from '../services.ts'

export interface GrantContext extends Caller {
  grantType: string
  /** The key of the request's DPoP proof. */
  keyThumbprint?: string
  resources?: string[]
  parameters: Parameters
  trace: Trace
}

export interface GrantProof extends ProvenGrant {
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
  prove?(context: GrantContext, services: OAuthServices): Promise<GrantProof>
  /**
   * For `grantor explain`, of a grant type that shows no page: it refuses what no proof could make
   * good, and otherwise says how the user would have signed in.
   */
  foresee?(question: Question, services: OAuthServices): Promise<Foresight>
}

/** The `scope` parameter. The usual limit is Okta's. */
export function requestedScopes(parameters: Parameters, maxLength = 1024): string[] | undefined {
  if ((parameters.get('scope')?.length ?? 0) <= maxLength) return parameters.words('scope')
  throw new Refusal('invalid_scope', `The 'scope' parameter is over ${maxLength} characters long.`)
}

/** What a token request changes is its client's doing. */
export function authorOf({ client, trace }: GrantContext): Author {
  return { actor: clientParty(client), origin: trace.origin }
}
