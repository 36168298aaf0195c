import type { TokenEndpointResponse } from 'openid-client'
import { isText } from '../checks.ts'
import { AuthError } from '../errors.ts'
import type { HeldTokens } from '../tokens.ts'
import { decrypt } from './decryption.ts'
import type { Settings } from './options.ts'
import { readJson } from './transport.ts'

/** RFC 6749 §A.12. Anything else would make `Headers` throw an error that quotes the token. */
const ACCESS_TOKEN = /^[ -~]+$/

/** Brings a token endpoint's answer into the shape of RFC 6749 §5, which openid-client insists on. */
export async function standardize(response: Response, settings: Settings): Promise<Response> {
  const received = await readJson(response.clone())
  if (response.status !== 200 || !received) return response
  // GitHub reports errors with status 200.
  if (isText(received.error)) return Response.json(received, { status: 400 })

  const filled = Object.entries(received).filter(([, value]) => value !== null && value !== '')
  const body: Record<string, unknown> = { token_type: 'bearer', ...Object.fromEntries(filled) }
  // An empty scope says that nothing was granted; a missing one, that everything was.
  if (received.scope === '') body.scope = ''
  if (Array.isArray(body.scope)) body.scope = body.scope.join(' ')
  // Without the openid scope no nonce was sent, so an ID token would prove nothing.
  if (!settings.scopes.includes('openid')) delete body.id_token
  // Opened here, so that what is checked, kept and sent as a logout hint is the signed token.
  if (isText(body.id_token)) {
    const refuse = (reason: string) =>
      new AuthError('invalid_response', `${settings.name} sent a bad ID token: ${reason}.`)
    body.id_token = await decrypt(body.id_token, settings, refuse)
  }
  return Response.json(body)
}

/** The expiry comes from `expires_in`, never from the token, so clocks need not agree. */
export function tokensFrom(
  response: TokenEndpointResponse,
  { now, endpoints, scopes, name }: Settings,
  previous: Partial<HeldTokens>,
): HeldTokens {
  if (!ACCESS_TOKEN.test(response.access_token)) {
    throw new AuthError('invalid_response', `${name} sent an access token that no header can hold.`)
  }
  const { dpopKey } = previous
  // RFC 9449 §5: a provider that knows nothing of DPoP ignores the proof.
  if ((response.token_type === 'dpop') !== (dpopKey !== undefined)) {
    const kind = dpopKey
      ? 'a bearer token, though dpop is set'
      : 'a DPoP token, though dpop is not set'
    throw new AuthError('invalid_response', `${name} issued ${kind}.`)
  }
  const receivedAt = now()
  // GitHub separates scopes by commas. At a standard provider, a comma may be part of a name.
  const granted = response.scope?.split(endpoints ? /[ ,]/ : ' ').filter(Boolean)
  return {
    accessToken: response.access_token,
    // RFC 6749 §6: the old refresh token stays good unless a new one is issued.
    refreshToken: response.refresh_token ?? previous.refreshToken,
    idToken: response.id_token ?? previous.idToken,
    scopes: granted ?? previous.scopes ?? scopes,
    receivedAt,
    expiresAt: response.expires_in ? receivedAt + response.expires_in * 1000 : undefined,
    dpopKey,
  }
}
