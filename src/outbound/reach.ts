import { isIP } from 'node:net'
import ipaddr from 'ipaddr.js'
import { isLoopbackHost } from '../http/urls.ts'

/** What `grantor dev` adds: this machine and its network. Link-local addresses are never among them. */
export const LOCAL_RANGES = [
  '127.0.0.0/8',
  '::1/128',
  '10.0.0.0/8',
  '172.16.0.0/12',
  '192.168.0.0/16',
  'fc00::/7',
]

const LOOPBACK = ['127.0.0.1', '::1']
const GLOBAL_UNICAST = ipaddr.parseCIDR('2000::/3')
/** A URL takes a name that ends in a number for an address. */
const HOST_NAME = /^([\w-]+\.)*(?!(\d+|0x[\da-f]*)$)[\w-]+$/i

/** An entry is a host name, an address or a range of addresses. */
export function isHostEntry(entry: string): boolean {
  return isAddressEntry(entry) || HOST_NAME.test(entry)
}

/** Only the full notation: ipaddr.js would read `10/8` as 0.0.0.10/8, and `010.0.0.1` as 8.0.0.1. */
function isAddressEntry(entry: string): boolean {
  const [address = '', bits] = entry.split('/')
  if (isIP(address) === 0) return false
  return bits === undefined ? ipaddr.isValid(entry) : ipaddr.isValidCIDR(entry)
}

export function isListed(entries: string[], host: string, address: string): boolean {
  const parsed = ipaddr.process(address)
  return entries.some((entry) => {
    if (!isAddressEntry(entry)) return entry.toLowerCase() === host
    if (!entry.includes('/')) return ipaddr.process(entry).toString() === parsed.toString()
    const range = ipaddr.parseCIDR(entry)
    return range[0].kind() === parsed.kind() && parsed.match(range)
  })
}

/** Whether a client's URL is sure to be refused, as far as that shows without looking up its name. */
export function isOutOfReach(entries: string[], { protocol, hostname }: URL): boolean {
  const host = hostname.replace(/^\[|\]$/g, '')
  const isPlain = protocol !== 'https:'
  if (isIP(host)) return !isListed(entries, host, host) && (isPlain || !isPublicAddress(host))
  if (isLoopbackHost(host)) return !LOOPBACK.some((address) => isListed(entries, host, address))
  const mayBeListed = entries.some((entry) => isAddressEntry(entry) || entry.toLowerCase() === host)
  return isPlain && !mayBeListed
}

export function isPublicAddress(address: string): boolean {
  // ipaddr.js takes `::1.2.3.4` for a mapped address, which a socket does not (RFC 4291 §2.5.5.1).
  if (/^::\d+\./.test(address)) return false
  const parsed = ipaddr.process(address)
  const isRoutable = parsed.kind() === 'ipv4' || parsed.match(GLOBAL_UNICAST)
  return isRoutable && parsed.range() === 'unicast'
}
