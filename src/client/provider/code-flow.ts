import * as oidc from 'openid-client'
import { AuthError } from '../errors.ts'
import { type SignIn, userOf } from '../tokens.ts'
import type { Provider } from './provider.ts'
import { signInFrom } from './sign-in.ts'

/** What one sign-in asks for beyond the client's `parameters` (RFC 9470 §4). */
export interface StepUp {
  acr_values?: string
  max_age?: string
}

/** The one-time values that tie a callback to the browser that started the sign-in. */
export interface Attempt {
  state: string
  verifier: string
  nonce?: string | undefined
  stepUp?: StepUp | undefined
}

export async function startSignIn(provider: Provider, redirectUri: string, stepUp?: StepUp) {
  const state = oidc.randomState()
  const verifier = oidc.randomPKCECodeVerifier()
  const nonce = provider.settings.scopes.includes('openid') ? oidc.randomNonce() : undefined
  const parameters = {
    ...provider.request,
    ...stepUp,
    redirect_uri: redirectUri,
    state,
    ...(nonce && { nonce }),
    code_challenge: await oidc.calculatePKCECodeChallenge(verifier),
    code_challenge_method: 'S256',
  }
  const url = await authorizationUrl(provider, parameters)
  const attempt: Attempt = { state, verifier, nonce, stepUp }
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

  const { max_age: maxAge } = { ...settings.parameters, ...attempt.stepUp }
  const checks = {
    expectedState: attempt.state,
    expectedNonce: attempt.nonce,
    pkceCodeVerifier: attempt.verifier,
    maxAge: maxAge && attempt.nonce ? Number(maxAge) : undefined,
  }
  // The code is not bound to the key beforehand (RFC 9449 §10): PKCE already ties it to this attempt.
  const dpopKey = await provider.newDpopKey()
  const response = await provider.call(
    (config) => oidc.authorizationCodeGrant(config, callback, checks),
    { sent: [query.get('code'), attempt.verifier], dpopKey },
  )
  const signIn = await signInFrom(provider, response, dpopKey)
  checkLevel(provider, signIn, attempt.stepUp)
  return signIn
}

/** A provider may ignore `acr_values`, and the app would then send its user round again. */
function checkLevel({ settings }: Provider, signIn: SignIn, stepUp: StepUp | undefined): void {
  const asked = stepUp?.acr_values?.split(' ')
  if (!asked || !signIn.tokens.idToken) return
  const { acr } = userOf(signIn)
  if (asked.some((level) => level === acr)) return
  const message = `${settings.name} did not sign the user in at the level that was asked for.`
  throw new AuthError('invalid_response', message)
}

async function authorizationUrl(provider: Provider, parameters: Record<string, string>) {
  await provider.requireEndpoint('authorization_endpoint')
  // RFC 9126 §5.
  const { require_pushed_authorization_requests: mustPush } = await provider.metadata()
  if (!provider.settings.par && !mustPush) {
    return provider.call((config) => oidc.buildAuthorizationUrl(config, parameters))
  }
  await provider.requireEndpoint('pushed_authorization_request_endpoint')
  return provider.call((config) => oidc.buildAuthorizationUrlWithPAR(config, parameters), {
    endpoint: 'pushedAuthorization',
  })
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
