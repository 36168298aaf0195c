import { isIP } from 'node:net'

/** Why this can't name trusted proxies, if it can't. */
export function addressRangeProblem(range: string): string | undefined {
  const [, address = '', bits] = /^([^/]+)(?:\/([1-9]\d*))?$/.exec(range) ?? []
  const family = isIP(address)
  const mostBits = family === 4 ? 32 : 128
  if (family !== 0 && Number(bits ?? 0) <= mostBits) return undefined
  return `${range} is not an address, or a range such as 10.0.0.0/8.`
}
