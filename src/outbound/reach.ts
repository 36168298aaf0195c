import ipaddr from 'ipaddr.js'

/** What `grantor dev` adds: this machine and its network. Link-local addresses are never among them. */
export const LOCAL_RANGES = [
  '127.0.0.0/8',
  '::1/128',
  '10.0.0.0/8',
  '172.16.0.0/12',
  '192.168.0.0/16',
  'fc00::/7',
]

const GLOBAL_UNICAST = ipaddr.parseCIDR('2000::/3')

/** An entry is a host name, an address or a range of addresses. */
export function isHostEntry(entry: string): boolean {
  return ipaddr.isValidCIDR(entry) || ipaddr.isValid(entry) || /^[\w-]+(\.[\w-]+)*$/.test(entry)
}

export function isListed(entries: string[], host: string, address: string): boolean {
  const parsed = ipaddr.process(address)
  return entries.some((entry) => {
    if (ipaddr.isValid(entry)) return ipaddr.process(entry).toString() === parsed.toString()
    if (!ipaddr.isValidCIDR(entry)) return entry.toLowerCase() === host
    const range = ipaddr.parseCIDR(entry)
    return range[0].kind() === parsed.kind() && parsed.match(range)
  })
}

export function isPublicAddress(address: string): boolean {
  const parsed = ipaddr.process(address)
  const isRoutable = parsed.kind() === 'ipv4' || parsed.match(GLOBAL_UNICAST)
  return isRoutable && parsed.range() === 'unicast'
}
