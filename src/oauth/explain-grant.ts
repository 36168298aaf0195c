import type { User } from '../directory/users.ts'
import { TOKEN_EXCHANGE } from '../registry/grant-types.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import type { Drafter } from '../tokens/drafts.ts'
import { type Explanation, explain } from '../tokens/explanation.ts'
import type { Caller } from '../tokens/grants.ts'
import type { GrantType } from './grants/grant-type.ts'
import type { OAuthServices } from './services.ts'

export interface ImaginedRequest extends Caller {
  grantType: GrantType
  user?: User
  /** With none, the server's defaults apply. */
  scopes?: string[]
}

/** What would come of a request, for `grantor explain` and the console's token preview. */
export function explainGrant(
  services: OAuthServices & { drafter: Drafter },
  { grantType: { name, foresee }, scopes = [], ...parties }: ImaginedRequest,
): Promise<Explanation> {
  const request = {
    ...parties,
    grantType: name,
    // Rules see a refresh as the grant that began it.
    originalGrantType: name === 'refresh_token' ? 'authorization_code' : undefined,
    scopes: scopes.length > 0 ? [...new Set(scopes)] : undefined,
  }
  return explain(services, request, foresee && ((question) => foresee(question, services)))
}

/** An exchange at the org server gives an assertion, which another server decides on. */
export function isExplainable(server: AuthorizationServer, { name }: GrantType): boolean {
  return !(server.isOrg && name === TOKEN_EXCHANGE)
}

type SecondFactor = NonNullable<Extract<Explanation, { allowed: true }>['secondFactor']>

export function describeSecondFactor({ step, methods }: SecondFactor): string {
  if (step === 'none') return 'not needed'
  return `${step === 'ask' ? 'asked for' : 'must be set up'}: ${methods.join(' or ')}`
}
