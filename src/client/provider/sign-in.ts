import type { TokenEndpointResponse } from 'openid-client'
import { isText } from '../checks.ts'
import { AuthError } from '../errors.ts'
import { type HeldTokens, type SignIn, type User, userOf } from '../tokens.ts'
import type { Provider } from './provider.ts'
import { tokensFrom } from './token-response.ts'
import { callProvider, readJson } from './transport.ts'

/** The end of every flow that has a user: the ID token is verified and the profile is fetched. */
export async function signInFrom(
  provider: Provider,
  response: TokenEndpointResponse,
  dpopKey: HeldTokens['dpopKey'],
): Promise<SignIn> {
  const { settings } = provider
  const tokens = tokensFrom(response, settings, { dpopKey })
  if (tokens.idToken) await provider.verifySignature(tokens.idToken)
  else if (settings.scopes.includes('openid')) {
    throw new AuthError('invalid_response', `${settings.name} sent no ID token.`)
  }
  const wantsProfile = settings.userInfo || (!tokens.idToken && settings.endpoints?.userinfo)
  return { tokens, profile: wantsProfile ? await fetchProfile(provider, tokens) : undefined }
}

async function fetchProfile(provider: Provider, tokens: HeldTokens): Promise<User> {
  const { settings } = provider
  const fault = (text: string) =>
    new AuthError('invalid_response', `The userinfo endpoint of ${settings.name} ${text}.`)
  const { userinfo_endpoint: url } = await provider.metadata()
  if (!url) throw fault('is missing')

  const send = (credentials: Record<string, string>) =>
    callProvider(settings, url, { headers: { accept: 'application/json', ...credentials } })
  const response = await provider.apis.call(
    { url, method: 'GET', isRepeatable: true, send },
    tokens,
  )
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
