import { toSeconds } from '../time/clock.ts'

/** RFC 6749 §5.1, spelt as Okta spells it. */
export const NO_STORE = { 'cache-control': 'no-cache, no-store', pragma: 'no-cache', expires: '0' }

export function cacheFor(lifetime: number, now: number) {
  return {
    'cache-control': `max-age=${toSeconds(lifetime)}, must-revalidate`,
    expires: new Date(now + lifetime).toUTCString(),
  }
}

/** On every response. A page replaces the content security policy with its own. */
export const SECURITY_HEADERS = {
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'referrer-policy': 'no-referrer',
}

/** The credentials of an `Authorization` header, if it uses this scheme (RFC 9110 §11.1). */
export function credentialsOf(header: string | undefined, scheme: string): string | undefined {
  if (header === undefined) return undefined
  const space = header.indexOf(' ')
  const name = space === -1 ? header : header.slice(0, space)
  return name.toLowerCase() === scheme.toLowerCase() ? header.slice(name.length).trim() : undefined
}
