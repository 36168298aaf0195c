import { userParty } from '../audit/event.ts'
import { putIsAdmin } from '../directory/users.ts'
import { allApiTokens } from '../registry/api-tokens.ts'
import { revokeApiToken } from './api-tokens.ts'
import type { Edit } from './provisioning.ts'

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
