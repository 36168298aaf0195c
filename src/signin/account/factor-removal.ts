import type { Change } from '../../audit/audit-log.ts'
import { FACTOR_METHODS, type FactorMethod } from '../../directory/factor-methods.ts'
import type { Factor } from '../../directory/factors.ts'
import { deviceSecretsOf } from '../../tokens/device-secrets.ts'
import { revokeGrants } from '../../tokens/grant-revocation.ts'
import { AUTHENTICATORS } from '../authenticators/index.ts'
import { mayHaveUsed } from '../proofs.ts'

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

/** A factor may be removed because a thief has it. A grant knows only the kinds that it was given for. */
export async function revokeGrantsBegunWith(change: Change, factor: Factor): Promise<void> {
  const grants = await change.tx
    .selectFrom('grants')
    .select(['id', 'amr', 'device_hash'])
    .where('user_id', '=', factor.userId)
    .where('revoked_at', 'is', null)
    .execute()
  const methods = FACTOR_METHODS.filter((method) => isUsable(factor, [method]))
  const wasUsedFor = (amr: string[]) => methods.some((method) => mayHaveUsed(amr, method))
  const because = 'a factor of its sign-in was removed'
  for (const { id, amr, device_hash } of grants) {
    if (!wasUsedFor(JSON.parse(amr))) continue
    await revokeGrants(change, device_hash ? { device_hash } : { id }, because)
  }
  for (const { hash, signIn } of await deviceSecretsOf(change.tx, { user_id: factor.userId })) {
    if (wasUsedFor(signIn.amr)) await revokeGrants(change, { device_hash: hash }, because)
  }
}
