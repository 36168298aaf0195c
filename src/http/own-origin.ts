import type { FastifyRequest } from 'fastify'
import { quote } from '../text/quote.ts'
import { Refusal } from './refusal.ts'

const LOOPBACK_NAMES = ['localhost', '127.0.0.1', '[::1]']

/**
 * Keeps the development tools from web pages elsewhere. A page can send requests to localhost, and
 * by pointing its own name at 127.0.0.1 it could read the answers too.
 */
export function requireLocalCaller(request: FastifyRequest, publicUrl: string): void {
  const { host = '', origin, 'sec-fetch-site': site } = request.headers
  const { protocol, hostname } = new URL(publicUrl)
  const called = URL.parse(`${protocol}//${host}`)
  if (!called || ![hostname, ...LOOPBACK_NAMES].includes(called.hostname)) {
    throw closed(`The Host header is ${quote(host)}, and this server is ${publicUrl}.`)
  }

  // A link from another site may open a page, since that site can't read it.
  const isLink = request.method === 'GET' && request.headers['sec-fetch-dest'] === 'document'
  const isFromElsewhere = site === 'cross-site' || site === 'same-site'
  if ((origin !== undefined && origin !== called.origin) || (isFromElsewhere && !isLink)) {
    throw closed(`The request came from a page at ${quote(origin ?? 'another origin')}.`)
  }
}

function closed(cause: string): Refusal {
  const description = 'The development tools are closed to other origins and host names.'
  return new Refusal('access_denied', description, { status: 403, cause })
}
