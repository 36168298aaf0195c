import { MAY_CHOOSE_PASSWORD, MAY_SIGN_IN } from '../directory/user-statuses.ts'
import { findUser, type User } from '../directory/users.ts'
import type { Sender } from '../http/senders.ts'
import type { Client, Clients } from '../registry/clients.ts'
import { type Random, randomToken } from '../secrets/random.ts'
import type { Vault } from '../secrets/vault.ts'
import type { Capacity } from '../store/capacity.ts'
import type { Database } from '../store/database.ts'
import type { Queries } from '../store/tables.ts'
import { Tickets } from '../store/tickets.ts'
import { type Clock, MINUTE } from '../time/clock.ts'
import { SignInExpired, type SignInState, type StoredSignIn, type Way } from './sign-in-state.ts'
import type { Standings } from './standings.ts'
import { nextStep } from './steps.ts'

const LIFETIME = 15 * MINUTE

/** The first thing that is known of a sign-in. */
interface Beginning extends Pick<StoredSignIn, 'proofs' | 'demand' | 'sessionId' | 'order'> {
  user: User
  client?: Client
  /** Who pays for storing it while its user has proved nothing. */
  sender?: Sender
  /** Left out: a new one. What was stored under it before is replaced. */
  token?: string
  /** Refuses if what the proofs rest on has been withdrawn since it was checked. */
  requireCurrent(tx: Queries): Promise<void>
}

interface Dependencies {
  capacity: Capacity
  database: Database
  queries: Queries
  clients: Clients
  standings: Standings
  vault: Vault
  clock: Clock
  random: Random
}

/**
 * The one state machine behind the pages, the direct grants and /api/v1/authn. It stores only what has
 * been proved. The next step is worked out anew each time, so none can be skipped or go stale.
 */
export class SignIns {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** One that is done at once is never stored. */
  async begin(
    way: Way,
    { user, client, sender, token: given, requireCurrent, ...known }: Beginning,
  ): Promise<SignInState> {
    const { database, clock, random } = this.#deps
    const token = given ?? randomToken(random)
    const stored = {
      ...known,
      userId: user.id,
      clientId: client?.id,
      seed: randomToken(random),
      expiresAt: clock.now() + LIFETIME,
    }
    const state = await this.#withStep(way, token, stored, user, client)
    const replace = async (tx: Queries) => {
      await requireCurrent(tx)
      if (given) await this.#tickets(way).spend(tx, token)
    }
    if (state.step.next === 'done') return { ...state, spend: replace }

    await database.transaction(async (tx) => {
      await replace(tx)
      await this.#tickets(way).put(tx, token, stored, { userId: user.id, sender })
    })
    return state
  }

  /** Nothing once it has ended, or its user or client has been switched off. */
  async find(way: Way, token: string): Promise<SignInState | undefined> {
    const { queries, clients } = this.#deps
    const stored = await this.#tickets(way).find(token)
    const user = stored && (await findUser(queries, stored.userId))
    const admitted = stored?.demand.resetToken === undefined ? MAY_SIGN_IN : MAY_CHOOSE_PASSWORD
    if (!stored || !user || !admitted.includes(user.status)) return undefined
    const client = stored.clientId === undefined ? undefined : await clients.find(stored.clientId)
    if (stored.clientId !== undefined && client?.status !== 'active') return undefined
    return this.#withStep(way, token, stored, user, client)
  }

  /** Stores a step's outcome, and works out the next step. */
  async advance(
    state: SignInState,
    changes: Partial<Pick<StoredSignIn, 'proofs' | 'demand' | 'challenge'>>,
  ): Promise<SignInState> {
    const stored = await this.store(this.#deps.queries, state, changes)
    return this.#withStep(state.way, state.token, stored, state.user, state.client)
  }

  /** As `advance`, inside a caller's transaction. */
  async store(
    tx: Queries,
    state: SignInState,
    changes: Partial<StoredSignIn>,
  ): Promise<StoredSignIn> {
    const { userId, clientId, proofs, demand, challenge, seed, sessionId, order, expiresAt } = state
    const stored = {
      userId,
      clientId,
      proofs,
      demand,
      challenge,
      seed,
      sessionId,
      order,
      expiresAt,
      ...changes,
    }
    if (await this.#tickets(state.way).update(tx, state.token, stored, userId)) return stored
    throw endedMeanwhile()
  }

  async cancel(way: Way, token: string): Promise<void> {
    await this.#tickets(way).spend(this.#deps.queries, token)
  }

  async #withStep(
    way: Way,
    token: string,
    stored: StoredSignIn,
    user: User,
    client?: Client,
  ): Promise<SignInState> {
    const standing = await this.#deps.standings.of(user, client)
    const step = nextStep(stored.proofs, standing, stored.demand, this.#deps.clock.now())
    const spend = async (tx: Queries) => {
      if (!(await this.#tickets(way).spend(tx, token, user.id))) throw endedMeanwhile()
    }
    return { ...stored, way, token, user, client, standing, step, spend }
  }

  #tickets(way: Way): Tickets<StoredSignIn> {
    return new Tickets(this.#deps, `sign-in by ${way}`, LIFETIME)
  }
}

function endedMeanwhile(): SignInExpired {
  return new SignInExpired('The sign-in was finished or ended a moment ago.')
}
