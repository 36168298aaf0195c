import { compactVerify, decodeJwt, type JWK } from 'jose'
import * as oidc from 'openid-client'
import { ApiCaller } from '../api-caller.ts'
import { isText } from '../checks.ts'
import { createDpopKey, Proofs } from '../dpop.ts'
import { AuthError, hasCode } from '../errors.ts'
import type { HeldTokens, Tokens } from '../tokens.ts'
import { type Call, configure } from './configuration.ts'
import { explain } from './failures.ts'
import { KeySet } from './key-set.ts'
import { loadMetadata } from './metadata.ts'
import type { Settings } from './options.ts'
import { tokensFrom } from './token-response.ts'

/** These refusals are about the app's own credentials or clock. The user's grant may well be good. */
const CLIENT_FAULTS = [
  'invalid_client',
  'incorrect_client_credentials',
  'invalid_dpop_proof',
  'use_dpop_nonce',
]
/** Many servers and proxies refuse a request line of more than 8 KB. */
const LONGEST_URL = 8000

/** One client's dealings with one provider. Every failure is an AuthError. */
export class Provider {
  readonly settings: Settings
  readonly apis: ApiCaller
  /** Apart from the APIs' proofs: even on one origin, their nonces differ (RFC 9449 §9). */
  readonly #proofs: Proofs
  #metadata: Promise<oidc.ServerMetadata> | undefined
  #keys: KeySet | undefined

  constructor(settings: Settings) {
    this.settings = settings
    this.apis = new ApiCaller(settings.now)
    this.#proofs = new Proofs(settings.now)
  }

  metadata(): Promise<oidc.ServerMetadata> {
    this.#metadata ??= loadMetadata(this.settings).catch((error) => {
      this.#metadata = undefined
      throw error
    })
    return this.#metadata
  }

  async requireEndpoint(name: `${string}_endpoint` | 'jwks_uri'): Promise<string> {
    const url = (await this.metadata())[name]
    if (isText(url)) return url
    throw new AuthError('invalid_response', `${this.settings.name} has no ${name}.`)
  }

  async keys(): Promise<KeySet> {
    const url = await this.requireEndpoint('jwks_uri')
    this.#keys ??= new KeySet(url, this.settings)
    return this.#keys
  }

  /** Runs a step of openid-client. */
  async call<Result>(
    step: (configuration: oidc.Configuration) => Result | Promise<Result>,
    call: Call = {},
  ): Promise<Result> {
    const attempt = async () => {
      try {
        return await step(configure(await this.metadata(), this.settings, this.#proofs, call))
      } catch (error) {
        throw await explain(error, this.settings, call.sent)
      }
    }
    // RFC 9449 §8. The whole step is repeated, since a client assertion counts only once.
    return attempt().catch((error: AuthError) => {
      if (call.dpopKey && error.providerError === 'use_dpop_nonce') return attempt()
      throw error
    })
  }

  async newDpopKey(): Promise<JWK | undefined> {
    return this.settings.dpop ? createDpopKey() : undefined
  }

  /** The parameters with which every flow starts. */
  get request(): Record<string, string> {
    const { parameters, scopes } = this.settings
    return scopes.length > 0 ? { ...parameters, scope: scopes.join(' ') } : parameters
  }

  async clientCredentials(): Promise<HeldTokens> {
    const dpopKey = await this.newDpopKey()
    const response = await this.call(
      (config) => oidc.clientCredentialsGrant(config, this.request),
      { dpopKey },
    )
    return tokensFrom(response, this.settings, { dpopKey })
  }

  /** Fails with `sign_in_required` once the grant is over. */
  async refresh(previous: HeldTokens): Promise<HeldTokens> {
    const { refreshToken } = previous
    if (!refreshToken) {
      throw new AuthError(
        'sign_in_required',
        'The access token has expired and there is no refresh token. Sign in again. ' +
          'Most providers issue one for the offline_access scope.',
      )
    }
    const dpopKey = previous.dpopKey ?? (await this.newDpopKey())
    const response = await this.call((config) => oidc.refreshTokenGrant(config, refreshToken), {
      sent: [refreshToken],
      dpopKey,
    }).catch((error) => {
      throw endsGrant(error) ? signInAgain(error) : error
    })
    const tokens = tokensFrom(response, this.settings, { ...previous, dpopKey })
    return { ...tokens, idToken: await this.#renewedIdToken(response.id_token, previous.idToken) }
  }

  /** openid-client checks the claims and leaves the signature to TLS, which `allowHttp` waives. */
  async verifySignature(idToken: string): Promise<void> {
    const keys = await this.keys()
    await compactVerify(idToken, keys.forAnswer).catch(async (error) => {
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
      { endpoint: 'revocation', sent: [token] },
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
}

function endsGrant(error: unknown): error is AuthError {
  const isRefusal = hasCode(error, 'provider_refused') || hasCode(error, 'access_denied')
  return isRefusal && !CLIENT_FAULTS.includes(error.providerError ?? '')
}

function signInAgain({ message, providerError }: AuthError): AuthError {
  return new AuthError('sign_in_required', `Sign in again. ${message}`, { providerError })
}
