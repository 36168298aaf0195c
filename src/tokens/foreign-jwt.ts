import { createSecretKey } from 'node:crypto'
import { type ForeignKey, SECRET_ALGORITHMS } from '../keys/foreign-key.ts'
import type { KeySet } from '../keys/foreign-keys.ts'
import { activeValues, type ClientCredentials } from '../registry/client-credentials.ts'
import { type JsonObject, nestsDeeperThan, parseJsonObject } from '../store/json.ts'
import { list, quote } from '../text/quote.ts'
import { MINUTE, SECOND } from '../time/clock.ts'
import { formatDuration } from '../time/duration.ts'

/** How far another party's clock may be from ours. */
export const CLOCK_SKEW = MINUTE
/** RFC 7518 §3.2, and Okta's rule. */
export const MIN_SIGNING_SECRET = 32

const COMPACT_JWS = /^([\w-]+)\.([\w-]+)\.[\w-]*$/
const MAX_DEPTH = 16
const MAX_ID_LENGTH = 255

/** A JWT that another party signed. Nothing in it counts until `signatureProblem` finds none. */
export interface ForeignJwt {
  text: string
  header: JsonObject
  claims: JsonObject
  kid?: string
  /** In lower case and without `application/` (RFC 7515 §4.1.9). */
  type?: string
}

export function decodeForeignJwt(text: string): ForeignJwt | undefined {
  const parts = COMPACT_JWS.exec(text)?.slice(1) ?? []
  const [header, claims] = parts.map((part) => {
    return parseJsonObject(Buffer.from(part, 'base64url').toString())
  })
  if (!header || !claims || nestsDeeperThan([header, claims], MAX_DEPTH)) return undefined
  const kid = textIn(header, 'kid')
  const type = textIn(header, 'typ')
    ?.toLowerCase()
    .replace(/^application\//, '')
  return { text, header, claims, kid, type }
}

export function textIn(object: JsonObject, name: string): string | undefined {
  const value = Object.hasOwn(object, name) ? object[name] : undefined
  return typeof value === 'string' && value !== '' && !value.includes('\0') ? value : undefined
}

/** Outside text from a JWT, for a message. */
export function shown(value: unknown): string {
  if (value === undefined) return 'missing'
  return quote(typeof value === 'string' ? value : JSON.stringify(value))
}

export function isSignedWithSecret({ header }: ForeignJwt): boolean {
  return SECRET_ALGORITHMS.some((algorithm) => algorithm === header.alg)
}

export function secretsAsKeys({ secrets }: ClientCredentials): ForeignKey[] {
  return activeValues(secrets)
    .filter((secret) => secret.length >= MIN_SIGNING_SECRET)
    .map((secret) => ({ algorithms: SECRET_ALGORITHMS, key: createSecretKey(Buffer.from(secret)) }))
}

/** Only the given keys are tried, never one that the JWT brings or points to (RFC 8725 §3.10). */
export async function signatureProblem(jwt: ForeignJwt, { keys, problem }: KeySet) {
  if ('crit' in jwt.header) return 'Its header has critical extensions, and none is known here.'
  const algorithm = textIn(jwt.header, 'alg') ?? 'none'
  const fitting = keys.filter((key) => key.algorithms.includes(algorithm))
  const named = fitting.filter(({ kid }) => !kid || !jwt.kid || kid === jwt.kid)

  const { compactVerify } = await import('jose')
  for (const { key } of named) {
    const verified = await compactVerify(jwt.text, key, { algorithms: [algorithm] }).catch(() => {})
    if (verified) return undefined
  }
  if (named.length > 0) return 'Its signature does not verify.'
  if (problem) return problem
  if (fitting.length === 0) return `No key is good for its algorithm ${quote(algorithm)}.`
  return `No key has its kid ${shown(jwt.kid)}.`
}

/** RFC 7523 §3. `longest` bounds how far ahead it may expire, and so how long its id is kept. */
export function timeProblem({ claims }: ForeignJwt, now: number, longest: number) {
  const { exp, nbf = 0, iat = 0 } = claims
  if (exp === undefined) return 'It has no exp.'
  if (typeof exp !== 'number' || typeof nbf !== 'number' || typeof iat !== 'number') {
    return 'Its exp, nbf and iat must be numbers.'
  }
  const left = exp * SECOND - now
  if (left <= 0) return 'It has expired.'
  if (left > longest + CLOCK_SKEW) return `It expires more than ${formatDuration(longest)} ahead.`
  if (Math.max(nbf, iat) * SECOND > now + CLOCK_SKEW) {
    return 'It is not valid yet. Check the clocks.'
  }
  return undefined
}

/** One audience only: what is addressed to two could be replayed by the other. */
export function audienceProblem({ claims }: ForeignJwt, accepted: string[]) {
  const [audience, ...others] = [claims.aud].flat()
  if (others.length === 0 && typeof audience === 'string' && accepted.includes(audience)) {
    return undefined
  }
  return `Its aud is ${shown(claims.aud)}, and must be just one of ${list([...new Set(accepted)])}.`
}

export function idProblem({ claims }: ForeignJwt) {
  if (claims.jti === undefined) return undefined
  const length = textIn(claims, 'jti')?.length ?? Infinity
  return length <= MAX_ID_LENGTH ? undefined : `Its jti must be 1 to ${MAX_ID_LENGTH} characters.`
}

/** Until when its id must be remembered, also by a node whose clock is behind. */
export function replayableUntil({ claims }: ForeignJwt): number {
  return Number(claims.exp) * SECOND + CLOCK_SKEW
}
