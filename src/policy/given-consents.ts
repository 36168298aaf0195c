import { idFromNames } from '../secrets/ids.ts'
import type { Queries } from '../store/tables.ts'

/** One scope that a user has let one client have. */
export interface Consent {
  id: string
  userId: string
  clientId: string
  serverId: string
  scope: string
  givenAt: number
}

export async function consentsOf(queries: Queries, userId: string): Promise<Consent[]> {
  const rows = await queries
    .selectFrom('consents')
    .select(['client_id as clientId', 'server_id as serverId', 'scope', 'decided_at as givenAt'])
    .where((row) => row.and({ user_id: userId, granted: 1 }))
    .execute()
  return rows.map((row) => {
    const id = idFromNames('consent', userId, row.clientId, row.serverId, row.scope)
    return { id, userId, ...row }
  })
}

/** False if it is gone already. A refusal that has taken its place stays. */
export async function deleteConsent(tx: Queries, { userId, clientId, serverId, scope }: Consent) {
  const parties = { user_id: userId, client_id: clientId, server_id: serverId }
  const { numDeletedRows } = await tx
    .deleteFrom('consents')
    .where((row) => row.and({ ...parties, scope, granted: 1 }))
    .executeTakeFirstOrThrow()
  return numDeletedRows > 0n
}
