export function isLoopbackHost(host: string): boolean {
  return /^(localhost|.+\.localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/.test(host)
}

/** Whether what is sent to this URL is safe from the network: it is https, or stays on the machine. */
export function isSecureUrl(url: URL): boolean {
  return url.protocol === 'https:' || (url.protocol === 'http:' && isLoopbackHost(url.hostname))
}

export function encodeFields(fields: Record<string, string | undefined>): string {
  const encoded = new URLSearchParams()
  for (const [name, value] of Object.entries(fields)) {
    if (value !== undefined) encoded.append(name, value)
  }
  return encoded.toString()
}

/** RFC 6749 §3.1.2: a query that the URI already has is kept, byte for byte. */
export function appendQuery(uri: string, fields: Record<string, string | undefined>): string {
  const query = encodeFields(fields)
  if (query === '') return uri
  return `${uri}${uri.includes('?') ? '&' : '?'}${query}`
}
