import { userParty } from '../../audit/event.ts'
import { passwordHashesOf, putPassword } from '../../directory/user-passwords.ts'
import { findUser, findUserByLogin, type User, type UserRecord } from '../../directory/users.ts'
import { managerOf, putManager } from '../../registry/ownership.ts'
import type { Queries } from '../../store/tables.ts'
import { quote } from '../../text/quote.ts'
import type { UserDefinition } from '../definitions/user.ts'
import { requireGroups } from '../groups/groups.ts'
import { newIdFor } from '../new-ids.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { setAdministrator } from './administrators.ts'
import { setDefinedFactors } from './defined-factors.ts'
import { unlinkProviders } from './passwords.ts'
import { createUser, endAccess, requireFreeNames, setGroups, updateUser } from './users.ts'

// Users whom a definition describes whole: those of the config file, and those of a provider.

/** The stored user that a definition stands for: by its id if it gives one, else by its login. */
export function findDefinedUser(queries: Queries, { id, login }: UserDefinition) {
  return id === undefined ? findUserByLogin(queries, login) : findUser(queries, id)
}

/** Creates or updates a user, all but their password. */
export async function saveUser(edit: Edit, definition: UserDefinition): Promise<UserRecord> {
  const { login, emailVerified } = definition
  const known = await findDefinedUser(edit.tx, definition)
  const email = login.includes('@') ? { email: login } : undefined
  const user: UserRecord = {
    id: known?.id ?? definition.id ?? (await newIdFor(edit, 'user', login)),
    login,
    status: definition.status === 'active' ? 'ACTIVE' : 'SUSPENDED',
    profile: { ...email, ...definition.profile, login },
    emailVerified,
  }
  if (known) {
    await takeOver(edit, known, definition)
    if (known.login !== login) await requireFreeNames(edit, user, known)
    await updateUser(edit, known, user)
    await setGroups(edit, user, known.groups, await requireGroups(edit, definition.groups))
  } else await createUser(edit, user, definition.groups)
  await setAdministrator(edit, user, definition.admin)
  await setDefinedFactors(edit, user, definition)
  return user
}

/** Whoever made an account can sign in to it, so a login alone must not hand them a definition's groups. */
async function takeOver(edit: Edit, known: User, { id }: UserDefinition): Promise<void> {
  if ((await managerOf(edit.tx, 'users', known.id)) === edit.manager) return
  if (id === undefined) {
    throw new ProvisioningError(
      `The login ${quote(known.login)} belongs to an account that this file did not make, such as ` +
        `one that somebody registered. If that is the same person, add \`id: ${known.id}\`: ` +
        'the ways in which they sign in will stay. If not, choose another login.',
    )
  }
  await putManager(edit.tx, 'users', known.id, edit.manager)
  edit.record({
    type: 'user.account.update_profile',
    targets: [userParty(known)],
    facts: { changed: ['managedBy'] },
  })
}

/** A new password ends what the old one began. A user who had none, or is left with none, keeps their links. */
export async function setConfiguredPassword(edit: Edit, user: UserRecord, hash: string | null) {
  const { current } = await passwordHashesOf(edit.tx, user.id)
  await putPassword(edit.tx, user.id, { current: hash, configured: hash }, edit.now)
  edit.record({ type: 'user.account.update_password', targets: [userParty(user)] })
  if (current !== null && hash !== null) await unlinkProviders(edit, user)
  await endAccess(edit, user, "its user's password was changed")
}
