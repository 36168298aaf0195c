import type { JWK } from 'jose'
import * as oidc from 'openid-client'
import type { Proofs } from '../dpop.ts'
import { authenticationFor } from './client-authentication.ts'
import type { AuthenticatedEndpoint } from './credentials.ts'
import type { Secrets } from './failures.ts'
import type { Settings } from './options.ts'
import { standardize } from './token-response.ts'
import { callProvider } from './transport.ts'

export interface Call {
  /** The token endpoint by default. */
  endpoint?: AuthenticatedEndpoint
  /** The secrets that must stay out of its errors. */
  sent?: Secrets
  /** The key that the tokens are to be bound to. */
  dpopKey?: JWK | undefined
}

/** Made for each call, since a configuration's idea of the time is fixed when it is made. */
export function configure(
  metadata: oidc.ServerMetadata,
  settings: Settings,
  proofs: Proofs,
  { endpoint = 'token', dpopKey }: Call,
): oidc.Configuration {
  const client = {
    [oidc.clockSkew]: Math.round((settings.now() - Date.now()) / 1000),
    [oidc.clockTolerance]: settings.clockTolerance,
  }
  const method = authenticationFor(metadata, settings, endpoint)
  const configuration = new oidc.Configuration(metadata, settings.clientId, client, method)
  // Each endpoint has already passed our own rule, which lets loopback through.
  oidc.allowInsecureRequests(configuration)
  configuration[oidc.customFetch] = async (url, init) => {
    const body = init.body instanceof URLSearchParams ? init.body : undefined
    const headers = new Headers(init.headers)
    // openid-client's own DPoP keeps nonces by key, so each session would have to ask for one.
    if (dpopKey) headers.set('dpop', await proofs.sign(dpopKey, { method: init.method, url }))
    const response = await callProvider(settings, url, { ...init, headers, body })
    proofs.noteNonce(url, response)
    return endpoint === 'token' ? standardize(response, settings) : response
  }
  return configuration
}
