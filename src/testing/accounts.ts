import type { Selectable } from 'kysely'
import type { Queries, Tables } from '../store/tables.ts'

/** What users can change of their own, as it stood when the server started. */
export type Accounts = Awaited<ReturnType<typeof readAccounts>>

export async function readAccounts(queries: Queries) {
  return {
    users: await queries.selectFrom('users').selectAll().execute(),
    factors: await queries.selectFrom('factors').selectAll().execute(),
    links: await queries.selectFrom('identity_links').selectAll().execute(),
    memberships: await queries.selectFrom('group_members').selectAll().execute(),
  }
}

/** The config must be applied afterwards, since it may have changed since the start. */
export async function restoreAccounts(tx: Queries, before: Accounts): Promise<void> {
  await restoreUsers(tx, before.users)

  await tx.deleteFrom('factors').execute()
  for (const row of before.factors) await tx.insertInto('factors').values(row).execute()

  await tx.deleteFrom('identity_links').execute()
  for (const row of before.links) await tx.insertInto('identity_links').values(row).execute()

  const groups = await tx.selectFrom('groups').select('id').execute()
  const groupIds = new Set(groups.map(({ id }) => id))
  await tx.deleteFrom('group_members').execute()
  for (const row of before.memberships) {
    if (groupIds.has(row.group_id)) await tx.insertInto('group_members').values(row).execute()
  }
}

async function restoreUsers(tx: Queries, before: Selectable<Tables['users']>[]): Promise<void> {
  const earlier = new Map(before.map((user) => [user.id, user]))
  for (const user of await tx.selectFrom('users').selectAll().execute()) {
    const row = earlier.get(user.id)
    if (!row && user.managed_by !== 'config') {
      // Not deactivated, or the next test could not register the same address.
      await tx.deleteFrom('users').where('id', '=', user.id).execute()
      continue
    }
    // The login stays: only the config changes one, and somebody else may have the old one by now.
    const { login, login_key, short_login_key } = user
    const restored = row
      ? { ...row, login, login_key, short_login_key }
      : { password_hash: user.configured_password_hash }
    await tx.updateTable('users').set(restored).where('id', '=', user.id).execute()
  }
}
