import type { Queries } from '../store/tables.ts'

// How much hangs on a server, for a warning before it is taken away.

export function countGrantsAt(queries: Queries, serverId: string, now: number) {
  return queries
    .selectFrom('grants')
    .select(({ fn }) => [
      fn.count<number>('user_id').distinct().as('users'),
      fn.count<number>('client_id').distinct().as('clients'),
    ])
    .where('server_id', '=', serverId)
    .where('revoked_at', 'is', null)
    .where('expires_at', '>', now)
    .executeTakeFirstOrThrow()
}

export async function countConsentingUsers(
  queries: Queries,
  of: { server_id: string; scope?: string },
): Promise<number> {
  const { users } = await queries
    .selectFrom('consents')
    .select(({ fn }) => fn.count<number>('user_id').distinct().as('users'))
    .where((row) => row.and({ ...of, granted: 1 }))
    .executeTakeFirstOrThrow()
  return users
}
