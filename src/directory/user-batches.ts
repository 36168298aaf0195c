import type { Queries } from '../store/tables.ts'
import { noteMembersChanged, noteUsedByApi } from './groups.ts'
import { nameKey } from './names.ts'
import { firstStatusColumns } from './user-times.ts'
import { profileColumns, type UserRecord } from './users.ts'

// Many users in one statement, for an import.

const MEMBERSHIPS_PER_STATEMENT = 500

interface NewUser extends UserRecord {
  passwordHash: string | null
  groupIds: string[]
}

/** The stored users who have the id or the login of one of these. */
export function findNamesakes(queries: Queries, users: UserRecord[]) {
  const ids = users.map(({ id }) => id)
  const keys = users.map(({ login }) => nameKey(login))
  return queries
    .selectFrom('users')
    .select(['id', 'login'])
    .where((row) => row.or([row('id', 'in', ids), row('login_key', 'in', keys)]))
    .execute()
}

export async function insertUsers(tx: Queries, users: NewUser[], now: number): Promise<void> {
  const rows = users.map((user) => ({
    id: user.id,
    managed_by: 'api' as const,
    created_at: now,
    password_hash: user.passwordHash,
    password_changed_at: user.passwordHash === null ? null : now,
    ...profileColumns(user, now),
    ...firstStatusColumns(user.status, now),
  }))
  await tx.insertInto('users').values(rows).execute()

  const memberships = users.flatMap(({ id, groupIds }) =>
    groupIds.map((groupId) => ({ group_id: groupId, user_id: id })),
  )
  for (let start = 0; start < memberships.length; start += MEMBERSHIPS_PER_STATEMENT) {
    const slice = memberships.slice(start, start + MEMBERSHIPS_PER_STATEMENT)
    await tx.insertInto('group_members').values(slice).execute()
  }
}

/** Call it for each group that `insertUsers` gave members. */
export async function noteFilled(tx: Queries, groupId: string, now: number): Promise<void> {
  await noteMembersChanged(tx, groupId, now)
  await noteUsedByApi(tx, groupId)
}
