// `grantor/resource` uses these too.

export const LOOPBACK = /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/
/** RFC 6749 §3.3 */
export const SCOPE = /^[!#-[\]-~]+$/

/** Misuse is a TypeError. Its message never repeats a value, which might be a secret. */
export function demand(condition: unknown, message: string): asserts condition {
  if (!condition) throw new TypeError(message)
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function isText(value: unknown): value is string {
  return typeof value === 'string' && value !== ''
}

export function checkKeys(name: string, value: unknown, known: readonly string[]): void {
  demand(isRecord(value), `${name} must be an object.`)
  for (const key of Object.keys(value)) {
    demand(known.includes(key), `${name} has no "${key}". It takes: ${known.join(', ')}.`)
  }
}

export function checkOptional(name: string, value: unknown, type: 'boolean' | 'function'): void {
  demand(value === undefined || typeof value === type, `${name} must be a ${type}.`)
}

export function checkSeconds(name: string, value: number, least: number): number {
  const isValid = Number.isInteger(value) && value >= least
  demand(isValid, `${name} must be a whole number of seconds, ${least} or more.`)
  return value
}

export function isSafeTransport(url: URL, allowHttp: boolean): boolean {
  if (url.protocol !== 'http:') return url.protocol === 'https:'
  return allowHttp || LOOPBACK.test(url.hostname)
}

export function checkUrl(name: string, value: unknown, allowHttp: boolean): URL {
  const url = typeof value === 'string' && URL.canParse(value) ? new URL(value) : undefined
  demand(url && /^https?:$/.test(url.protocol), `${name} must be an absolute http(s) URL.`)
  demand(!url.username && !url.password, `${name} must not hold a user name or password.`)
  demand(
    isSafeTransport(url, allowHttp),
    `${name} must use https unless it is on loopback. On a network you trust, set allowHttp.`,
  )
  return url
}

export function checkBareUrl(name: string, value: unknown, allowHttp: boolean): URL {
  const url = checkUrl(name, value, allowHttp)
  demand(!url.search && !url.hash, `${name} must have no query or fragment.`)
  return url
}
