import { userParty } from '../../audit/event.ts'
import { allAdministrators } from '../../directory/user-search.ts'
import { type ListedUser, putIsAdmin, type User } from '../../directory/users.ts'
import { allApiTokens } from '../../registry/api-tokens.ts'
import { quote } from '../../text/quote.ts'
import { revokeApiToken } from '../api-tokens.ts'
import { requireEditable } from '../ownership.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { requireNotDeactivated } from './deactivated.ts'

/** An administrator may use the console and own API tokens. No group gives that right. */
export async function setAdministrator(
  edit: Edit,
  user: { id: string; login: string },
  isAdmin: boolean,
): Promise<void> {
  if (!(await putIsAdmin(edit.tx, user.id, isAdmin))) return
  const type = isAdmin ? 'user.account.privilege.grant' : 'user.account.privilege.revoke'
  edit.record({ type, targets: [userParty(user)] })
  if (isAdmin) return
  for (const token of await allApiTokens(edit.tx)) {
    if (token.ownerId === user.id) await revokeApiToken(edit, token)
  }
}

/** For a change that no config file makes. */
export async function changeAdministrator(edit: Edit, user: User, isAdmin: boolean): Promise<void> {
  if (user.isAdmin === isAdmin) return
  await requireEditable(edit, 'users', user.id)
  requireNotDeactivated(user)
  await setAdministrator(edit, user, isAdmin)
}

/** Call it after a change to the user, with the user as they were before. */
export async function requireAdministratorLeft({ tx }: Edit, before: User): Promise<void> {
  if (!before.isAdmin || before.status !== 'ACTIVE') return
  const remains = ({ id, status }: ListedUser) =>
    id === before.id ? status !== 'SUSPENDED' : status === 'ACTIVE'
  if ((await allAdministrators(tx)).some(remains)) return
  throw new ProvisioningError(
    `${quote(before.login)} is the last active administrator. Make another one first, ` +
      'or use an API token that belongs to no user.',
  )
}
