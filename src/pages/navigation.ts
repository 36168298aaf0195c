import type { FastifyReply, FastifyRequest } from 'fastify'
import { NO_STORE } from '../http/headers.ts'
import { formOf, Parameters } from '../http/parameters.ts'
import { Refusal } from '../http/refusal.ts'
import { quote } from '../text/quote.ts'

/** The fields of a form on one of our own pages. A post from any other page is refused. */
export function ownForm(request: FastifyRequest, publicUrl: string): Parameters {
  const { origin, 'sec-fetch-site': site } = request.headers
  // A client that is no browser sends neither header, and still needs the form's token.
  const isOwn = site === 'same-origin' || origin === publicUrl || (!origin && !site)
  if (isOwn) return new Parameters(formOf(request))
  throw new Refusal('invalid_request', 'This form was not sent from our own page.', {
    status: 403,
    cause: `The form came from the origin ${quote(origin ?? 'unknown')}, not from ${publicUrl}.`,
  })
}

/** RFC 9700 §4.12: after a POST always 303, so that a browser never posts a password onward. */
export function redirect(reply: FastifyReply, location: string): FastifyReply {
  const status = reply.request.method === 'POST' ? 303 : 302
  return reply.headers(NO_STORE).redirect(location, status)
}
