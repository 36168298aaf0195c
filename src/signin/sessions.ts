import type { AuditLog, Change } from '../audit/audit-log.ts'
import { clientParty, type Party, userParty } from '../audit/event.ts'
import { findUser, type User } from '../directory/users.ts'
import type { Origin } from '../http/trace.ts'
import { isActive } from '../registry/documents.ts'
import type { IdentityProviders } from '../registry/identity-providers.ts'
import type { Installation } from '../registry/installation.ts'
import { hashToken } from '../secrets/digest.ts'
import { randomId } from '../secrets/ids.ts'
import { type Random, randomToken } from '../secrets/random.ts'
import type { Database } from '../store/database.ts'
import { prepared } from '../store/prepared.ts'
import type { Queries } from '../store/tables.ts'
import { withdrawTicketsOf } from '../store/tickets.ts'
import { type Clock, MINUTE } from '../time/clock.ts'
import { type AppSession, endAppSessions } from './logout/app-sessions.ts'
import { lastProvenAt, type Proof, summarizeProofs } from './proofs.ts'
import type { Authentication } from './sign-in-state.ts'

export interface Session {
  id: string
  user: User
  proofs: Proof[]
  /** How the user proved who they are (RFC 8176). */
  amr: string[]
  signedInAt: number
  providerId?: string
}

/** The browser that a session is for. */
export interface Browser {
  /** The app that sent the user here. */
  client?: { id: string; name: string }
  replacedToken?: string
}

interface Dependencies {
  database: Database
  queries: Queries
  installation: Installation
  identityProviders: IdentityProviders
  audit: AuditLog
  clock: Clock
  random: Random
}

const sessionBy = (column: 'id' | 'token_hash') =>
  prepared((queries, { value }: { value: string }) =>
    queries.selectFrom('sessions').selectAll().where(column, '=', value),
  )

const SESSION_BY = { id: sessionBy('id'), token_hash: sessionBy('token_hash') }

const noteUse = prepared((tx, use: { id: string; now: number; expiresAt: number }) =>
  tx
    .updateTable('sessions')
    .set({ last_used_at: use.now, expires_at: use.expiresAt })
    .where('id', '=', use.id),
)

// The update changes nothing. It locks the row.
const lockRow = prepared((tx, { id }: { id: string }) =>
  tx
    .updateTable('sessions')
    .set((row) => ({ last_used_at: row.ref('last_used_at') }))
    .where('id', '=', id),
)

/** Browser sessions. One serves every app and every server. */
export class Sessions {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** Returns the cookie's value, which is always new: the browser's earlier one is dead. */
  async start(authentication: Authentication, browser: Browser, origin: Origin): Promise<string> {
    const { audit, installation, random } = this.#deps
    const { user, proofs } = authentication
    const { amr } = summarizeProofs(proofs)
    const signedInAt = lastProvenAt(proofs)
    const { client, replacedToken } = browser
    const { lifetime, idleTimeout } = (await installation.settings()).sessions
    const token = randomToken(random)

    await audit.commit({ actor: userParty(user), origin }, async (change) => {
      const { tx, now, record } = change
      await authentication.spend(tx)
      const keptId = replacedToken && (await replace(change, replacedToken, user))
      const id = keptId || randomId('session', random)
      await tx
        .insertInto('sessions')
        .values({
          id,
          token_hash: hashToken(token),
          user_id: user.id,
          proofs: JSON.stringify(proofs),
          address: origin.address,
          user_agent: origin.userAgent,
          signed_in_at: signedInAt,
          last_used_at: now,
          expires_at: Math.min(signedInAt + lifetime, now + idleTimeout),
        })
        .execute()
      const targets = client && [clientParty(client)]
      record({ type: 'user.session.start', targets, facts: { sessionId: id, amr } })
    })
    return token
  }

  /** The live session of an active user. Finding it counts as use, unless `renew` is false. */
  async find(token: string | undefined, use?: { renew: boolean }): Promise<Session | undefined> {
    return token === undefined ? undefined : this.#findBy('token_hash', hashToken(token), use)
  }

  /** For an administrator. Apps know the id too, so it proves nothing. */
  findById(id: string, use: { renew: boolean }): Promise<Session | undefined> {
    return this.#findBy('id', id, use)
  }

  async #findBy(
    column: keyof typeof SESSION_BY,
    value: string,
    use?: { renew: boolean },
  ): Promise<Session | undefined> {
    const { database, queries, installation, clock } = this.#deps
    const row = await SESSION_BY[column].first(queries, { value })
    if (!row) return undefined

    const now = clock.now()
    const { lifetime, idleTimeout } = (await installation.settings()).sessions
    const endAfterUseAt = (time: number) =>
      Math.min(row.signed_in_at + lifetime, time + idleTimeout)
    if (now >= Math.min(row.expires_at, endAfterUseAt(row.last_used_at))) return undefined
    const user = await findUser(queries, row.user_id)
    if (user?.status !== 'ACTIVE') return undefined

    // Not on every request: a write costs a sync to disk.
    if (use?.renew ?? now - row.last_used_at >= Math.min(MINUTE, idleTimeout / 10)) {
      const renewal = { id: row.id, now, expiresAt: endAfterUseAt(now) }
      await database.write((tx) => noteUse.run(tx, renewal))
    }
    const proofs: Proof[] = JSON.parse(row.proofs)
    const summary = summarizeProofs(proofs)
    const { providerId } = summary
    if (providerId && !isActive(await this.#deps.identityProviders.find(providerId))) {
      return undefined
    }
    return { id: row.id, user, proofs, ...summary }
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

  /** Returns the apps that had signed in through it, and want to hear. */
  end(session: Session, origin: Origin): Promise<AppSession[]> {
    const author = { actor: userParty(session.user), origin }
    return this.#deps.audit.commit(author, (change) => endSession(change, session))
  }
}

/** `targets` names the user, where somebody else ends their session. */
export async function endSession(change: Change, { id, user }: Session, targets?: Party[]) {
  await change.tx.deleteFrom('sessions').where('id', '=', id).execute()
  change.record({ type: 'user.session.end', targets, facts: { sessionId: id } })
  return endAppSessions(change, user.id, [id])
}

/** The same user keeps the session's id, since their apps know the session by it. */
async function replace(change: Change, token: string, user: User): Promise<string | undefined> {
  const old = await change.tx
    .deleteFrom('sessions')
    .where('token_hash', '=', hashToken(token))
    .returning(['id', 'user_id'])
    .executeTakeFirst()
  if (old?.user_id === user.id) return old.id
  if (old) await endAppSessions(change, old.user_id, [old.id])
  return undefined
}

/** Holds off a sign-out until `tx` ends. False if the session has ended. */
export async function holdSession(tx: Queries, { id }: Session): Promise<boolean> {
  return (await lockRow.run(tx, { id })) === 1
}

/** Kills the session's cookie, and makes `token` the new one. False if the session has ended. */
export async function replaceSessionToken(tx: Queries, { id }: Session, token: string) {
  const { numUpdatedRows } = await tx
    .updateTable('sessions')
    .set({ token_hash: hashToken(token) })
    .where('id', '=', id)
    .executeTakeFirstOrThrow()
  return numUpdatedRows === 1n
}

export async function endSessionsOf(
  change: Change,
  user: { id: string; login: string },
  keptId?: string,
) {
  await withdrawTicketsOf(change.tx, user.id)
  const ended = await change.tx
    .deleteFrom('sessions')
    .where('user_id', '=', user.id)
    .where('id', '<>', keptId ?? '')
    .returning('id')
    .execute()
  const ids = ended.map(({ id }) => id)
  await endAppSessions(change, user.id, ids, { andAllOthers: true })
  if (ids.length > 0) change.record({ type: 'user.session.clear', targets: [userParty(user)] })
}
