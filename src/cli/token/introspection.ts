import { tokenIntrospection } from 'openid-client'
import { readSettings } from '../../client/provider/options.ts'
import { Provider } from '../../client/provider/provider.ts'
import { isSecureUrl } from '../../http/urls.ts'
import { VerificationError } from '../../resource/errors.ts'
import { providerOptions } from './credentials.ts'
import type { KnownClient } from './known-client.ts'

/** RFC 7662, by any method of client authentication. Resolves to the answer if the token is active. */
export async function introspect(issuer: string, client: KnownClient, token: string) {
  const provider = new Provider(readSettings(providerOptions(issuer, client)))
  const answer = await ask(provider, token).catch(({ message }: Error) => {
    throw new VerificationError('provider_unavailable', `Introspection failed. ${message}`)
  })
  if (answer.active) return answer
  const message = 'The provider says that the token is not active: revoked, expired or unknown.'
  throw new VerificationError('inactive', message)
}

async function ask(provider: Provider, token: string) {
  // The library vets only the endpoints that it calls itself.
  const url = URL.parse(await provider.requireEndpoint('introspection_endpoint'))
  if (!url || !isSecureUrl(url)) throw new Error('The endpoint is not an https URL.')
  return provider.call((configuration) => tokenIntrospection(configuration, token), {
    sent: [token],
  })
}
