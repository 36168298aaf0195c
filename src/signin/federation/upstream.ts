import * as client from 'openid-client'
import { Refusal } from '../../http/refusal.ts'
import { isSecureUrl } from '../../http/urls.ts'
import type { Outbound } from '../../outbound/outbound.ts'
import { OutboundError } from '../../outbound/outbound-error.ts'
import { clockSkewOf } from '../../policy/vouching.ts'
import type { SocialProvider } from '../../registry/identity-providers.ts'
import { isJsonObject, type JsonObject } from '../../store/json.ts'
import { quote } from '../../text/quote.ts'
import { type Clock, MINUTE, SECOND } from '../../time/clock.ts'
import { getJson, type ProviderFetch, providerFetch } from './provider-fetch.ts'
import { providerFailed } from './refusals.ts'

const DISCOVERY_KEPT = 5 * MINUTE
/** What a provider without discovery may sign with. Its published key settles which. */
const ALGORITHMS = ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512', 'ES256', 'ES384', 'ES512']

/** What ties a provider's reply to the request that we sent. */
export interface Secrets {
  state: string
  nonce: string
  verifier: string
}

/** What a provider says of a user. */
export interface Statement {
  attributes: JsonObject
  /** Left out when the provider does not say. */
  signedInAt?: number
}

/** The code flow with one provider, of which we are a client. */
export class Upstream {
  readonly #provider: SocialProvider
  readonly #clock: Clock
  readonly #fetch: ProviderFetch
  #discovered?: { metadata: client.ServerMetadata; at: number }
  #keys?: client.ExportedJWKSCache

  constructor(provider: SocialProvider, { outbound, clock }: { outbound: Outbound; clock: Clock }) {
    this.#provider = provider
    this.#clock = clock
    this.#fetch = providerFetch(outbound, provider)
  }

  authorizationUrl(secrets: Secrets, parameters: URLSearchParams): Promise<string> {
    return this.#refusingFailures(async () => {
      const query = new URLSearchParams(parameters)
      query.set('state', secrets.state)
      query.set('code_challenge', await client.calculatePKCECodeChallenge(secrets.verifier))
      query.set('code_challenge_method', 'S256')
      if (!this.#provider.endpoints) query.set('nonce', secrets.nonce)
      const url = client.buildAuthorizationUrl(await this.#configuration(), query)
      if (!isSecureUrl(url)) throw new OutboundError('an endpoint is not https')
      return url.href
    })
  }

  /** RFC 9207 §2.4: the reply's `iss` is checked before its code is sent anywhere. */
  redeem(reply: URL, { state, nonce, verifier }: Secrets): Promise<Statement> {
    const { endpoints } = this.#provider
    return this.#refusingFailures(async () => {
      const configuration = await this.#configuration()
      const tokens = await client.authorizationCodeGrant(configuration, reply, {
        expectedState: state,
        pkceCodeVerifier: verifier,
        expectedNonce: endpoints ? undefined : nonce,
      })
      if (endpoints) return { attributes: await this.#plainUser(endpoints, tokens.access_token) }

      this.#keys = client.getJwksCache(configuration)
      const claims = tokens.claims()
      if (!claims) throw new OutboundError('it sent no ID token')
      const userinfo = configuration.serverMetadata().userinfo_endpoint
        ? await client.fetchUserInfo(configuration, tokens.access_token, claims.sub)
        : undefined
      return {
        attributes: merged(claims, userinfo),
        signedInAt: claims.auth_time === undefined ? undefined : claims.auth_time * SECOND,
      }
    })
  }

  async #plainUser(endpoints: { userinfo: string; emails?: string }, token: string) {
    const user = await getJson(this.#fetch, endpoints.userinfo, token)
    if (!isJsonObject(user)) throw new OutboundError('its user is not a JSON object')
    if (!endpoints.emails) return user
    // GitHub's profile has only the address that the user chose to show, and not whether it is verified.
    const emails = await getJson(this.#fetch, endpoints.emails, token)
    const listed = Array.isArray(emails) ? emails.filter(isJsonObject) : []
    const primary = listed.find((entry) => entry.primary === true)
    return { ...user, email: primary?.email ?? null, email_verified: primary?.verified ?? null }
  }

  async #configuration(): Promise<client.Configuration> {
    const { clientId, clientSecret, clientAuthentication, endpoints } = this.#provider
    const isBasic = clientAuthentication === 'client_secret_basic'
    const configuration = new client.Configuration(
      await this.#metadata(),
      clientId,
      {
        [client.clockSkew]: Math.round((this.#clock.now() - Date.now()) / SECOND),
        [client.clockTolerance]: clockSkewOf(this.#provider) / SECOND,
      },
      isBasic ? client.ClientSecretBasic(clientSecret) : client.ClientSecretPost(clientSecret),
    )
    configuration[client.customFetch] = this.#fetch
    // Our own fetch refuses plain http, except on this machine.
    client.allowInsecureRequests(configuration)
    if (!endpoints) client.enableNonRepudiationChecks(configuration)
    if (this.#keys) client.setJwksCache(configuration, this.#keys)
    return configuration
  }

  async #metadata(): Promise<client.ServerMetadata> {
    const { issuer, endpoints, openIdEndpoints } = this.#provider
    if (endpoints) {
      const { authorization, token } = endpoints
      return { issuer, authorization_endpoint: authorization, token_endpoint: token }
    }
    if (openIdEndpoints) {
      return {
        issuer,
        authorization_endpoint: openIdEndpoints.authorization,
        token_endpoint: openIdEndpoints.token,
        jwks_uri: openIdEndpoints.jwks,
        userinfo_endpoint: openIdEndpoints.userinfo,
        id_token_signing_alg_values_supported: ALGORITHMS,
      }
    }
    const now = this.#clock.now()
    if (this.#discovered && now - this.#discovered.at < DISCOVERY_KEPT) {
      return this.#discovered.metadata
    }

    const url = `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`
    const document = await getJson(this.#fetch, url)
    // OpenID Connect Discovery §4.3
    if (!isJsonObject(document) || document.issuer !== issuer) {
      throw new OutboundError('its discovery document names another issuer')
    }
    this.#discovered = { metadata: { ...document, issuer }, at: now }
    return this.#discovered.metadata
  }

  async #refusingFailures<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work()
    } catch (error) {
      if (error instanceof client.AuthorizationResponseError && error.error === 'access_denied') {
        const description = `The sign-in with ${this.#provider.name} was cancelled or denied.`
        throw new Refusal('access_denied', description)
      }
      throw providerFailed(this.#provider, describe(error))
    }
  }
}

/** The ID token wins. That one address is verified says nothing of another. */
function merged(claims: client.IDToken, userinfo?: client.UserInfoResponse): JsonObject {
  const sources = [claims, userinfo]
  const email = claims.email ?? userinfo?.email
  const speaker = sources.find((one) => one?.email === email && one?.email_verified !== undefined)
  const all = { ...userinfo, ...claims, email, email_verified: speaker?.email_verified }
  return JSON.parse(JSON.stringify(all))
}

// Only messages that name a check: a parser's own may quote an answer, and with it a token.
function describe(error: unknown): string {
  if (!(error instanceof Error)) return 'its answer cannot be read'
  if ('error' in error) return `it answered with the error ${quote(String(error.error))}`
  const named = [error.cause, error].find(
    (one) =>
      one instanceof OutboundError ||
      one instanceof client.ClientError ||
      (one instanceof Error && one.name === 'OperationProcessingError'),
  )
  return named instanceof Error ? named.message : 'its answer cannot be read'
}
