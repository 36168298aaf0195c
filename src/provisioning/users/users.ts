import { changedKeys, membershipChanges } from '../../audit/differences.ts'
import { groupParty, userParty } from '../../audit/event.ts'
import type { EventType } from '../../audit/event-types.ts'
import { verifiedEmailOf } from '../../directory/addresses.ts'
import {
  addMember,
  EVERYONE,
  findGroupById,
  type Group,
  removeMember,
} from '../../directory/groups.ts'
import { removeLinksOf } from '../../directory/links.ts'
import { putPassword } from '../../directory/user-passwords.ts'
import {
  findUser,
  findUserByLogin,
  holdUser,
  putUser,
  type User,
  type UserRecord,
  type UserStatus,
} from '../../directory/users.ts'
import { forgetConsents } from '../../policy/consents.ts'
import { endSessionsOf } from '../../signin/sessions.ts'
import { withdrawTicketsOf } from '../../store/tickets.ts'
import { quote } from '../../text/quote.ts'
import { revokeGrants } from '../../tokens/grant-revocation.ts'
import { revokeUnassigned } from '../clients/assignments.ts'
import { requireGroups } from '../groups/groups.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { setAdministrator } from './administrators.ts'

/** Refuses a login or an id that is taken. */
export async function createUser(edit: Edit, user: UserRecord, groups: string[]): Promise<void> {
  await requireFreeNames(edit, user, undefined)
  await putUser(edit.tx, user, edit.manager, edit.now)
  edit.record({ type: 'user.lifecycle.create', targets: [userParty(user)] })
  await setGroups(edit, user, [], await requireGroups(edit, groups))
}

export function suspendUser(edit: Edit, user: User): Promise<void> {
  return updateUser(edit, user, { ...user, status: 'SUSPENDED' })
}

/** The row stays, as at Okta, until an administrator erases it. */
export async function deactivateUser(edit: Edit, id: string): Promise<void> {
  const known = await findUser(edit.tx, id)
  if (!known) return
  await updateUser(edit, known, { ...known, status: 'DEPROVISIONED' })
  await setGroups(edit, known, known.groups, [])
  await setAdministrator(edit, known, false)
  await forgetConsents(edit.tx, { user_id: id })
  // The login may come back for somebody else, so no way to sign in is left.
  await removeLinksOf(edit.tx, id)
  await putPassword(edit.tx, id, { current: null, configured: null }, edit.now)
  for (const factor of await edit.factors.ofUser(edit.tx, id)) {
    if (factor.type !== 'recovery') await edit.factors.remove(edit, known, factor)
  }
}

/** The user as they are now, whom nobody else can change until the edit ends. */
export async function heldUser(edit: Edit, id: string): Promise<User> {
  await holdUser(edit.tx, id)
  const user = await findUser(edit.tx, id)
  if (!user) throw new ProvisioningError(`There is no user ${quote(id)}.`)
  return user
}

export async function requireFreeNames(edit: Edit, user: UserRecord, known: User | undefined) {
  const holder = await findUserByLogin(edit.tx, user.login)
  if (holder && holder.id !== user.id) {
    throw new ProvisioningError(
      `The login ${quote(user.login)} belongs to the stored user ${holder.id}, and a user's id ` +
        'cannot change. Give that id, or another login.',
    )
  }
  if (!known && (await findUser(edit.tx, user.id))) {
    throw new ProvisioningError(`The id ${user.id} is taken. Give ${quote(user.login)} an id.`)
  }
  if (!known && (await findGroupById(edit.tx, user.id))) {
    throw new ProvisioningError(`The id ${user.id} belongs to a group.`, 'id')
  }
  // RFC 9700 §4.15: a client's own tokens have its id as `sub`.
  for (const subject of [user.id, user.login]) {
    if (await edit.clients.read(edit.tx, subject)) {
      throw new ProvisioningError(`${quote(subject)} names a client, so it cannot name a user.`)
    }
  }
}

export async function updateUser(edit: Edit, known: User, user: UserRecord): Promise<void> {
  const changed = changedKeys(known.profile, user.profile)
  if (known.emailVerified !== user.emailVerified) changed.push('emailVerified')
  if (changed.length === 0 && known.status === user.status) return

  await putUser(edit.tx, user, edit.manager, edit.now)
  // Links that went to the old address must stay dead even if the address comes back.
  if (verifiedEmailOf(known) !== verifiedEmailOf(user)) await withdrawTicketsOf(edit.tx, user.id)
  const targets = [userParty(user)]
  if (changed.length > 0) {
    edit.record({ type: 'user.account.update_profile', targets, facts: { changed } })
  }
  if (known.status === user.status) return
  edit.record({ type: statusEvent(known.status, user.status), targets })
  if (user.status !== 'ACTIVE') await endAccess(edit, user, endingOf(user.status))
}

function endingOf(status: UserStatus): string {
  if (status === 'PASSWORD_EXPIRED') return "its user's password expired"
  if (status === 'RECOVERY') return "its user's password was reset"
  return `its user was ${status.toLowerCase()}`
}

function statusEvent(from: UserStatus, to: UserStatus): EventType {
  if (to === 'DEPROVISIONED') return 'user.lifecycle.deactivate'
  if (to === 'SUSPENDED') return 'user.lifecycle.suspend'
  if (to === 'PASSWORD_EXPIRED') return 'user.account.expire_password'
  if (to === 'RECOVERY') return 'user.account.reset_password'
  return from === 'SUSPENDED' ? 'user.lifecycle.unsuspend' : 'user.lifecycle.activate'
}

/** Ends all of the user's sessions and tokens, and tells their apps. */
export async function endAccess(edit: Edit, user: UserRecord, because: string): Promise<void> {
  await endSessionsOf(edit, user)
  await revokeGrants(edit, { user_id: user.id }, because)
}

export async function setGroups(edit: Edit, user: UserRecord, current: Group[], wanted: Group[]) {
  const { added, removed } = membershipChanges([EVERYONE, ...current], [EVERYONE, ...wanted])
  for (const group of added) {
    await addMember(edit.tx, group.id, user.id, edit.now)
    edit.record({
      type: 'group.user_membership.add',
      targets: [userParty(user), groupParty(group)],
    })
  }
  for (const group of removed) {
    await removeMember(edit.tx, group.id, user.id, edit.now)
    const targets = [userParty(user), groupParty(group)]
    edit.record({ type: 'group.user_membership.remove', targets })
  }
  if (removed.length > 0) await revokeUnassigned(edit, { user_id: user.id })
}
