import { nameKey } from '../directory/names.ts'
import type { IdentityProvider } from '../registry/identity-providers.ts'
import { fitsPattern } from '../text/wildcards.ts'
import { MINUTE, SECOND } from '../time/clock.ts'
import { compilePattern } from './expression/index.ts'

export function mayVouchFor({ logins, loginPattern }: IdentityProvider, login: string): boolean {
  const isListed = logins.some((pattern) => fitsPattern(nameKey(login), nameKey(pattern)))
  return isListed && (loginPattern === undefined || compilePattern(loginPattern).matches(login))
}

/** How far a provider's clock may be from ours. */
export function clockSkewOf({ type, maxClockSkew }: IdentityProvider): number {
  return maxClockSkew ?? (type === 'saml' ? MINUTE : 30 * SECOND)
}
