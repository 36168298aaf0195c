import type { Change } from '../../audit/audit-log.ts'
import { userParty } from '../../audit/event.ts'
import { removeLaterLinksOf } from '../../directory/links.ts'
import { putOwnPassword } from '../../directory/user-passwords.ts'
import { AWAITS_PASSWORD } from '../../directory/user-statuses.ts'
import { moveStatus } from '../../directory/users.ts'
import { encodePassword, type StoredPassword } from '../../secrets/stored-passwords.ts'
import { endSessionsOf } from '../../signin/sessions.ts'
import { revokeGrants } from '../../tokens/grant-revocation.ts'
import type { Edit } from '../provisioning.ts'

/**
 * Stores a password that the user chose, and ends what the old one began: sessions, sign-ins under
 * way, one-time links, links to providers and tokens. It stays until the config file gives the user
 * a different one. A user who was waiting for a password becomes active.
 *
 * Ask `passwordProblem` and make the hash before the transaction, since both are slow.
 */
export async function setOwnPassword(
  change: Change,
  user: { id: string; login: string },
  hash: string,
  { keptSessionId }: { keptSessionId?: string } = {},
): Promise<void> {
  await putOwnPassword(change.tx, user.id, hash, change.now)
  await moveStatus(change.tx, user.id, AWAITS_PASSWORD, 'ACTIVE', change.now)
  change.record({ type: 'user.account.update_password', targets: [userParty(user)] })
  await unlinkProviders(change, user)
  await endSessionsOf(change, user, keptSessionId)
  await revokeGrants(change, { user_id: user.id }, "its user's password was changed")
}

/** As `setOwnPassword`, for a password that an administrator gives or imports. */
export function setPassword(
  edit: Edit,
  user: { id: string; login: string },
  password: StoredPassword,
): Promise<void> {
  return setOwnPassword(edit, user, encodePassword(edit.vault, user.id, password))
}

/** Whoever knew the old password could have linked an account of their own. */
export async function unlinkProviders(change: Change, user: { id: string; login: string }) {
  for (const issuer of await removeLaterLinksOf(change.tx, user.id)) {
    const facts = { issuer, because: 'the password was replaced' }
    change.record({ type: 'user.account.unlink', targets: [userParty(user)], facts })
  }
}
