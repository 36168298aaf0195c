import { demand } from '../../client/checks.ts'
import { VerificationError } from '../errors.ts'
import type { Settings } from '../options.ts'
import { compileRequirements, type Requirements } from '../requirements.ts'
import type { TokenChecker } from '../token-checker.ts'
import type { VerifiedToken } from '../tokens/verified-token.ts'
import { parseAuthorization, soleToken } from './credentials.ts'
import { needsOf, type Refusal, refusalFor } from './refusal.ts'

export interface GuardOptions extends Requirements {
  /** Also reads `?access_token=`. URLs end up in logs, so use it only where no header can go. */
  allowQueryToken?: boolean
}

interface RequestParts {
  method: string
  /** The path and the query. */
  target: string
  authorization: string
  dpop: string
}

/** `headers` go on the handler's answer, unless it sets them itself. */
type Verdict = { refusal: Refusal } | { refusal?: undefined; headers: Record<string, string> }

/** `request` is the framework's own object, which `tokenOf` is later given. */
export type Guard = (request: object, parts: RequestParts) => Promise<Verdict>

const admitted = new WeakMap<object, VerifiedToken>()

/** The token with which a request passed its guard. Throws a `TypeError` if it passed none. */
export function tokenOf(request: object): VerifiedToken {
  const token = admitted.get(request)
  demand(token, 'This request has passed no guard, so it has no verified token.')
  return token
}

export function createGuard(
  checker: TokenChecker,
  settings: Settings,
  options: GuardOptions,
): Guard {
  const checkRequirements = compileRequirements(options, ['allowQueryToken'], settings)
  const { allowQueryToken = false } = options
  demand(typeof allowQueryToken === 'boolean', 'allowQueryToken must be true or false.')
  const needs = needsOf(options)

  return async (carrier, parts) => {
    const [path = ''] = parts.target.split('?', 1)
    const query = parts.target.slice(path.length)
    const inQuery = allowQueryToken ? new URLSearchParams(query).getAll('access_token') : []
    const authorization = parseAuthorization(parts.authorization)
    const { scheme } = authorization
    const request = { method: parts.method, path }
    const presentation = scheme === 'DPoP' ? { request, proof: parts.dpop, carrier } : { request }
    try {
      const token = soleToken(authorization, inQuery)
      const { verified, nonce } = await checker.check(token, presentation)
      checkRequirements(verified)
      admitted.set(carrier, verified)
      return { headers: headersFor(nonce, inQuery.length > 0) }
    } catch (error) {
      if (!(error instanceof VerificationError)) throw error
      return { refusal: refusalFor(error, { settings, needs, scheme }) }
    }
  }
}

function headersFor(nonce: string | undefined, wasInQuery: boolean): Record<string, string> {
  // RFC 9449 §8.2: told of the next nonce in time, a busy caller is never refused for an old one.
  if (nonce) return { 'dpop-nonce': nonce, 'cache-control': 'no-store' }
  // RFC 6750 §2.3: the token was in the URL, so shared caches must not keep the answer.
  return wasInQuery ? { 'cache-control': 'private' } : {}
}
