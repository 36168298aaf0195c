import { compactVerify, createRemoteJWKSet, customFetch, decodeJwt } from 'jose'
import * as oidc from 'openid-client'
import { AuthError, hasCode } from '../errors.ts'
import type { Tokens } from '../tokens.ts'
import { authenticationFor } from './client-authentication.ts'
import { explain } from './failures.ts'
import { loadMetadata } from './metadata.ts'
import type { Settings } from './options.ts'
import { standardize, tokensFrom } from './token-response.ts'
import { callProvider } from './transport.ts'

/** These refusals are about the app's own credentials. The user's grant may well be good. */
const CLIENT_FAULTS = ['invalid_client', 'incorrect_client_credentials']
/** Many servers and proxies refuse a request line of more than 8 KB. */
const LONGEST_URL = 8000

/** One client's dealings with one provider. Every failure is an AuthError. */
export class Provider {
  readonly settings: Settings
  #metadata: Promise<oidc.ServerMetadata> | undefined
  #keys: ReturnType<typeof createRemoteJWKSet> | undefined

  constructor(settings: Settings) {
    this.settings = settings
  }

  metadata(): Promise<oidc.ServerMetadata> {
    this.#metadata ??= loadMetadata(this.settings).catch((error) => {
      this.#metadata = undefined
      throw error
    })
    return this.#metadata
  }

  /** Runs a step of openid-client. `sent` are the secrets that must stay out of its errors. */
  async call<Result>(
    step: (configuration: oidc.Configuration) => Result | Promise<Result>,
    sent: readonly (string | null | undefined)[] = [],
  ): Promise<Result> {
    try {
      return await step(this.#configure(await this.metadata()))
    } catch (error) {
      throw await explain(error, this.settings, sent)
    }
  }

  /** The parameters with which every flow starts. */
  get request(): Record<string, string> {
    const { parameters, scopes } = this.settings
    return scopes.length > 0 ? { ...parameters, scope: scopes.join(' ') } : parameters
  }

  async clientCredentials(): Promise<Tokens> {
    const response = await this.call((config) => oidc.clientCredentialsGrant(config, this.request))
    return tokensFrom(response, this.settings)
  }

  /** Fails with `sign_in_required` once the grant is over. */
  async refresh(previous: Tokens): Promise<Tokens> {
    const { refreshToken } = previous
    if (!refreshToken) {
      throw new AuthError(
        'sign_in_required',
        'The access token has expired and there is no refresh token. Sign in again. ' +
          'Most providers issue one for the offline_access scope.',
      )
    }
    const response = await this.call(
      (config) => oidc.refreshTokenGrant(config, refreshToken),
      [refreshToken],
    ).catch((error) => {
      throw endsGrant(error) ? signInAgain(error) : error
    })
    const tokens = tokensFrom(response, this.settings, previous)
    return { ...tokens, idToken: await this.#renewedIdToken(response.id_token, previous.idToken) }
  }

  /** openid-client checks the claims and leaves the signature to TLS, which `allowHttp` waives. */
  async verifySignature(idToken: string): Promise<void> {
    const { jwks_uri: url } = await this.metadata()
    if (!url) throw new AuthError('invalid_response', `${this.settings.name} has no jwks_uri.`)
    this.#keys ??= createRemoteJWKSet(new URL(url), {
      // ID tokens come only from the provider, so no stranger can cause a refetch.
      cooldownDuration: 0,
      [customFetch]: (target, init) => callProvider(this.settings, target, init),
    })
    await compactVerify(idToken, this.#keys).catch(async (error) => {
      throw await explain(error, this.settings)
    })
  }

  /** RFC 7009. It does nothing at a provider that has no such endpoint. */
  async revoke({ accessToken, refreshToken }: Tokens): Promise<void> {
    const outcomes = await Promise.allSettled([
      refreshToken && this.#revoke(refreshToken, 'refresh_token'),
      this.#revoke(accessToken, 'access_token'),
    ])
    for (const outcome of outcomes) {
      if (outcome.status === 'fulfilled') continue
      const { message, providerError }: AuthError = outcome.reason
      // §2.2.1: a provider need not be able to revoke access tokens.
      if (providerError === 'unsupported_token_type') continue
      throw new AuthError('revocation_failed', `The tokens were not revoked. ${message}`, {
        providerError,
      })
    }
  }

  /** OpenID Connect RP-Initiated Logout §2. Undefined if the provider has no such endpoint. */
  endSessionUrl({ idToken }: Tokens, returnTo: string): Promise<string | undefined> {
    return this.call((config) => {
      if (!config.serverMetadata().end_session_endpoint) return undefined
      const url = oidc.buildEndSessionUrl(config, { post_logout_redirect_uri: returnTo })
      if (idToken && url.href.length + idToken.length < LONGEST_URL) {
        url.searchParams.set('id_token_hint', idToken)
      }
      return url.href
    })
  }

  #revoke(token: string, hint: string): Promise<void> {
    return this.call(
      async (config) => {
        if (!config.serverMetadata().revocation_endpoint) return
        await oidc.tokenRevocation(config, token, { token_type_hint: hint })
      },
      [token],
    )
  }

  async #renewedIdToken(received: string | undefined, previous: string | undefined) {
    if (!received || !previous) return previous
    // OpenID Connect Core §12.2.
    if (decodeJwt(received).sub !== decodeJwt(previous).sub) {
      throw new AuthError('sign_in_required', 'The renewed ID token is for another user.')
    }
    try {
      await this.verifySignature(received)
      return received
    } catch (error) {
      // The old refresh token may be spent, so an outage of the key set must not lose the new one.
      if (hasCode(error, 'provider_unavailable')) return previous
      throw error
    }
  }

  /** Made for each call, since a configuration's idea of the time is fixed when it is made. */
  #configure(metadata: oidc.ServerMetadata): oidc.Configuration {
    const { settings } = this
    const client = {
      [oidc.clockSkew]: Math.round((settings.now() - Date.now()) / 1000),
      [oidc.clockTolerance]: settings.clockTolerance,
    }
    const method = authenticationFor(metadata, settings.clientSecret, settings.clientAuthentication)
    const configuration = new oidc.Configuration(metadata, settings.clientId, client, method)
    // Each endpoint has already passed our own rule, which lets loopback through.
    oidc.allowInsecureRequests(configuration)
    configuration[oidc.customFetch] = async (url, init) => {
      const form = init.body instanceof URLSearchParams ? init.body : undefined
      const response = await callProvider(settings, url, { ...init, body: form })
      return form?.has('grant_type') ? standardize(response, settings) : response
    }
    return configuration
  }
}

function endsGrant(error: unknown): error is AuthError {
  const isRefusal = hasCode(error, 'provider_refused') || hasCode(error, 'access_denied')
  return isRefusal && !CLIENT_FAULTS.includes(error.providerError ?? '')
}

function signInAgain({ message, providerError }: AuthError): AuthError {
  return new AuthError('sign_in_required', `Sign in again. ${message}`, { providerError })
}
