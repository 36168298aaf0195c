import type { Change } from '../../audit/audit-log.ts'
import { type Client, hearsOfLogout } from '../../registry/clients.ts'
import { hashToken } from '../../secrets/digest.ts'
import { DAY } from '../../time/clock.ts'
import type { NewGrant } from '../../tokens/grants.ts'

/** As long as the longest browser session. An app's own session may outlive ours. */
const KEPT_FOR = 365 * DAY

export interface AppSession {
  serverId: string
  clientId: string
}

/** Remembers that an app has signed this user in, if it wants to hear when that ends. */
export async function noteAppSession({ tx, now }: Change, client: Client, grant: NewGrant) {
  if (!hearsOfLogout(client) || !grant.scopes.includes('openid')) return
  const who = {
    user_id: grant.userId,
    session_id: grant.sessionId,
    server_id: grant.serverId,
    client_id: client.id,
  }
  const expiry = { expires_at: now + KEPT_FOR }
  await tx
    .insertInto('app_sessions')
    .values({ id: hashToken(JSON.stringify(who)), ...who, ...expiry })
    .onConflict((conflict) => conflict.column('id').doUpdateSet(expiry))
    .execute()
}

/**
 * Queues a notice for each app of these browser sessions, in the transaction that ends them. With
 * `andAllOthers`, the user's other apps get one notice each, which names the user alone.
 */
export async function endAppSessions(
  { tx, now }: Change,
  userId: string,
  sessionIds: string[],
  { andAllOthers = false } = {},
): Promise<AppSession[]> {
  const ended = await tx
    .deleteFrom('app_sessions')
    .where('user_id', '=', userId)
    .$if(!andAllOthers, (query) => query.where('session_id', 'in', sessionIds))
    .returning(['user_id', 'session_id', 'server_id', 'client_id'])
    .execute()

  for (const row of ended) {
    const isNamed = row.session_id !== null && sessionIds.includes(row.session_id)
    const notice = { ...row, session_id: isNamed ? row.session_id : null }
    const id = hashToken(JSON.stringify([notice, now]))
    await tx
      .insertInto('logout_notices')
      .values({ id, ...notice, attempts: 0, created_at: now, due_at: now })
      .onConflict((conflict) => conflict.doNothing())
      .execute()
  }
  return ended.map((row) => ({ serverId: row.server_id, clientId: row.client_id }))
}
