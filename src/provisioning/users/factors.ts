import type { Factor, NewFactor } from '../../directory/factors.ts'
import { NOT_DEACTIVATED } from '../../directory/user-statuses.ts'
import type { UserRecord } from '../../directory/users.ts'
import { revokeGrantsBegunWith } from '../../signin/account/factor-removal.ts'
import { endSessionsOf } from '../../signin/sessions.ts'
import { requireEditable } from '../ownership.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { heldUserIn } from './lifecycle.ts'

// What an administrator can do to a user's second factors.

export async function addFactor(edit: Edit, userId: string, factor: NewFactor): Promise<void> {
  const user = await heldUserIn(edit, userId, NOT_DEACTIVATED)
  if (!(await edit.factors.add(edit, user, factor))) throw alreadySetUp()
}

export function alreadySetUp(): ProvisioningError {
  return new ProvisioningError('A factor of this type is already set up.', 'factorType')
}

/** A thief may have it, so the user's sessions end, and the tokens that it led to. */
export async function removeFactor(edit: Edit, userId: string, factorId: string): Promise<void> {
  const user = await heldUserIn(edit, userId, NOT_DEACTIVATED)
  const factors = await edit.factors.ofUser(edit.tx, userId)
  await remove(
    edit,
    user,
    factors.filter(({ id }) => id === factorId),
  )
}

/** Removes them all, with the recovery codes. */
export async function resetFactors(edit: Edit, userId: string): Promise<void> {
  const user = await heldUserIn(edit, userId, NOT_DEACTIVATED)
  await remove(edit, user, await edit.factors.ofUser(edit.tx, userId))
}

async function remove(edit: Edit, user: UserRecord, factors: Factor[]): Promise<void> {
  for (const factor of factors) {
    if (factor.managedBy === 'config') await requireEditable(edit, 'users', user.id)
    await edit.factors.remove(edit, user, factor)
    await revokeGrantsBegunWith(edit, factor)
  }
  if (factors.length > 0) await endSessionsOf(edit, user)
}
