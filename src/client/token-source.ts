import { checkUrl } from './checks.ts'
import { hasCode } from './errors.ts'
import type { Settings } from './provider/options.ts'
import { isDue, isExpired, type Tokens } from './tokens.ts'

/** Tokens that renew themselves. */
export interface TokenSource {
  /** The current tokens, renewed first if they are about to expire. */
  tokens(): Promise<Tokens>
  /** `fetch` with the access token. After a 401 it renews the token and tries once more. */
  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response>
}

/** Where one kind of client keeps its tokens. */
interface Keeper {
  current(): Promise<Tokens>
  /** The successor of `stale`. However many callers ask for it, the provider is asked once. */
  renew(stale: Tokens): Promise<Tokens>
  /** Set where new tokens can be had without a refresh token. */
  alwaysRenewable?: boolean
}

export function createTokenSource(keeper: Keeper, { now, allowHttp }: Settings): TokenSource {
  const isRenewable = (held: Tokens) => keeper.alwaysRenewable || held.refreshToken !== undefined

  async function tokens(): Promise<Tokens> {
    const held = await keeper.current()
    const needsRenewal = isRenewable(held) ? isDue(held, now()) : isExpired(held, now())
    if (!needsRenewal) return held
    try {
      return await keeper.renew(held)
    } catch (error) {
      if (hasCode(error, 'provider_unavailable') && !isExpired(held, now())) return held
      throw error
    }
  }

  async function fetchWithToken(input: string | URL | Request, init: RequestInit = {}) {
    const url = checkUrl('The URL', input instanceof Request ? input.url : String(input), allowHttp)
    const held = await tokens()
    const response = await send(input, init, held)
    // Another origin never saw the token, so its 401 says nothing about it.
    const wasRefused = response.status === 401 && new URL(response.url || url).origin === url.origin
    if (!wasRefused || !isRenewable(held)) return response

    if (isStream(init.body)) {
      await keeper.renew(held)
      return response
    }
    await response.body?.cancel()
    return send(input, init, await keeper.renew(held))
  }

  return { tokens, fetch: fetchWithToken }
}

/** The Fetch standard drops `Authorization` on a redirect to another origin. */
function send(input: string | URL | Request, init: RequestInit, { accessToken }: Tokens) {
  const request = input instanceof Request ? input : undefined
  const headers = new Headers(init.headers ?? request?.headers)
  headers.set('authorization', `Bearer ${accessToken}`)
  return fetch(request?.clone() ?? input, { signal: request?.signal, ...init, headers })
}

/** Such a body can be sent only once. */
function isStream(body: RequestInit['body']): boolean {
  return typeof body === 'object' && body !== null && Symbol.asyncIterator in body
}
