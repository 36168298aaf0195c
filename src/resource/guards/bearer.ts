import { VerificationError } from '../errors.ts'

/** RFC 6750 §3.1 */
const ERROR_CODES = {
  400: 'invalid_request',
  401: 'invalid_token',
  403: 'insufficient_scope',
  503: 'temporarily_unavailable',
}
const RETRY_AFTER_SECONDS = '1'

export interface Refusal {
  status: number
  headers: Record<string, string>
  body?: string
}

/** RFC 6750 §2.1 and §2.3. `inQuery` is each value of `access_token`, if those are read at all. */
export function readBearerToken(authorization: string, inQuery: string[]): string | undefined {
  const [scheme, ...inHeader] = authorization.trim().split(/[ \t]+/)
  const isBearer = scheme?.toLowerCase() === 'bearer'
  if (isBearer && inHeader.length !== 1) {
    const message = "The Authorization header must be 'Bearer', a space and one token."
    throw new VerificationError('invalid_request', message)
  }
  const tokens = isBearer ? [...inHeader, ...inQuery] : inQuery
  if (tokens.length <= 1) return tokens[0]
  throw new VerificationError('invalid_request', 'The request has more than one access token.')
}

/** RFC 6750 §3 */
export function refusalFor(error: VerificationError, realm: string, scope: string): Refusal {
  const { status, code } = error
  const noStore = { 'cache-control': 'no-store' }
  // §3.1: a request with no token at all is told nothing but how to authenticate.
  if (code === 'missing_token') return { status, headers: { ...noStore, ...challenge({ realm }) } }

  // The cause of an outage names internal addresses, so it is for the operator alone.
  const isOutage = status === 503
  const details = {
    error: ERROR_CODES[status],
    error_description: isOutage ? 'The token cannot be checked at the moment.' : error.message,
  }
  const advice = isOutage
    ? { 'retry-after': RETRY_AFTER_SECONDS }
    : challenge({ realm, ...details, ...(code === 'insufficient_scope' && { scope }) })
  const headers = { ...noStore, ...advice, 'content-type': 'application/json; charset=utf-8' }
  return { status, headers, body: JSON.stringify(details) }
}

function challenge(attributes: Record<string, string>) {
  // §3 allows visible ASCII in a value, apart from the quote and the backslash.
  const pairs = Object.entries(attributes).map(
    ([name, value]) => `${name}="${value.replaceAll(/[^ !#-[\]-~]/g, '?')}"`,
  )
  return { 'www-authenticate': `Bearer ${pairs.join(', ')}` }
}
