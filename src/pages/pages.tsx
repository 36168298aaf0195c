import type { FastifyReply } from 'fastify'
import { renderToString } from 'preact-render-to-string'
import { NO_STORE } from '../http/headers.ts'
import type { Refusal } from '../http/refusal.ts'
import { DEFAULT_SETTINGS, type Installation, type Organization } from '../registry/installation.ts'
import type { Random } from '../secrets/random.ts'
import { errorView } from './views/error.tsx'
import { Layout, type View } from './views/layout.tsx'

interface Dependencies {
  installation: Installation
  random: Random
  /** Error pages name the cause and the fix. */
  development: boolean
}

/** Sends the hosted pages, each in the operator's look and with the same protective headers. */
export class Pages {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  async send(reply: FastifyReply, view: View): Promise<FastifyReply> {
    // An error page must render even when the error is that the database is away.
    const { organization } = await this.#deps.installation.settings().catch(() => DEFAULT_SETTINGS)
    const nonce = this.#deps.random.bytes(18).toString('base64')
    const html = renderToString(<Layout view={view} organization={organization} nonce={nonce} />)
    if (view.framedBy) reply.removeHeader('x-frame-options')
    return (
      reply
        .headers(NO_STORE)
        .header('content-security-policy', contentSecurityPolicy(view, organization, nonce))
        // Under no-referrer, a browser would post our own forms with "Origin: null".
        .header('referrer-policy', 'same-origin')
        .type('text/html; charset=utf-8')
        .send(`<!doctype html>${html}`)
    )
  }

  /** Sends the error page, or `view`, with the refusal's status and headers. */
  refuse(reply: FastifyReply, refusal: Refusal, view?: View): Promise<FastifyReply> {
    const diagnosis = this.#deps.development ? refusal.diagnosis : undefined
    // A 401 asks for HTTP authentication, which no page takes.
    const status = refusal.status === 401 ? 400 : refusal.status
    reply.status(status).headers(refusal.detail.headers ?? {})
    return this.send(reply, view ?? errorView({ refusal, requestId: reply.request.id, diagnosis }))
  }
}

// A card has no form-action: Chromium applies it to every redirect that follows a form, and an app's
// callback may go on to anywhere.
function contentSecurityPolicy(
  { framedBy, frames, fetches, standsAlone }: View,
  { logo }: Organization,
  nonce: string,
): string {
  const logoOrigin = logo && 'url' in logo ? ` ${new URL(logo.url).origin}` : ''
  return [
    "default-src 'none'",
    `style-src 'nonce-${nonce}'`,
    `script-src 'nonce-${nonce}'`,
    `img-src 'self' data:${logoOrigin}`,
    "base-uri 'none'",
    ...(standsAlone ? ["form-action 'self'"] : []),
    ...(fetches ? ["connect-src 'self'"] : []),
    ...(frames ? [`frame-src ${sources(frames)}`] : []),
    `frame-ancestors ${sources(framedBy ?? [])}`,
  ].join('; ')
}

// A URL's host may hold a semicolon or a comma, which would end the directive.
function sources(origins: string[]): string {
  const plain = origins.filter((origin) => /^[a-z][\w+.-]*:\/\/[\w.-]+(:\d+)?$/.test(origin))
  return [...new Set(plain)].join(' ') || "'none'"
}
