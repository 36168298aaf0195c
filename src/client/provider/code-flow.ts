import * as oidc from 'openid-client'
import { isText } from '../checks.ts'
import { AuthError } from '../errors.ts'
import { type SignIn, type Tokens, type User, userOf } from '../tokens.ts'
import type { Provider } from './provider.ts'
import { tokensFrom } from './token-response.ts'
import { callProvider, readJson } from './transport.ts'

/** The one-time values that tie a callback to the browser that started the sign-in. */
export interface Attempt {
  state: string
  verifier: string
  nonce?: string | undefined
}

export async function startSignIn(provider: Provider, redirectUri: string) {
  const state = oidc.randomState()
  const verifier = oidc.randomPKCECodeVerifier()
  const nonce = provider.settings.scopes.includes('openid') ? oidc.randomNonce() : undefined
  const parameters = {
    ...provider.request,
    redirect_uri: redirectUri,
    state,
    ...(nonce && { nonce }),
    code_challenge: await oidc.calculatePKCECodeChallenge(verifier),
    code_challenge_method: 'S256',
  }
  const url = await provider.call((config) => oidc.buildAuthorizationUrl(config, parameters))
  const attempt: Attempt = { state, verifier, nonce }
  return { url: url.href, attempt }
}

export async function finishSignIn(
  provider: Provider,
  redirectUri: string,
  attempt: Attempt,
  query: URLSearchParams,
): Promise<SignIn> {
  const { settings } = provider
  const callback = new URL(`?${query}`, redirectUri)
  await checkCallback(provider, query)
  if (!settings.issuer) callback.searchParams.delete('iss')

  const { max_age: maxAge } = settings.parameters
  const checks = {
    expectedState: attempt.state,
    expectedNonce: attempt.nonce,
    pkceCodeVerifier: attempt.verifier,
    maxAge: maxAge && attempt.nonce ? Number(maxAge) : undefined,
  }
  const response = await provider.call(
    (config) => oidc.authorizationCodeGrant(config, callback, checks),
    [query.get('code'), attempt.verifier],
  )
  const tokens = tokensFrom(response, settings)
  if (tokens.idToken) await provider.verifySignature(tokens.idToken)

  const wantsProfile = settings.userInfo || (!tokens.idToken && settings.endpoints?.userinfo)
  return { tokens, profile: wantsProfile ? await fetchProfile(provider, tokens) : undefined }
}

async function checkCallback(provider: Provider, query: URLSearchParams): Promise<void> {
  const repeated = ['state', 'code', 'iss', 'error'].find((name) => query.getAll(name).length > 1)
  if (repeated) throw new AuthError('invalid_callback', `The callback has ${repeated} twice.`)
  if (!query.get('code') && !query.get('error')) {
    throw new AuthError('invalid_callback', 'The callback has neither a code nor an error.')
  }
  if (!(await isFromProvider(provider, query.get('iss')))) {
    const { name } = provider.settings
    throw new AuthError('invalid_callback', `The callback's iss is missing or is not ${name}.`)
  }
}

/** RFC 9207 §2.4. Where no issuer is configured, the origin that was visited stands in for it. */
async function isFromProvider(provider: Provider, iss: string | null): Promise<boolean> {
  const metadata = await provider.metadata()
  if (!iss) return !metadata.authorization_response_iss_parameter_supported
  if (provider.settings.issuer) return iss === metadata.issuer
  const visited = new URL(metadata.authorization_endpoint ?? metadata.issuer)
  return URL.canParse(iss) && new URL(iss).origin === visited.origin
}

async function fetchProfile(provider: Provider, tokens: Tokens): Promise<User> {
  const { settings } = provider
  const fault = (text: string) =>
    new AuthError('invalid_response', `The userinfo endpoint of ${settings.name} ${text}.`)
  const { userinfo_endpoint: url } = await provider.metadata()
  if (!url) throw fault('is missing')

  const headers = { accept: 'application/json', authorization: `Bearer ${tokens.accessToken}` }
  const response = await callProvider(settings, url, { headers })
  if (!response.ok) throw fault(`answered with status ${response.status}`)
  const profile = await readJson(response)
  // GitHub and Spotify call it id.
  const id = profile?.sub ?? profile?.id
  if (!isText(id) && !Number.isSafeInteger(id)) throw fault('gave neither a sub nor an id')
  // OpenID Connect Core §5.3.2.
  if (tokens.idToken && id !== userOf({ tokens }).sub) throw fault('named another user')

  const claims = Object.entries(profile ?? {}).filter(([, value]) => value !== null)
  return { ...Object.fromEntries(claims), sub: String(id) }
}
