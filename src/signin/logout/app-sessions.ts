import type { Change } from '../../audit/audit-log.ts'
import { type Client, hearsOfLogout } from '../../registry/clients.ts'
import { hashToken } from '../../secrets/digest.ts'
import { DAY } from '../../time/clock.ts'
import { revokeGrants } from '../../tokens/grant-revocation.ts'
import type { NewGrant } from '../../tokens/grants.ts'

/** As long as the longest browser session. An app's own session may outlive ours. */
const KEPT_FOR = 365 * DAY

/** A user's sign-in to one app. It has no `sessionId` if no browser session was behind it. */
export type AppSession = Pick<NewGrant, 'userId' | 'sessionId' | 'serverId' | 'clientId'>

/** Remembers that an app has signed this user in, if it wants to hear when that ends. */
export async function noteAppSession({ tx, now }: Change, client: Client, grant: NewGrant) {
  if (!hearsOfLogout(client) || !grant.scopes.includes('openid')) return
  const who = columnsOf(grant)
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
  change: Change,
  userId: string,
  sessionIds: string[],
  { andAllOthers = false } = {},
): Promise<AppSession[]> {
  const rows = await change.tx
    .deleteFrom('app_sessions')
    .where('user_id', '=', userId)
    .$if(!andAllOthers, (query) => query.where('session_id', 'in', sessionIds))
    .returning(['session_id as sessionId', 'server_id as serverId', 'client_id as clientId'])
    .execute()

  const ended = rows.map((app) => {
    const sessionId = sessionIds.find((id) => id === app.sessionId) ?? null
    return { ...app, userId, sessionId }
  })
  for (const app of ended) {
    await queueNotice(change, app)
    await revokeUnspentCodes(change, app)
  }
  return ended
}

async function queueNotice({ tx, now }: Change, app: AppSession): Promise<void> {
  const who = columnsOf(app)
  const id = hashToken(JSON.stringify([who, now]))
  await tx
    .insertInto('logout_notices')
    .values({ id, ...who, attempts: 0, created_at: now, due_at: now })
    .onConflict((conflict) => conflict.doNothing())
    .execute()
}

/** Such a code would sign the user in to the app after its notice, and no other notice would come. */
async function revokeUnspentCodes(change: Change, app: AppSession): Promise<void> {
  if (app.sessionId === null) return
  const grants = await change.tx
    .selectFrom('grants')
    .innerJoin('authorization_codes', 'grant_id', 'grants.id')
    .select('grants.id')
    .where((row) => row.and(columnsOf(app)))
    .where('spent_at', 'is', null)
    .where('authorization_codes.expires_at', '>', change.now)
    .execute()
  for (const { id } of grants) {
    await revokeGrants(change, { id }, 'its user signed out before the code was redeemed')
  }
}

function columnsOf({ userId, sessionId, serverId, clientId }: AppSession) {
  return { user_id: userId, session_id: sessionId, server_id: serverId, client_id: clientId }
}
