import type { AuditLog } from '../audit/audit-log.ts'
import { userParty } from '../audit/event.ts'
import type { Factor, Factors } from '../directory/factors.ts'
import { MAY_CHOOSE_PASSWORD } from '../directory/user-statuses.ts'
import { findUser, type User } from '../directory/users.ts'
import type { Origin } from '../http/trace.ts'
import { hashToken, secretsMatch } from '../secrets/digest.ts'
import type { Queries } from '../store/tables.ts'
import type { Clock } from '../time/clock.ts'

/** What the user is shown of the sign-in that asks. */
interface Details {
  appName: string
  browser: string
  address: string
  startedAt: number
}

export interface PushPrompt extends Details {
  id: string
  user: User
}

/** A browser, as the push factor of one user. */
interface Approver {
  user: User
  factor: Factor
}

interface Dependencies {
  queries: Queries
  factors: Factors
  audit: AuditLog
  clock: Clock
}

/** Sign-ins that wait for an enrolled browser's answer. That browser's cookie is all that it needs. */
export class PushPrompts {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  async open(
    userId: string,
    challenge: { id: string; code: string; expiresAt: number },
    details: Details,
  ) {
    await this.#deps.queries
      .insertInto('push_prompts')
      .values({
        id: hashToken(challenge.id),
        user_id: userId,
        number: challenge.code,
        details: JSON.stringify(details),
        status: 'pending',
        expires_at: challenge.expiresAt,
      })
      .execute()
  }

  async statusOf(challengeId: string) {
    const row = await this.#deps.queries
      .selectFrom('push_prompts')
      .select('status')
      .where('id', '=', hashToken(challengeId))
      .executeTakeFirst()
    return row?.status
  }

  /** Takes a prompt off the list, once no sign-in waits for its answer. */
  async withdraw(challengeId: string): Promise<void> {
    await this.#deps.queries
      .deleteFrom('push_prompts')
      .where('id', '=', hashToken(challengeId))
      .execute()
  }

  /** `user` has set a browser up under a new cookie. Its other users move along, and the old one dies. */
  async replaceCookie(user: User, cookies: { old: string; fresh: string }, origin: Origin) {
    const { audit, factors } = this.#deps
    await audit.commit({ actor: userParty(user), origin }, async (change) => {
      for (const factor of await factors.withLookupKey(change.tx, 'push', hashToken(cookies.old))) {
        if (factor.userId === user.id) await factors.remove(change, user, factor)
        else await factors.setLookupKey(change.tx, factor, hashToken(cookies.fresh))
      }
    })
  }

  /** Who has set up the browser that holds this cookie. A push may be the step before a new password. */
  async approversBy(cookie: string | undefined): Promise<Approver[]> {
    const { queries, factors } = this.#deps
    if (!cookie) return []
    const approvers: Approver[] = []
    for (const factor of await factors.withLookupKey(queries, 'push', hashToken(cookie))) {
      const user = await findUser(queries, factor.userId)
      if (user && MAY_CHOOSE_PASSWORD.includes(user.status)) approvers.push({ user, factor })
    }
    return approvers
  }

  /** The newest is first. */
  async waitingFor({ user }: Approver): Promise<PushPrompt[]> {
    const rows = await this.#pending(this.#deps.queries, user)
      .select(['id', 'details'])
      .orderBy('expires_at', 'desc')
      .execute()
    return rows.map((row) => ({ id: row.id, user, ...JSON.parse(row.details) }))
  }

  /** There is one try: a wrong number denies, and so does none. Nothing if no such prompt waits. */
  answer({ user, factor }: Approver, id: string, number: string | undefined, origin: Origin) {
    const { audit, factors } = this.#deps
    return audit.commit({ actor: userParty(user), origin }, async ({ tx, now, record }) => {
      const prompt = await this.#pending(tx, user)
        .select('number')
        .where('id', '=', id)
        .executeTakeFirst()
      if (!prompt || !(await factors.use(tx, factor, now))) return undefined
      const status = secretsMatch(number ?? '', prompt.number) ? 'approved' : 'denied'
      const { numUpdatedRows } = await tx
        .updateTable('push_prompts')
        .set({ status })
        .where((row) => row.and({ id, status: 'pending' }))
        .executeTakeFirstOrThrow()
      if (numUpdatedRows === 0n) return undefined
      if (status === 'denied') {
        const cause =
          number === undefined ? 'The user chose Deny.' : 'The user typed another number.'
        record({
          type: 'user.mfa.okta_verify.deny_push',
          failure: 'access_denied',
          facts: { cause },
        })
      }
      return status
    })
  }

  #pending(queries: Queries, user: User) {
    return queries
      .selectFrom('push_prompts')
      .where((row) => row.and({ user_id: user.id, status: 'pending' }))
      .where('expires_at', '>', this.#deps.clock.now())
  }
}
