import type { FastifyReply, FastifyRequest } from 'fastify'
import { NO_STORE } from '../http/headers.ts'
import { formOf, Parameters } from '../http/parameters.ts'
import { Refusal } from '../http/refusal.ts'
import { quote } from '../text/quote.ts'

/** The fields of a form on one of our own pages. A post from any other page is refused. */
export function ownForm(request: FastifyRequest, publicUrl: string): Parameters {
  requireOwnPage(request, publicUrl)
  return new Parameters(formOf(request))
}

export function requireOwnPage(request: FastifyRequest, publicUrl: string): void {
  if (siteOf(request, publicUrl) === 'same-origin') return
  const { origin } = request.headers
  throw new Refusal('invalid_request', 'This form was not sent from our own page.', {
    status: 403,
    cause: `The form came from the origin ${quote(origin ?? 'unknown')}, not from ${publicUrl}.`,
  })
}

/** A browser keeps our SameSite cookies out of another site's POST, and sends them with a GET. */
export function isCrossSitePost(request: FastifyRequest, publicUrl: string): boolean {
  return request.method === 'POST' && siteOf(request, publicUrl) === 'cross-site'
}

// Old browsers send no Sec-Fetch-Site, and none sends it over plain http to a container's name.
function siteOf({ headers }: FastifyRequest, publicUrl: string): string {
  const { origin, host, 'sec-fetch-site': site } = headers
  if (site !== undefined) return String(site)
  // A client that is no browser sends neither header, and still needs the form's token.
  const isOwn = origin === undefined || origin === publicUrl || origin === `http://${host}`
  return isOwn ? 'same-origin' : 'cross-site'
}

/** RFC 9700 §4.12: after a POST always 303, so that a browser never posts a password onward. */
export function redirect(reply: FastifyReply, location: string): FastifyReply {
  const status = reply.request.method === 'POST' ? 303 : 302
  return reply.headers(NO_STORE).redirect(location, status)
}
