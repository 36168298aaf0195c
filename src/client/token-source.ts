import type { ApiCall } from './api-caller.ts'
import { checkUrl } from './checks.ts'
import { asksForNonce } from './dpop.ts'
import { hasCode } from './errors.ts'
import type { Provider } from './provider/provider.ts'
import { type HeldTokens, isDue, isExpired, type Tokens, withoutKey } from './tokens.ts'

/** Tokens that renew themselves. */
export interface TokenSource {
  /** The current tokens, renewed first if they are about to expire. */
  tokens(): Promise<Tokens>
  /** `fetch` with the access token. After a 401 it renews the token and tries once more. */
  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response>
}

/** Where one kind of client keeps its tokens. */
interface Keeper {
  current(): Promise<HeldTokens>
  /** The successor of `stale`. However many callers ask for it, the provider is asked once. */
  renew(stale: HeldTokens): Promise<HeldTokens>
  /** Set where new tokens can be had without a refresh token. */
  alwaysRenewable?: boolean
}

export function createTokenSource(keeper: Keeper, { settings, apis }: Provider): TokenSource {
  const { now, allowHttp } = settings
  const isRenewable = (held: Tokens) => keeper.alwaysRenewable || held.refreshToken !== undefined

  async function usable(): Promise<HeldTokens> {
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
    const call = describeCall(url.href, input instanceof Request ? input : undefined, init)
    const held = await usable()
    const response = await apis.call(call, held)
    // Another origin never saw the token, so its 401 says nothing about it.
    const wasRefused = response.status === 401 && new URL(response.url || url).origin === url.origin
    if (!wasRefused || asksForNonce(response) || !isRenewable(held)) return response

    if (!call.isRepeatable) {
      await keeper.renew(held)
      return response
    }
    await response.body?.cancel()
    return apis.call(call, await keeper.renew(held))
  }

  return { tokens: async () => withoutKey(await usable()), fetch: fetchWithToken }
}

function describeCall(url: string, request: Request | undefined, init: RequestInit): ApiCall {
  const { body, method = request?.method, redirect = request?.redirect } = init
  return {
    url,
    // As fetch will send it: "post" becomes POST, while "patch" stays as it is.
    method: new Request(url, { method }).method,
    isRepeatable: !(typeof body === 'object' && body !== null && Symbol.asyncIterator in body),
    send(credentials) {
      const headers = new Headers(init.headers ?? request?.headers)
      for (const [name, value] of Object.entries(credentials)) headers.set(name, value)
      const options = { signal: request?.signal, ...init, headers }
      // On a redirect to another origin, fetch drops Authorization. It would pass a proof on,
      // which is good for one URL only.
      if (credentials.dpop && redirect !== 'error') options.redirect = 'manual'
      return fetch(request?.clone() ?? url, options)
    },
  }
}
