import type { Diagnosis } from '../http/refusal.ts'
import { list, quote } from '../text/quote.ts'

const PARTS: [name: string, differs: (left: URL, right: URL) => boolean][] = [
  ['scheme', (left, right) => left.protocol !== right.protocol],
  ['user part', (left, right) => left.username + left.password !== right.username + right.password],
  ['host', (left, right) => left.hostname !== right.hostname],
  ['port', (left, right) => left.port !== right.port],
  ['query', (left, right) => left.search !== right.search],
  ['fragment', (left, right) => left.hash !== right.hash],
]

/** How a URI differs from the nearest of those that would have passed. */
export function describeMismatch(sent: string, expected: string[]): string {
  const url = URL.parse(sent)
  if (!url) {
    const isEncoded = /^[a-z]+%3a/i.test(sent)
    return isEncoded ? 'It is percent-encoded twice.' : 'It is not an absolute URL.'
  }
  const candidates = expected.map((uri) => ({ uri, differences: differences(sent, url, uri) }))
  const [nearest] = candidates.sort((a, b) => a.differences.length - b.differences.length)
  // Its query and user part are left out, since either may hold a secret.
  const shown = quote(`${url.protocol}${url.host && '//'}${url.host}${url.pathname}`)
  if (!nearest) return `${shown} was sent, and the client has none.`
  return `${shown} differs from ${quote(nearest.uri)} by its ${nearest.differences.join(' and ')}.`
}

export function unregisteredUri(
  key: 'redirectUris' | 'postLogoutRedirectUris',
  client: { id: string } & Record<typeof key, string[]>,
  sent: string,
): Diagnosis {
  const name = key === 'redirectUris' ? 'redirect URI' : 'post-logout redirect URI'
  const registered = client[key].slice(0, 5)
  const otherwise = registered.length > 0 ? `, or send exactly one of ${list(registered)}` : ''
  return {
    cause: `The ${name} is not registered for ${client.id}. ${describeMismatch(sent, client[key])}`,
    fix: `Add it to \`${key}\` of the client${otherwise}.`,
  }
}

function differences(sent: string, sentUrl: URL, expected: string): string[] {
  if (withoutSlash(sent) === withoutSlash(expected)) return ['trailing slash']
  if (sent.toLowerCase() === expected.toLowerCase()) return ['letter case']
  if (sent.trim() === expected) return ['surrounding spaces']

  const expectedUrl = new URL(expected)
  const found = PARTS.filter(([, differs]) => differs(sentUrl, expectedUrl)).map(([name]) => name)
  if (sentUrl.pathname !== expectedUrl.pathname) {
    const isSlash = withoutSlash(sentUrl.pathname) === withoutSlash(expectedUrl.pathname)
    found.push(isSlash ? 'trailing slash' : 'path')
  }
  return found.length > 0 ? found : ['spelling']
}

// Not a pattern: /\/+$/ takes quadratic time on a long run of slashes, which anybody can send.
function withoutSlash(text: string): string {
  let end = text.length
  while (text[end - 1] === '/') end -= 1
  return text.slice(0, end)
}
