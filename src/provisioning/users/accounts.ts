import { changedKeys } from '../../audit/differences.ts'
import { userParty } from '../../audit/event.ts'
import { isEmailAddress } from '../../directory/addresses.ts'
import { type Group, noteUsedByApi } from '../../directory/groups.ts'
import {
  eraseUser,
  findUserByLogin,
  type User,
  type UserRecord,
  type UserStatus,
} from '../../directory/users.ts'
import { unassignEverywhere } from '../../registry/assignments.ts'
import type { JsonObject } from '../../store/json.ts'
import { checked } from '../definitions/check.ts'
import { name } from '../definitions/fields.ts'
import { attributeValues, wholeProfile } from '../definitions/profile.ts'
import { newIdFor } from '../new-ids.ts'
import { requireEditable } from '../ownership.ts'
import type { Edit } from '../provisioning.ts'
import { removeFromRules, renameInRules } from '../servers/rule-references.ts'
import { TakenError } from '../taken-error.ts'
import { deactivate } from './lifecycle.ts'
import { createUser, heldUser, requireFreeNames, updateUser } from './users.ts'

// Users whom an administrator makes and edits one by one, and whom no file describes.

export interface NewUser {
  /** To keep the id that another system gave. */
  id?: string
  /** With the login. */
  profile: JsonObject
  status: UserStatus
  /** Default: true, since an administrator gave the address. */
  emailVerified?: boolean
  groups?: Group[]
}

export interface UserChanges {
  profile?: JsonObject
  /** Attributes that `profile` leaves out are removed. */
  replacesProfile?: boolean
  emailVerified?: boolean
}

export async function addUser(edit: Edit, given: NewUser): Promise<UserRecord> {
  const { status, emailVerified = true, groups = [] } = given
  const { login, profile } = checkedProfile(given.profile)
  const id = given.id ?? (await newIdFor(edit, 'user', login))
  const user = { id, login, status, profile, emailVerified }
  await requireFreeLogin(edit, login, undefined)
  await createUser(
    edit,
    user,
    groups.map((group) => group.name),
  )
  for (const group of groups) await noteUsedByApi(edit.tx, group.id)
  return user
}

/** Changing nothing is allowed for the config file's users too. */
export async function changeUser(edit: Edit, known: User, changes: UserChanges): Promise<User> {
  const user = withChanges(known, changes)
  const isSame = changedKeys(known.profile, user.profile).length === 0
  if (isSame && user.emailVerified === known.emailVerified) return known
  await requireEditable(edit, 'users', user.id)
  if (user.login !== known.login) {
    await requireFreeLogin(edit, user.login, user.id)
    await requireFreeNames(edit, user, known)
    await renameInRules(edit, { id: user.id, name: user.login })
  }
  await updateUser(edit, known, user)
  return user
}

/**
 * As at Okta, the first call deactivates, and the second erases. A deactivated user is in no config
 * file, whoever made them. Their events stay in the log.
 */
export async function deleteUser(edit: Edit, id: string): Promise<void> {
  const user = await heldUser(edit, id)
  if (user.status !== 'DEPROVISIONED') return deactivate(edit, id)
  await removeFromRules(edit, user)
  await unassignEverywhere(edit.tx, id)
  await eraseUser(edit.tx, id)
  edit.record({ type: 'user.lifecycle.delete.initiated', targets: [userParty(user)] })
}

/** The user as they would be. */
export function withChanges(known: User, changes: UserChanges): User {
  const { profile, replacesProfile, emailVerified = known.emailVerified } = changes
  if (!profile) return { ...known, emailVerified }
  const wanted = replacesProfile ? profile : { ...known.profile, ...profile }
  return { ...known, ...checkedProfile(wanted, known.profile), emailVerified }
}

/**
 * Null and empty text unset an attribute. Values that are `stored` already pass unchecked, since a
 * file or a provider may have put them there.
 */
export function checkedProfile(given: JsonObject, stored: JsonObject = {}) {
  const entries = Object.entries(given).filter(([, value]) => value !== null && value !== '')
  const profile = checked(wholeProfile, Object.fromEntries(entries))
  const changed = new Set(changedKeys(stored, profile))
  checked(attributeValues, Object.fromEntries(entries.filter(([key]) => changed.has(key))))
  const login = checked(name, profile.login)
  const email = isEmailAddress(login) && !stored.login ? { email: login } : undefined
  return { login, profile: { ...email, ...profile, login } }
}

async function requireFreeLogin(edit: Edit, login: string, ownId: string | undefined) {
  const holder = await findUserByLogin(edit.tx, login)
  if (holder && holder.id !== ownId) throw new TakenError('login')
}
