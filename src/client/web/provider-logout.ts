import { AuthError } from '../errors.ts'
import { verifyLogoutToken } from '../provider/logout-token.ts'
import type { Provider } from '../provider/provider.ts'
import type { Logouts } from './logouts.ts'
import type { WebSettings } from './options.ts'
import { targetOf, type Visit } from './visit.ts'

const LARGEST_BODY = 65_536
const FORM = /^application\/x-www-form-urlencoded\s*(;|$)/i
const NO_STORE = { 'cache-control': 'no-store' }

/** The routes by which the provider says that someone has signed out. */
export class ProviderLogout {
  readonly #settings: WebSettings
  readonly #provider: Provider
  readonly #logouts: Logouts

  constructor(settings: WebSettings, provider: Provider, logouts: Logouts) {
    this.#settings = settings
    this.#provider = provider
    this.#logouts = logouts
  }

  /** OpenID Connect Back-Channel Logout §2.5 and §2.8. */
  backChannel(visit: Visit): Promise<Response> {
    return this.#answer(async () => {
      const token = only(await formOf(visit), 'logout_token')
      await this.#logouts.addFromToken(await verifyLogoutToken(this.#provider, token))
      return new Response(null, { headers: NO_STORE })
    })
  }

  /**
   * OpenID Connect Front-Channel Logout §2. It goes by the sid and not by the cookie, which a frame
   * of another site is not sent, and with which any link could sign people out.
   */
  frontChannel(visit: Visit): Promise<Response> {
    return this.#answer(async () => {
      const { query } = targetOf(visit)
      const sid = only(query, 'sid')
      const { issuer } = await this.#provider.metadata()
      if (only(query, 'iss') !== issuer) throw refuse(`its iss is not ${issuer}`)
      await this.#logouts.addFromBrowser(sid)
      const headers = {
        ...NO_STORE,
        'content-type': 'text/html; charset=utf-8',
        'content-security-policy': `default-src 'none'; frame-ancestors ${new URL(issuer).origin}`,
      }
      return new Response('<!doctype html><title>Signed out</title>', { headers })
    })
  }

  /** `onError` is told but does not answer: the provider would take the app's page for success. */
  async #answer(logOut: () => Promise<Response>): Promise<Response> {
    try {
      return await logOut()
    } catch (error) {
      if (!(error instanceof AuthError)) throw error
      await this.#settings.onError?.(error)
      const { code, status, message } = error
      const body = {
        error: code === 'invalid_logout' ? 'invalid_request' : 'temporarily_unavailable',
        error_description: message,
      }
      return Response.json(body, { status, headers: NO_STORE })
    }
  }
}

async function formOf(visit: Visit): Promise<URLSearchParams> {
  if (!FORM.test(visit.header('content-type') ?? '')) throw refuse('its body is not a form')
  const text = await visit.body(LARGEST_BODY).catch(() => {
    throw refuse('its body could not be read')
  })
  if (text === undefined) throw refuse(`its body is larger than ${LARGEST_BODY} bytes`)
  return new URLSearchParams(text)
}

function only(parameters: URLSearchParams, name: string): string {
  const [value, ...others] = parameters.getAll(name)
  if (!value || others.length > 0) throw refuse(`it needs exactly one ${name}`)
  return value
}

function refuse(reason: string): AuthError {
  return new AuthError('invalid_logout', `The logout request was refused: ${reason}.`)
}
