import { credentialsOf } from '../../http/headers.ts'

export interface BasicHeader {
  clientId: string
  /** Each way to read the secret; none when there is no secret. */
  secrets: string[]
}

export function readBasicHeader(header: string | undefined): BasicHeader | undefined {
  const encoded = credentialsOf(header, 'Basic')
  if (!encoded) return undefined
  const text = Buffer.from(encoded, 'base64').toString()
  const colon = text.indexOf(':')
  const id = colon === -1 ? text : text.slice(0, colon)
  // An id has no spaces, so a plus in it is a plus.
  return { clientId: percentDecode(id), secrets: readingsOf(text.slice(id.length + 1)) }
}

// RFC 6749 §2.3.1 wants both parts form-encoded, and curl and many SDKs send them raw.
function readingsOf(raw: string): string[] {
  if (raw === '') return []
  if (!/[%+]/.test(raw)) return [raw]
  return [...new Set([raw, percentDecode(raw.replaceAll('+', ' ')), percentDecode(raw)])]
}

function percentDecode(text: string): string {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text
  } catch {
    return text
  }
}
