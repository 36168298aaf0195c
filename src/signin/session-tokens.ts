import type { AuditLog } from '../audit/audit-log.ts'
import { userParty } from '../audit/event.ts'
import { findUser } from '../directory/users.ts'
import { Refusal } from '../http/refusal.ts'
import type { Origin, Trace } from '../http/trace.ts'
import type { Random } from '../secrets/random.ts'
import type { Vault } from '../secrets/vault.ts'
import type { Capacity } from '../store/capacity.ts'
import type { Queries } from '../store/tables.ts'
import { Tickets } from '../store/tickets.ts'
import { type Clock, MINUTE } from '../time/clock.ts'
import { type Proof, summarizeProofs } from './proofs.ts'
import { auditUserRefusal } from './refusal-audit.ts'
import type { Browser, Sessions } from './sessions.ts'
import type { Authentication } from './sign-in-state.ts'

const LIFETIME = 5 * MINUTE

interface Content {
  userId: string
  proofs: Proof[]
}

interface Dependencies {
  capacity: Capacity
  queries: Queries
  vault: Vault
  clock: Clock
  random: Random
  sessions: Sessions
  audit: AuditLog
}

/** Okta's session token: a sign-in that was made by API, and that a browser turns into a session. */
export class SessionTokens {
  readonly #deps: Dependencies
  readonly #tickets: Tickets<Content>

  constructor(deps: Dependencies) {
    this.#deps = deps
    this.#tickets = new Tickets(deps, 'session-token', LIFETIME)
  }

  issue({ user, proofs, spend }: Authentication, origin: Origin) {
    const author = { actor: userParty(user), origin }
    return this.#deps.audit.commit(author, async ({ tx, now, record }) => {
      await spend(tx)
      const token = await this.#tickets.issue(tx, { userId: user.id, proofs }, { userId: user.id })
      record({ type: 'user.authentication.verify', facts: { amr: summarizeProofs(proofs).amr } })
      return { token, expiresAt: now + LIFETIME }
    })
  }

  /** Spends the token, and returns the cookie's value for the new session. */
  async redeem(token: string, browser: Browser, trace: Trace): Promise<string> {
    try {
      return await this.#redeem(token, browser, trace)
    } catch (error) {
      if (!(error instanceof BadSessionToken)) throw error
      auditUserRefusal(this.#deps.audit, 'user.session.start', error, trace)
      throw error
    }
  }

  async #redeem(token: string, browser: Browser, trace: Trace): Promise<string> {
    const { queries, sessions } = this.#deps
    const content = await this.#tickets.find(token)
    const user = content && (await findUser(queries, content.userId))
    if (!content || user?.status !== 'ACTIVE') throw new BadSessionToken()
    trace.user = user

    const spend = async (tx: Queries) => {
      if (!(await this.#tickets.spend(tx, token))) throw new BadSessionToken()
    }
    return sessions.start({ user, proofs: content.proofs, spend }, browser, trace.origin)
  }
}

export class BadSessionToken extends Refusal {
  constructor() {
    super('access_denied', 'This sign-in has expired.', {
      status: 403,
      cause: 'The session token is unknown, used, withdrawn, or more than 5 minutes old.',
      fix: 'Get a new one from /api/v1/authn for each sign-in.',
    })
  }
}
