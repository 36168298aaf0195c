import { credentialsOf } from '../../http/headers.ts'

export interface BasicHeader {
  clientId: string
  /** Each way to read the secret; none when there is no secret. */
  secrets: string[]
}

export function readBasicHeader(header: string | undefined): BasicHeader | undefined {
  const encoded = credentialsOf(header, 'Basic')
  if (!encoded) return undefined
  const [id = '', ...rest] = Buffer.from(encoded, 'base64').toString().split(':')
  const raw = rest.join(':')
  // RFC 6749 §2.3.1 wants both parts form-encoded, and curl and many SDKs send them raw. An id has
  // no spaces, so a plus in it is a plus.
  const readings = new Set([raw, percentDecode(raw.replaceAll('+', ' ')), percentDecode(raw)])
  return { clientId: percentDecode(id), secrets: raw === '' ? [] : [...readings] }
}

function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}
