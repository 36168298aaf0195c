import type { FastifyReply } from 'fastify'

// Okta's JS SDK sends the last of these with every request, so even its GETs are preflighted.
const ALLOWED_HEADERS = 'Accept, Authorization, Content-Type, DPoP, X-Okta-User-Agent-Extended'
const EXPOSED_HEADERS = [
  'Date',
  'DPoP-Nonce',
  'Retry-After',
  'WWW-Authenticate',
  'X-Okta-Request-Id',
  'X-Rate-Limit-Limit',
  'X-Rate-Limit-Remaining',
  'X-Rate-Limit-Reset',
].join(', ')

/** Lets the calling page read the response. Cookies are not allowed along. */
export function allowOrigin(reply: FastifyReply): void {
  const { origin } = reply.request.headers
  // Every sandboxed or local page shares the origin "null".
  if (origin === undefined || origin === 'null') return
  reply.header('access-control-allow-origin', origin)
  reply.header('access-control-expose-headers', EXPOSED_HEADERS)
}

/** Only for an origin that the operator trusts. */
export function allowCookies(reply: FastifyReply): void {
  allowOrigin(reply)
  reply.header('access-control-allow-credentials', 'true')
}

export function answerPreflight(reply: FastifyReply, methods: readonly string[]): FastifyReply {
  allowOrigin(reply)
  return reply
    .status(204)
    .header('vary', 'Origin')
    .header('access-control-allow-methods', methods.join(', '))
    .header('access-control-allow-headers', ALLOWED_HEADERS)
    .header('access-control-max-age', '3600')
    .send()
}
