import { checkKeys, demand } from './checks.ts'
import { PROVIDER_KEYS, type ProviderOptions, readSettings } from './provider/options.ts'
import { Provider } from './provider/provider.ts'
import { SingleFlight } from './single-flight.ts'
import { createTokenSource, type TokenSource } from './token-source.ts'
import type { HeldTokens } from './tokens.ts'

export interface ServiceClientOptions extends ProviderOptions {}

/** A program that calls APIs as itself, by the client credentials grant. Its token is cached. */
export function createServiceClient(options: ServiceClientOptions): TokenSource {
  checkKeys('options', options, PROVIDER_KEYS)
  const settings = readSettings(options)
  demand(
    settings.clientSecret || settings.privateKey,
    'A service needs a clientSecret or a privateKey.',
  )
  const provider = new Provider(settings)
  const requests = new SingleFlight<HeldTokens>()
  let held: HeldTokens | undefined

  function request(): Promise<HeldTokens> {
    return requests.run('token', async () => {
      held = await provider.clientCredentials()
      return held
    })
  }

  return createTokenSource(
    {
      current: async () => held ?? request(),
      renew: async (stale) => (held && held !== stale ? held : request()),
      alwaysRenewable: true,
    },
    provider,
  )
}
