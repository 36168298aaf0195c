import type { CustomFetchOptions } from 'openid-client'
import { isSecureUrl } from '../../http/urls.ts'
import type { Outbound } from '../../outbound/outbound.ts'
import { OutboundError } from '../../outbound/outbound-error.ts'
import type { SocialProvider } from '../../registry/identity-providers.ts'
import type { Json } from '../../store/json.ts'
import { SECOND } from '../../time/clock.ts'

type Message = Pick<CustomFetchOptions, 'headers'> & Partial<Pick<CustomFetchOptions, 'body'>>
export type ProviderFetch = (url: string, message: Message) => Promise<Response>

/** A `fetch` for one provider, within the bounds of every outbound call. */
export function providerFetch(outbound: Outbound, provider: SocialProvider): ProviderFetch {
  const endpoints = provider.endpoints ?? provider.openIdEndpoints ?? {}
  const configured = [provider.issuer, ...Object.values<string>(endpoints)]
  const origins = configured.map((url) => new URL(url).origin)

  return async (url, { headers, body }) => {
    const target = URL.parse(url)
    if (!target || !isSecureUrl(target)) throw new OutboundError('an endpoint is not https')
    const call = {
      url,
      // An origin that only the provider names is held to the limits of a client's URL.
      chosenBy: origins.includes(target.origin) ? 'operator' : 'client',
      headers,
      deadline: AbortSignal.timeout(10 * SECOND),
      maxBytes: 256 * 1024,
    } as const
    const answer = await (body
      ? outbound.post({ ...call, body: String(body) })
      : outbound.get(call))
    // RFC 6749 §5.2: these two bring an error code that is worth reading.
    if (![200, 400, 401].includes(answer.status)) throw unexpectedStatus(url, answer.status)
    const json = { 'content-type': 'application/json' }
    return new Response(answer.body, { status: answer.status, headers: json })
  }
}

export async function getJson(fetch: ProviderFetch, url: string, token?: string): Promise<Json> {
  const headers = { accept: 'application/json', ...(token && { authorization: `Bearer ${token}` }) }
  const response = await fetch(url, { headers })
  if (!response.ok) throw unexpectedStatus(url, response.status)
  try {
    return JSON.parse(await response.text())
  } catch {
    throw new OutboundError(`the answer of ${new URL(url).pathname} is not JSON`)
  }
}

function unexpectedStatus(url: string, status: number): OutboundError {
  return new OutboundError(`${new URL(url).pathname} answered with status ${status}`)
}
