import { VerificationError } from '../errors.ts'

export type Scheme = 'Bearer' | 'DPoP'
const SCHEMES: Scheme[] = ['Bearer', 'DPoP']

interface Authorization {
  /** Absent if there is no header, or its scheme is another. */
  scheme?: Scheme
  values: string[]
}

/** RFC 6750 §2.1, RFC 9449 §7.1 */
export function parseAuthorization(header: string): Authorization {
  const [name = '', ...values] = header.trim().split(/[ \t]+/)
  const scheme = SCHEMES.find((known) => known.toLowerCase() === name.toLowerCase())
  return { scheme, values: scheme ? values : [] }
}

/** `inQuery` is each value of `access_token` (RFC 6750 §2.3), if those are read at all. */
export function soleToken({ scheme, values }: Authorization, inQuery: string[]) {
  if (scheme && values.length !== 1) {
    const message = `The Authorization header must be '${scheme}', a space and one token.`
    throw new VerificationError('invalid_request', message)
  }
  const tokens = [...values, ...inQuery]
  if (tokens.length <= 1) return tokens[0]
  throw new VerificationError('invalid_request', 'The request has more than one access token.')
}
