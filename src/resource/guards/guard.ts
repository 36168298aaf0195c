import { VerificationError } from '../errors.ts'
import { demand } from '../misuse.ts'
import { compileRequirements, type Requirements } from '../requirements.ts'
import type { TokenChecker } from '../token-checker.ts'
import type { VerifiedToken } from '../tokens/verified-token.ts'
import { asList } from '../values.ts'
import { type Refusal, readBearerToken, refusalFor } from './bearer.ts'

export interface GuardOptions extends Requirements {
  /** Also reads `?access_token=`. URLs end up in logs, so use it only where no header can go. */
  allowQueryToken?: boolean
}

interface RequestParts {
  method: string
  /** The path and the query. */
  target: string
  authorization: string
}

/** `isPrivate`: the token was in the URL, so shared caches must not keep the answer. */
type Verdict = { refusal: Refusal } | { refusal?: undefined; isPrivate: boolean }

/** `request` is the framework's own object, which `tokenOf` is later given. */
export type Guard = (request: object, parts: RequestParts) => Promise<Verdict>

const admitted = new WeakMap<object, VerifiedToken>()

/** The token with which a request passed its guard. Throws a `TypeError` if it passed none. */
export function tokenOf(request: object): VerifiedToken {
  const token = admitted.get(request)
  demand(token, 'This request has passed no guard, so it has no verified token.')
  return token
}

export function createGuard(checker: TokenChecker, realm: string, options: GuardOptions): Guard {
  const checkRequirements = compileRequirements(options, ['allowQueryToken'])
  const { allowQueryToken = false } = options
  demand(typeof allowQueryToken === 'boolean', 'allowQueryToken must be true or false.')
  const scope = asList(options.scopes).join(' ')

  return async (request, { method, target, authorization }) => {
    const [path = ''] = target.split('?', 1)
    const query = target.slice(path.length)
    const inQuery = allowQueryToken ? new URLSearchParams(query).getAll('access_token') : []
    try {
      const token = await checker.check(readBearerToken(authorization, inQuery), { method, path })
      checkRequirements(token)
      admitted.set(request, token)
      return { isPrivate: inQuery.length > 0 }
    } catch (error) {
      if (error instanceof VerificationError) return { refusal: refusalFor(error, realm, scope) }
      throw error
    }
  }
}
