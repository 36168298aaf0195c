import { type Documents, isActive, type Switchable } from './documents.ts'

export const ORIGIN_USES = ['cors', 'redirect', 'iframe'] as const
export type OriginUse = (typeof ORIGIN_USES)[number]

/** A web origin of the organization's own, and what its pages may do. */
export interface TrustedOrigin extends Switchable {
  id: string
  name: string
  origin: string
  allow: OriginUse[]
}

export type TrustedOrigins = Documents<TrustedOrigin>

export async function originsTrustedFor(origins: TrustedOrigins, use: OriginUse) {
  const trusted = (await origins.all()).filter(isActive).filter(({ allow }) => allow.includes(use))
  return trusted.map(({ origin }) => origin)
}

export async function isTrustedOrigin(origins: TrustedOrigins, origin: string, use: OriginUse) {
  return (await originsTrustedFor(origins, use)).includes(origin.toLowerCase())
}

/** As a browser sends it. `url.origin` is "null" for the likes of capacitor://localhost. */
export function originOf(url: URL): string | undefined {
  return url.host === '' ? undefined : `${url.protocol}//${url.host}`.toLowerCase()
}
