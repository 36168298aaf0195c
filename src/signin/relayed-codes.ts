import type { AuditLog, Author } from '../audit/audit-log.ts'
import { userParty } from '../audit/event.ts'
import type { EventType } from '../audit/event-types.ts'
import type { NewFactor } from '../directory/factors.ts'
import type { User } from '../directory/users.ts'
import { Refusal } from '../http/refusal.ts'
import type { Messenger } from '../messages/messenger.ts'
import type { Installation } from '../registry/installation.ts'
import { randomToken } from '../secrets/random.ts'
import type { Capacity } from '../store/capacity.ts'
import type { Database } from '../store/database.ts'
import { Tickets } from '../store/tickets.ts'
import { type Clock, HOUR } from '../time/clock.ts'
import {
  type Challenge,
  type Occasion,
  type Tools,
  WrongAnswer,
} from './authenticators/authenticator.ts'
import { AUTHENTICATORS } from './authenticators/index.ts'
import { occasionFor } from './authenticators/occasion.ts'
import { totpSetup } from './authenticators/totp.ts'
import type { GuessLimits } from './guess-limits.ts'
import { kindOf } from './proofs.ts'

export const CODE_METHODS = ['totp', 'email', 'sms', 'voice'] as const
export type CodeMethod = (typeof CODE_METHODS)[number]

/** A factor that is being set up, or a code that was sent. A user has one for each method. */
export interface Pending {
  isSetup: boolean
  seed: string
  challenge?: Challenge
  startedAt: number
}

interface Dependencies extends Tools {
  capacity: Capacity
  database: Database
  guessLimits: GuessLimits
  messenger: Messenger
  installation: Installation
  audit: AuditLog
  clock: Clock
}

/**
 * Sets up and checks the codes that an app passes on for its user, outside any sign-in. Tries and
 * messages count together with those of sign-ins.
 */
export class RelayedCodes {
  readonly #deps: Dependencies
  readonly #tickets: Tickets<Pending>
  readonly #user: User
  readonly #author: Author

  constructor(deps: Dependencies, user: User, author: Author) {
    this.#deps = deps
    this.#tickets = new Tickets(deps, `relayed code of ${user.id}`, HOUR)
    this.#user = user
    this.#author = author
  }

  pending(method: CodeMethod): Promise<Pending | undefined> {
    return this.#tickets.find(method)
  }

  async cancel(method: CodeMethod): Promise<void> {
    await this.#tickets.spend(this.#deps.queries, method)
  }

  /** Sends a code if the method has any to send. `phone` is a number that is being set up. */
  async begin(method: CodeMethod, { isSetup, phone }: { isSetup: boolean; phone?: string }) {
    const { database, random, clock } = this.#deps
    const challenge = await this.#send(method, phone)
    const pending = { isSetup, seed: randomToken(random), challenge, startedAt: clock.now() }
    await database.transaction(async (tx) => {
      await this.#tickets.spend(tx, method)
      await this.#tickets.put(tx, method, pending, { userId: this.#user.id })
    })
    return pending
  }

  /** The key for the user's authenticator app. */
  async secretOf(pending: Pending): Promise<string> {
    return (await totpSetup(await this.#occasion('totp', pending))).secret
  }

  /** Returns the factor that the code proves, for the caller to add. */
  async finishSetup(method: CodeMethod, pending: Pending, code: string): Promise<NewFactor> {
    const { enroll } = AUTHENTICATORS[method]
    if (!enroll) throw new Error(`${method} cannot be set up.`)
    const occasion = await this.#occasion(method, pending)
    const { factor } = await this.#counted(method, () => enroll(occasion, this.#deps, code))
    await this.#spend(method, pending)
    return factor
  }

  async verify(method: CodeMethod, code: string): Promise<void> {
    const pending = await this.pending(method)
    const occasion = await this.#occasion(method, pending)
    await this.#counted(method, () => AUTHENTICATORS[method].verify(occasion, this.#deps, code))
    if (pending?.challenge) await this.#spend(method, pending)
    this.#record('user.authentication.auth_via_mfa', method)
  }

  async #send(method: CodeMethod, phone: string | undefined): Promise<Challenge | undefined> {
    const { guessLimits, messenger } = this.#deps
    const { challenge: compose } = AUTHENTICATORS[method]
    if (!compose) return undefined
    const { challenge, message } = await compose(await this.#occasion(method), this.#deps, phone)
    await guessLimits.charge(this.#messageCount())
    await messenger.send(message)
    this.#record('system.factor.challenge', method)
    return challenge
  }

  async #spend(method: CodeMethod, { challenge }: Pending): Promise<void> {
    if (!(await this.#tickets.spend(this.#deps.queries, method))) {
      throw new WrongAnswer('used', 'That code has been used.')
    }
    if (challenge) await this.#deps.guessLimits.refund(this.#messageCount())
  }

  async #counted<Result>(method: CodeMethod, check: () => Promise<Result>): Promise<Result> {
    const { guessLimits } = this.#deps
    const guess = { of: 'factor', login: this.#user.login, kind: kindOf(method) } as const
    try {
      return await guessLimits.counting(guess, check)
    } catch (error) {
      if (error instanceof Refusal) {
        this.#record('user.authentication.auth_via_mfa', method, error.code)
      }
      throw error
    }
  }

  #messageCount() {
    return { of: 'message', login: this.#user.login, kind: 'second' } as const
  }

  #record(type: EventType, method: CodeMethod, failure?: string): void {
    const { actor, origin } = this.#author
    const targets = [userParty(this.#user)]
    this.#deps.audit.enqueue({ type, actor, targets, failure, facts: { method } }, origin)
  }

  async #occasion(method: CodeMethod, pending?: Pending): Promise<Occasion> {
    const { queries, factors } = this.#deps
    return occasionFor(this.#deps, method, {
      user: this.#user,
      seed: pending?.seed ?? '',
      token: '',
      challenge: pending?.challenge,
      origin: this.#author.origin,
      factors: await factors.ofUser(queries, this.#user.id),
    })
  }
}
