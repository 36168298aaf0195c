import type { Client } from './clients.ts'
import { originOf } from './trusted-origins.ts'

/** Schemes that a browser runs or reads itself. Any other may be a native app's. */
const UNSAFE_SCHEMES = /^(javascript|vbscript|data|blob|file|filesystem|about|view-source):$/

const LOOPBACK_PORT = /^(http:\/\/(?:127\.0\.0\.1|\[::1\]|localhost)):[1-9]\d{0,4}(?=[/?]|$)/

/** One `*`, in the lowest label of an https host that has at least two more. */
const WILDCARD = /^https:\/\/[a-z0-9-]*\*[a-z0-9-]*(\.[a-z0-9-]+){2,}(:\d+)?([/?][^*]*)?$/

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
  if (uri.includes('*') && !WILDCARD.test(uri)) {
    return 'A wildcard must be in the lowest label of an https host, as in https://*.preview.example.'
  }
  return undefined
}

/** RFC 9700 §2.1: whole strings are compared. Only a wildcard or a native app's port may vary. */
export function isRegisteredUri(client: Client, registered: string[], uri: string): boolean {
  if (registered.some((candidate) => fits(uri, candidate))) return true
  if (client.type !== 'native' || !URL.canParse(uri)) return false
  // RFC 8252 §7.3
  const withoutPort = (text: string) => text.replace(LOOPBACK_PORT, '$1')
  return registered.some((candidate) => fits(withoutPort(uri), withoutPort(candidate)))
}

/** Whether a page at this origin is the client's own, going by its redirect URIs. */
export function isClientOrigin(client: Client, origin: string): boolean {
  const sent = origin.toLowerCase()
  const origins = client.redirectUris.flatMap((uri) => originOf(new URL(uri)) ?? [])
  return origins.some((own) => fits(sent, own))
}

/** A wildcard stands for letters, digits and dashes, so it never reaches past its label. */
function fits(sent: string, registered: string): boolean {
  const [before = '', after] = registered.split('*')
  if (after === undefined) return sent === registered
  const between = sent.slice(before.length, -after.length)
  return (
    sent === before + between + after && /^[a-z0-9-]{1,63}$/.test(between) && URL.canParse(sent)
  )
}
