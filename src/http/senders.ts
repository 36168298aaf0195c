import { isIPv4 } from 'node:net'
import ipaddr from 'ipaddr.js'

/** Whom a request is charged to. Naming a client or a user is not enough: it takes a proof. */
export interface Sender {
  kind: 'address' | 'user' | 'client'
  id: string
}

export function strangerAt({ address = '' }: { address?: string }): Sender {
  return { kind: 'address', id: networkOf(address) }
}

export function senderOf(trace: { sender?: Sender; origin: { address?: string } }): Sender {
  return trace.sender ?? strangerAt(trace.origin)
}

export function networkOf(address: string): string {
  if (isIPv4(address)) return address
  // Some proxies forward the port too, which is new with each connection.
  const host = address.replace(/^([\d.]+):\d+$/, '$1').replace(/^\[(.+)\](:\d+)?$/, '$1')
  if (!ipaddr.isValid(host)) return host
  // One IPv6 subscriber has a whole /64 to choose addresses from.
  return ipaddr.process(host).toByteArray().slice(0, 8).join('.')
}
