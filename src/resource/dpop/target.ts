import { isText } from '../../client/checks.ts'
import { quote } from '../errors.ts'
import type { RequestLine } from '../presentation.ts'
import type { JsonObject } from '../values.ts'
import { invalidProof } from './proof.ts'

const UNRESERVED = /^[\w.~-]$/
/** An escape, or an ASCII character that only some clients escape. */
const SPELLINGS = /%[\da-f]{2}|["<>[\]^`{|}]/gi

/** RFC 9449 §4.3, the checks 8 and 9: the proof was made for this very request. */
export function checkTarget({ htm, htu }: JsonObject, request: RequestLine, publicUrls: URL[]) {
  if (htm !== request.method) {
    throw invalidProof(`must have the htm ${quote(request.method)}, and its htm is ${quote(htm)}.`)
  }
  if (!isText(htu) || !URL.canParse(htu)) throw invalidProof('has no URL in htu.')

  const url = new URL(htu)
  const named = `${url.protocol}//${url.host}${normalize(url.pathname)}`
  // Dot segments stay. Routers don't resolve them, so /admin/../open must not pass for /open.
  const [path = ''] = request.path.split('?', 1)
  const expected = publicUrls.map(
    ({ origin, pathname }) => origin + normalize(pathname.replace(/\/$/, '') + path),
  )
  if (path.startsWith('/') && expected.includes(named)) return
  throw invalidProof(`must have the htu ${quote(expected[0])}, and its htu is ${quote(named)}.`)
}

// RFC 3986 §6.2.2
function normalize(path: string): string {
  return path.replaceAll(SPELLINGS, (spelling) => {
    if (!spelling.startsWith('%')) return encodeURIComponent(spelling)
    const character = String.fromCharCode(Number.parseInt(spelling.slice(1), 16))
    return UNRESERVED.test(character) ? character : spelling.toUpperCase()
  })
}
