import type { Client } from './clients.ts'

/** Schemes that a browser runs or reads itself. Any other may be a native app's. */
const UNSAFE_SCHEMES = /^(javascript|vbscript|data|blob|file|filesystem|about|view-source):$/

const LOOPBACK_PORT = /^(http:\/\/(?:127\.0\.0\.1|\[::1\]|localhost)):[1-9]\d{0,4}(?=[/?]|$)/

/** Why a URI can't be registered, if it can't. */
export function redirectUriProblem(uri: string): string | undefined {
  if (/[^\x21-\x7e]|\\/.test(uri)) {
    return 'Percent-encode spaces, backslashes and characters outside ASCII.'
  }
  const url = URL.parse(uri)
  const lacksSlashes = /^https?:(?!\/\/)|^localhost:/i.test(uri)
  if (!url || lacksSlashes) return 'Must be an absolute URL, such as https://app.example/callback.'
  if (UNSAFE_SCHEMES.test(url.protocol)) return `The scheme ${url.protocol} is not allowed.`
  // RFC 6749 §3.1.2
  if (uri.includes('#')) return 'Must not have a fragment.'
  if (url.username || url.password) return 'Must not hold a user name or password.'
  if (uri.includes('*')) return 'Wildcards are not supported. List each URI.'
  return undefined
}

/** RFC 9700 §2.1: whole strings are compared. Only a native app's loopback port may vary. */
export function isRegisteredUri(client: Client, registered: string[], uri: string): boolean {
  if (registered.includes(uri)) return true
  if (client.type !== 'native' || !URL.canParse(uri)) return false
  // RFC 8252 §7.3
  const withoutPort = (text: string) => text.replace(LOOPBACK_PORT, '$1')
  return registered.some((candidate) => withoutPort(candidate) === withoutPort(uri))
}

/** Whether a page at this origin is the client's own, going by its redirect URIs. */
export function isClientOrigin(client: Client, origin: string): boolean {
  const sent = origin.toLowerCase()
  return client.redirectUris.some((uri) => {
    const url = new URL(uri)
    // Built by hand, since `url.origin` is "null" for the likes of capacitor://localhost.
    return url.host !== '' && `${url.protocol}//${url.host}`.toLowerCase() === sent
  })
}
