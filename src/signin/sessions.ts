import type { AuditLog, Change } from '../audit/audit-log.ts'
import { clientParty, userParty } from '../audit/event.ts'
import { findUser, type User } from '../directory/users.ts'
import type { Origin } from '../http/trace.ts'
import type { Installation } from '../registry/installation.ts'
import { hashToken } from '../secrets/digest.ts'
import { randomId } from '../secrets/ids.ts'
import { type Random, randomToken } from '../secrets/random.ts'
import type { Queries } from '../store/tables.ts'
import { type Clock, MINUTE } from '../time/clock.ts'

export interface Session {
  id: string
  user: User
  /** How the user proved who they are (RFC 8176). */
  amr: string[]
  signedInAt: number
}

interface SignIn {
  user: User
  amr: string[]
  /** The app that sent the user here. */
  client?: { id: string; name: string }
  replacedToken?: string
  /** Refuses if what the user proved themselves with has been withdrawn since it was checked. */
  requireCurrent(tx: Queries): Promise<void>
}

interface Dependencies {
  queries: Queries
  installation: Installation
  audit: AuditLog
  clock: Clock
  random: Random
}

/** Browser sessions. One serves every app and every server. */
export class Sessions {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** Returns the cookie's value, which is always new: the browser's earlier session ends. */
  async start(signIn: SignIn, origin: Origin): Promise<string> {
    const { audit, installation, random } = this.#deps
    const { user, amr, client, replacedToken } = signIn
    const { lifetime, idleTimeout } = (await installation.settings()).sessions
    const id = randomId('session', random)
    const token = randomToken(random)

    await audit.commit({ actor: userParty(user), origin }, async ({ tx, now, record }) => {
      await signIn.requireCurrent(tx)
      if (replacedToken) {
        await tx.deleteFrom('sessions').where('token_hash', '=', hashToken(replacedToken)).execute()
      }
      await tx
        .insertInto('sessions')
        .values({
          id,
          token_hash: hashToken(token),
          user_id: user.id,
          amr: JSON.stringify(amr),
          signed_in_at: now,
          last_used_at: now,
          expires_at: now + Math.min(lifetime, idleTimeout),
        })
        .execute()
      const targets = client && [clientParty(client)]
      record({ type: 'user.session.start', targets, facts: { sessionId: id, amr } })
    })
    return token
  }

  /** The live session of an active user. Finding it counts as use. */
  async find(token: string | undefined): Promise<Session | undefined> {
    if (token === undefined) return undefined
    const { queries, installation, clock } = this.#deps
    const row = await queries
      .selectFrom('sessions')
      .selectAll()
      .where('token_hash', '=', hashToken(token))
      .executeTakeFirst()
    if (!row) return undefined

    const now = clock.now()
    const { lifetime, idleTimeout } = (await installation.settings()).sessions
    const endAfterUseAt = (time: number) =>
      Math.min(row.signed_in_at + lifetime, time + idleTimeout)
    if (now >= Math.min(row.expires_at, endAfterUseAt(row.last_used_at))) return undefined
    const user = await findUser(queries, row.user_id)
    if (user?.status !== 'ACTIVE') return undefined

    // Not on every request: a write costs a sync to disk.
    if (now - row.last_used_at >= Math.min(MINUTE, idleTimeout / 10)) {
      await queries
        .updateTable('sessions')
        .set({ last_used_at: now, expires_at: endAfterUseAt(now) })
        .where('id', '=', row.id)
        .execute()
    }
    return { id: row.id, user, amr: JSON.parse(row.amr), signedInAt: row.signed_in_at }
  }

  /** When the session will end if it is not used again; nothing once it is gone. */
  async expiryOf(id: string): Promise<number | undefined> {
    const row = await this.#deps.queries
      .selectFrom('sessions')
      .select('expires_at')
      .where('id', '=', id)
      .executeTakeFirst()
    return row?.expires_at
  }

  async end({ id, user }: Session, origin: Origin): Promise<void> {
    await this.#deps.audit.commit({ actor: userParty(user), origin }, async ({ tx, record }) => {
      await tx.deleteFrom('sessions').where('id', '=', id).execute()
      record({ type: 'user.session.end', facts: { sessionId: id } })
    })
  }
}

export async function endSessionsOf(change: Change, user: { id: string; login: string }) {
  const { numDeletedRows } = await change.tx
    .deleteFrom('sessions')
    .where('user_id', '=', user.id)
    .executeTakeFirstOrThrow()
  if (numDeletedRows > 0) change.record({ type: 'user.session.clear', targets: [userParty(user)] })
}
