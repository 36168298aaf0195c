import type { Change } from '../../audit/audit-log.ts'
import type { Installation } from '../../registry/installation.ts'
import type { Queries } from '../../store/tables.ts'
import { withdrawTicketsOf } from '../../store/tickets.ts'
import { describeBrowser } from '../../text/user-agent.ts'
import type { Clock } from '../../time/clock.ts'
import { endAppSessions } from '../logout/app-sessions.ts'
import type { Session } from '../sessions.ts'

/** A session as its user is shown it. */
export interface ListedSession {
  id: string
  browser: string
  address: string | null
  signedInAt: number
  lastUsedAt: number
  isCurrent: boolean
}

interface Dependencies {
  queries: Queries
  installation: Installation
  clock: Clock
}

/** The live sessions of `current`'s user: that one first, then by their last use. */
export async function sessionsBeside(
  deps: Dependencies,
  current: Session,
): Promise<ListedSession[]> {
  return (await liveSessionsOf(deps, current.user.id))
    .map((session) => ({ ...session, isCurrent: session.id === current.id }))
    .sort((one, other) => Number(other.isCurrent) - Number(one.isCurrent))
}

/** By their last use, the latest first. */
export async function liveSessionsOf(deps: Dependencies, userId: string) {
  const now = deps.clock.now()
  const { lifetime, idleTimeout } = (await deps.installation.settings()).sessions
  const rows = await deps.queries
    .selectFrom('sessions')
    .select(['id', 'address', 'user_agent'])
    .select(['signed_in_at as signedInAt', 'last_used_at as lastUsedAt'])
    .where('user_id', '=', userId)
    .where('expires_at', '>', now)
    .where('signed_in_at', '>', now - lifetime)
    .where('last_used_at', '>', now - idleTimeout)
    .orderBy('last_used_at', 'desc')
    .execute()
  return rows.map(({ user_agent, ...row }) => {
    const browser = describeBrowser(user_agent ?? undefined)
    return { ...row, browser }
  })
}

/** False if the user has no other session of that id. */
export async function endOtherSession(change: Change, current: Session, id: string) {
  const ended = await deleteOthers(change, current).where('id', '=', id).execute()
  if (ended.length === 0) return false
  change.record({ type: 'user.session.end', facts: { sessionId: id } })
  await endAppSessions(change, current.user.id, [id])
  return true
}

/** Also ends sign-ins under way, which would become sessions a moment later. */
export async function endAllOtherSessions(change: Change, current: Session): Promise<void> {
  const { user } = current
  await withdrawTicketsOf(change.tx, user.id)
  for (const { id } of await deleteOthers(change, current).execute()) {
    change.record({ type: 'user.session.end', facts: { sessionId: id } })
  }
  // Not only those just ended: an app keeps a user signed in after our own session has expired.
  const known = await change.tx
    .selectFrom('app_sessions')
    .select('session_id')
    .distinct()
    .where('user_id', '=', user.id)
    .where('session_id', '<>', current.id)
    .execute()
  const ids = known.flatMap(({ session_id }) => session_id ?? [])
  if (ids.length > 0) await endAppSessions(change, user.id, ids)
}

function deleteOthers({ tx }: Change, current: Session) {
  return tx
    .deleteFrom('sessions')
    .where('user_id', '=', current.user.id)
    .where('id', '<>', current.id)
    .returning('id')
}
