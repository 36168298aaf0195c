import { userParty } from '../../audit/event.ts'
import { allAdministrators } from '../../directory/user-search.ts'
import { type ListedUser, putIsAdmin, type User, type UserRecord } from '../../directory/users.ts'
import { allApiTokens } from '../../registry/api-tokens.ts'
import { ORG_SERVER_ID } from '../../registry/servers.ts'
import { endSessionsOf } from '../../signin/sessions.ts'
import { quote } from '../../text/quote.ts'
import { revokeGrants } from '../../tokens/grant-revocation.ts'
import { revokeApiToken } from '../api-tokens.ts'
import { requireEditable } from '../ownership.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { requireNotDeactivated } from './deactivated.ts'

/** An administrator may use the console and own API tokens. No group gives that right. */
export async function setAdministrator(
  edit: Edit,
  user: UserRecord,
  isAdmin: boolean,
): Promise<void> {
  if (!(await putIsAdmin(edit.tx, user.id, isAdmin))) return
  const type = isAdmin ? 'user.account.privilege.grant' : 'user.account.privilege.revoke'
  edit.record({ type, targets: [userParty(user)] })
  if (isAdmin) return endEarlierSignIns(edit, user)
  for (const token of await allApiTokens(edit.tx)) {
    if (token.ownerId === user.id) await revokeApiToken(edit, token)
  }
}

/** What was begun for an ordinary user, perhaps by somebody else, must not gain the new rights. */
async function endEarlierSignIns(edit: Edit, user: UserRecord): Promise<void> {
  // Any other user has no session or token, and may need the link that they have just been sent.
  if (user.status !== 'ACTIVE') return
  await endSessionsOf(edit, user)
  // The management API takes no other server's tokens.
  const ofOrg = { user_id: user.id, server_id: ORG_SERVER_ID }
  await revokeGrants(edit, ofOrg, 'its user became an administrator')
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
