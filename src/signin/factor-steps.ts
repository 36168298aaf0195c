import type { AuditLog } from '../audit/audit-log.ts'
import { clientParty, userParty } from '../audit/event.ts'
import { refusalEvent } from '../audit/refusals.ts'
import type { FactorMethod } from '../directory/factor-methods.ts'
import { hasSecondFactor } from '../directory/factors.ts'
import { findCredentials, holdUser } from '../directory/users.ts'
import { Refusal } from '../http/refusal.ts'
import type { Trace } from '../http/trace.ts'
import type { Messenger } from '../messages/messenger.ts'
import { shownName } from '../registry/clients.ts'
import type { Installation } from '../registry/installation.ts'
import type { Clock } from '../time/clock.ts'
import type { AccountNotices } from './account-notices.ts'
import { type Occasion, type Tools, WrongAnswer } from './authenticators/authenticator.ts'
import { AUTHENTICATORS } from './authenticators/index.ts'
import { occasionFor } from './authenticators/occasion.ts'
import { newRecoveryCodes } from './authenticators/recovery-code.ts'
import { firstStepCount } from './guess-kinds.ts'
import type { GuessLimits } from './guess-limits.ts'
import { kindOf, withProof } from './proofs.ts'
import { OutOfOrder, SignInExpired, type SignInState } from './sign-in-state.ts'
import type { SignIns } from './sign-ins.ts'

interface Dependencies extends Tools {
  signIns: SignIns
  guessLimits: GuessLimits
  messenger: Messenger
  accountNotices: AccountNotices
  installation: Installation
  audit: AuditLog
  clock: Clock
}

/** The moves of a sign-in that involve a second factor. Each is refused unless it is the next step. */
export class FactorSteps {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** Sends a code or a push, in place of any earlier one. `typed` is a number being set up. */
  async challenge(
    state: SignInState,
    method: FactorMethod,
    trace: Trace,
    typed?: string,
  ): Promise<SignInState> {
    const { signIns, guessLimits, messenger, audit } = this.#deps
    const { challenge: begin } = AUTHENTICATORS[method]
    const isEnrolling = state.step.next === 'enroll' && method !== 'push'
    requireStep(state, isEnrolling ? 'enroll' : 'factor', method)
    if (!begin) throw new OutOfOrder(state, `sending by ${method}`)

    await guessLimits.charge(await this.#countOf('message', state, method))
    const { challenge, message } = await begin(
      await this.#occasion(state, method, trace),
      this.#deps,
      typed,
    )
    // Until something is proved, the caller must not learn that there is a user to send to.
    if (state.proofs.length === 0) messenger.sendLater(message)
    else await messenger.send(message)
    audit.enqueue(
      { type: 'system.factor.challenge', ...partiesOf(state), facts: { method } },
      trace.origin,
    )
    await this.withdrawPush(state)
    return signIns.advance(state, { challenge })
  }

  /** Returns the same state while a push waits for its answer. */
  async verify(
    state: SignInState,
    method: FactorMethod,
    answer: string,
    trace: Trace,
  ): Promise<SignInState> {
    const { signIns, audit, clock } = this.#deps
    requireStep(state, 'factor', method)
    const occasion = await this.#occasion(state, method, trace)
    const check = () => AUTHENTICATORS[method].verify(occasion, this.#deps, answer)
    const qualities = await this.#counted(state, method, trace, check)
    if (qualities === 'pending') return state

    const proofs = withProof(state.proofs, { method, at: clock.now(), ...qualities })
    const advanced = await signIns.advance(state, { proofs, challenge: undefined })
    audit.enqueue(
      { type: 'user.authentication.auth_via_mfa', ...partiesOf(state), facts: { method } },
      trace.origin,
    )
    await this.#forgiveSends(state, method)
    if (method !== 'push') await this.withdrawPush(state)
    if (method === 'recovery') {
      await this.#deps.accountNotices.tell(state.user, 'One of your recovery codes was used.')
    }
    return advanced
  }

  /** Setting a factor up proves it too. A first factor brings recovery codes, where they can be shown. */
  async enroll(state: SignInState, method: FactorMethod, answer: string, trace: Trace) {
    const { signIns, factors, accountNotices, audit, random } = this.#deps
    const { user, standing } = state
    const { enroll } = AUTHENTICATORS[method]
    requireStep(state, 'enroll', method)
    if (!enroll) throw new OutOfOrder(state, `setting up ${method}`)
    const occasion = await this.#occasion(state, method, trace)
    const { factor, ...qualities } = await this.#counted(state, method, trace, () =>
      enroll(occasion, this.#deps, answer),
    )

    const { authenticators } = (await this.#deps.installation.settings()).secondFactor
    const bringsCodes =
      state.way === 'page' && !standing.hasSecondFactor && authenticators.includes('recovery')
    const recovery = bringsCodes ? newRecoveryCodes(random) : undefined
    await audit.commit({ actor: userParty(user), origin: trace.origin }, async (change) => {
      // Or a sign-in without a second factor could add one beside a first that came meanwhile.
      await holdUser(change.tx, user.id)
      if (!standing.hasSecondFactor && hasSecondFactor(await factors.ofUser(change.tx, user.id))) {
        throw new WrongAnswer('used', 'A second step was set up a moment ago. Use that first.')
      }
      await signIns.store(change.tx, state, {
        proofs: withProof(state.proofs, { method, at: change.now, ...qualities }),
        demand: withoutEnrollment(state, method),
        challenge: undefined,
      })
      if (!(await factors.add(change, user, factor))) {
        throw new WrongAnswer('used', 'That is already set up.')
      }
      if (recovery) await factors.replaceRecoveryCodes(change, user, recovery.factors)
    })
    await this.#forgiveSends(state, method)
    await accountNotices.tell(user, 'A new way to sign in was added to your account.')

    const advanced = await signIns.find(state.way, state.token)
    if (!advanced) throw new SignInExpired('The sign-in was ended a moment ago.')
    return { state: advanced, recoveryCodes: recovery?.codes }
  }

  /** Passes over the setup of one more passkey or browser, for a user who has one. */
  keep(state: SignInState, method: FactorMethod): Promise<SignInState> {
    requireStep(state, 'enroll', method)
    if (!state.standing.usable.includes(method)) throw new OutOfOrder(state, 'passing over it')
    return this.#deps.signIns.advance(state, { demand: withoutEnrollment(state, method) })
  }

  /** A push that has been passed over must not stand beside the one that counts. */
  async withdrawPush({ challenge }: SignInState): Promise<void> {
    if (challenge?.method === 'push') await this.#deps.pushPrompts.withdraw(challenge.id)
  }

  /** A try is counted as wrong before it is checked, and a new code leaves the count as it is. */
  async #counted<Result>(
    state: SignInState,
    method: FactorMethod,
    trace: Trace,
    check: () => Promise<Result>,
  ) {
    const { guessLimits, audit } = this.#deps
    const guess =
      AUTHENTICATORS[method].isGuessable && (await this.#countOf('factor', state, method))
    try {
      return await (guess ? guessLimits.counting(guess, check) : check())
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      const event = refusalEvent('user.authentication.auth_via_mfa', error, trace, {
        actedBy: 'user',
      })
      audit.enqueue({ ...event, facts: { ...event.facts, method } }, trace.origin)
      throw error
    }
  }

  async #forgiveSends(state: SignInState, method: FactorMethod): Promise<void> {
    if (state.challenge?.method !== method) return
    await this.#deps.guessLimits.refund(await this.#countOf('message', state, method))
  }

  async #countOf(of: 'factor' | 'message', { user, proofs }: SignInState, method: FactorMethod) {
    if (proofs.length > 0) {
      return { of, login: user.login, kind: of === 'factor' ? kindOf(method) : 'second' }
    }
    const { guessKey } = await findCredentials(this.#deps.queries, user.login)
    return firstStepCount(of, guessKey, method)
  }

  #occasion(state: SignInState, method: FactorMethod, trace: Trace): Promise<Occasion> {
    const { user, client, seed, token, challenge, standing } = state
    trace.user = user
    return occasionFor(this.#deps, method, {
      user,
      seed,
      token,
      challenge,
      origin: trace.origin,
      factors: standing.factors,
      appName: client && shownName(client),
    })
  }
}

function requireStep(state: SignInState, next: 'factor' | 'enroll', method: FactorMethod): void {
  const { step } = state
  if (step.next !== next || !step.methods.includes(method)) {
    throw new OutOfOrder(state, `${next} by ${method}`)
  }
}

function withoutEnrollment({ demand }: SignInState, method: FactorMethod) {
  return { ...demand, enroll: demand.enroll?.filter((entry) => !entry.includes(method)) }
}

function partiesOf({ user, client }: SignInState) {
  return { actor: userParty(user), targets: client && [clientParty(client)] }
}
