import { userParty } from '../../audit/event.ts'
import {
  AWAITS_ACTIVATION,
  MAY_CHOOSE_PASSWORD,
  MAY_SIGN_IN,
  NOT_DEACTIVATED,
} from '../../directory/user-statuses.ts'
import { findCredentials, type User, type UserStatus } from '../../directory/users.ts'
import { type Random, randomText } from '../../secrets/random.ts'
import type { Vault } from '../../secrets/vault.ts'
import { clearGuessesAt, lastWaitAt } from '../../signin/guess-limits.ts'
import type { Queries } from '../../store/tables.ts'
import { requireEditable } from '../ownership.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { issuePasswordLink, type PasswordLink } from './password-links.ts'
import { setPassword } from './passwords.ts'
import { deactivateUser, heldUser, updateUser } from './users.ts'

// What an administrator can do to a user's status. Leaving ACTIVE ends their sessions and tokens.

export class WrongStatusError extends ProvisioningError {
  constructor(
    readonly user: User,
    allowed: UserStatus[],
  ) {
    super(`${user.login} is ${user.status}, and this needs ${allowed.join(' or ')}.`, 'status')
  }
}

/** A user without a password stays PROVISIONED until they choose one, by `issuePasswordLink`. */
export async function activate(edit: Edit, id: string): Promise<User> {
  const user = await editableUser(edit, id, AWAITS_ACTIVATION)
  return changeStatus(edit, user, user.hasPassword ? 'ACTIVE' : 'PROVISIONED')
}

/** Starts the activation again, with a new link. */
export async function reactivate(edit: Edit, id: string): Promise<PasswordLink> {
  const user = await editableUser(edit, id, ['PROVISIONED', 'RECOVERY'])
  edit.record({ type: 'user.lifecycle.reactivate', targets: [userParty(user)] })
  return issuePasswordLink(edit, await changeStatus(edit, user, 'PROVISIONED'), 'activation')
}

export async function deactivate(edit: Edit, id: string): Promise<void> {
  await editableUser(edit, id, NOT_DEACTIVATED)
  await deactivateUser(edit, id)
}

/** Only from ACTIVE, or unsuspending would let a user past a password that they must choose. */
export async function suspend(edit: Edit, id: string): Promise<void> {
  await changeStatus(edit, await editableUser(edit, id, ['ACTIVE']), 'SUSPENDED')
}

export async function unsuspend(edit: Edit, id: string): Promise<void> {
  await changeStatus(edit, await editableUser(edit, id, ['SUSPENDED']), 'ACTIVE')
}

/** Ends the waits that wrong passwords and codes have brought on the user. */
export async function unlock(edit: Edit, id: string): Promise<void> {
  const user = await heldUserIn(edit, id, MAY_CHOOSE_PASSWORD)
  await clearGuessesAt(edit.tx, edit.vault, await guessedNamesOf(edit.tx, user))
  edit.record({ type: 'user.account.unlock', targets: [userParty(user)] })
}

/** The end of the waits that `unlock` would lift. It is in the past if there is none. */
export async function lockedUntil(queries: Queries, vault: Vault, user: User): Promise<number> {
  return lastWaitAt(queries, vault, await guessedNamesOf(queries, user))
}

async function guessedNamesOf(queries: Queries, { login }: User): Promise<string[]> {
  return [login, (await findCredentials(queries, login)).guessKey]
}

/** The password then serves only to choose a new one. */
export async function expirePassword(edit: Edit, id: string): Promise<User> {
  const user = await editableUser(edit, id, MAY_SIGN_IN)
  if (!user.hasPassword) throw new ProvisioningError(`${user.login} has no password.`, 'password')
  return changeStatus(edit, user, 'PASSWORD_EXPIRED')
}

/** Without characters that look alike, since it may be read out. */
export function newTemporaryPassword(random: Random): string {
  return randomText(random, 'abcdefghijkmnpqrstuvwxyzACDEFGHJKLMNPQRTUVWXY34679', 16)
}

/** `hash` is that of a `newTemporaryPassword`. */
export async function setTemporaryPassword(edit: Edit, id: string, hash: string): Promise<User> {
  const user = await editableUser(edit, id, MAY_CHOOSE_PASSWORD)
  await setPassword(edit, user, { kind: 'own', hash })
  return expirePassword(edit, id)
}

/** The old password stops working, and the link leads to a new one. */
export async function beginRecovery(edit: Edit, id: string): Promise<PasswordLink> {
  const user = await editableUser(edit, id, MAY_CHOOSE_PASSWORD)
  // A status that stays leaves no event, and each new link should.
  if (user.status === 'RECOVERY') {
    edit.record({ type: 'user.account.reset_password', targets: [userParty(user)] })
  }
  return issuePasswordLink(edit, await changeStatus(edit, user, 'RECOVERY'), 'recovery')
}

/** As `heldUser`, for a user who must have one of these statuses. */
export async function heldUserIn(edit: Edit, id: string, allowed: UserStatus[]): Promise<User> {
  const user = await heldUser(edit, id)
  return requireStatus(user, allowed)
}

export function requireStatus(user: User, allowed: UserStatus[]): User {
  if (allowed.includes(user.status)) return user
  throw new WrongStatusError(user, allowed)
}

async function editableUser(edit: Edit, id: string, allowed: UserStatus[]): Promise<User> {
  await requireEditable(edit, 'users', id)
  return heldUserIn(edit, id, allowed)
}

async function changeStatus(edit: Edit, user: User, status: UserStatus): Promise<User> {
  const changed = { ...user, status }
  await updateUser(edit, user, changed)
  return changed
}
