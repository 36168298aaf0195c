/** Names that are set aside for private use (RFC 6761, RFC 6762, and ICANN's .internal). */
export const LOCAL_DOMAINS = ['localhost', 'test', 'local', 'internal']

export const LOOPBACK_RANGES = ['127.0.0.0/8', '::1/128']

export function isLocalName(host: string): boolean {
  const isLoopback = /^(127(\.\d+){3}|::1)$/.test(host)
  return (
    isLoopback || LOCAL_DOMAINS.some((domain) => host === domain || host.endsWith(`.${domain}`))
  )
}
