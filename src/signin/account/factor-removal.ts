import type { FactorMethod } from '../../directory/factor-methods.ts'
import type { Factor } from '../../directory/factors.ts'
import { AUTHENTICATORS } from '../authenticators/index.ts'

export interface Protection {
  /** All of the user's factors. */
  factors: Factor[]
  /** The methods that are switched on and set up. */
  offered: FactorMethod[]
  /** The organization or an app, if either demands two factors of this user. */
  requiredBy?: string
  /** A password, or an identity provider. */
  hasOtherWayIn: boolean
}

export function isUsable(factor: Factor, offered: FactorMethod[]): boolean {
  return offered.some((method) => AUTHENTICATORS[method].factorType === factor.type)
}

/** Why its user may not remove a factor, in words for them. */
export function whyKept(factor: Factor, protection: Protection): string | undefined {
  const { factors, offered, requiredBy, hasOtherWayIn } = protection
  if (factor.managedBy === 'config') return 'Only your administrator can change this one.'

  const others = factors.filter(({ id, type }) => id !== factor.id && type !== 'recovery')
  if (others.some((other) => isUsable(other, offered))) return undefined
  if (others.length > 0) {
    // The user would still be asked for a second step, and have none to answer with.
    const isLastUsable = isUsable(factor, offered)
    return isLastUsable
      ? 'This is the only one that works at present. Add another first.'
      : undefined
  }
  if (requiredBy !== undefined) return `${requiredBy} requires a second step. Add another first.`
  return hasOtherWayIn ? undefined : 'You could not sign in without it. Add another first.'
}
