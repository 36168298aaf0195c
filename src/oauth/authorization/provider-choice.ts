import type { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import type { UserRequest } from '../../signin/authorization-request.ts'
import type { OAuthServices } from '../services.ts'

/** OIDC Core §3.1.2.1 */
const DISPLAYS = ['page', 'popup', 'touch', 'wap']
/** RFC 6749 §3.3 */
const SCOPES = /^[\x20\x21\x23-\x5b\x5d-\x7e]{0,1024}$/

/** Okta's `idp` and `idp_scope`, and `display`, which only a provider heeds. */
export async function readProviderChoice(
  parameters: Parameters,
  { federation, installation }: OAuthServices,
): Promise<Pick<UserRequest, 'provider' | 'display'>> {
  const display = DISPLAYS.find((known) => known === parameters.get('display'))
  const id = parameters.get('idp')
  // The organization's id is the `idp` of those who sign in here.
  if (id === undefined || id === installation.organizationId) return { display }

  await federation.provider(id)
  if (!SCOPES.test(parameters.get('idp_scope') ?? '')) {
    const description = "The 'idp_scope' must be a list of scopes, of at most 1024 characters."
    throw new Refusal('invalid_request', description)
  }
  return { display, provider: { id, scopes: parameters.words('idp_scope') } }
}
