import type { AuditLog } from '../../audit/audit-log.ts'
import { userParty } from '../../audit/event.ts'
import { passwordHashesOf, swapPasswordHash } from '../../directory/user-passwords.ts'
import { MAY_SIGN_IN } from '../../directory/user-statuses.ts'
import {
  findCredentials,
  findUser,
  moveStatus,
  type User,
  type UserStatus,
} from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Trace } from '../../http/trace.ts'
import type { Outbound } from '../../outbound/outbound.ts'
import type { Installation } from '../../registry/installation.ts'
import { secretsMatch } from '../../secrets/digest.ts'
import {
  hashPassword,
  MAX_PASSWORD_LENGTH,
  type PasswordCost,
  verifyPassword,
} from '../../secrets/passwords.ts'
import { isImportedPassword } from '../../secrets/stored-passwords.ts'
import type { Vault } from '../../secrets/vault.ts'
import type { Queries } from '../../store/tables.ts'
import { revokeGrants } from '../../tokens/grant-revocation.ts'
import type { GuessLimits } from '../guess-limits.ts'
import { HashQueue } from './hash-queue.ts'
import { askOldOrg } from './old-org.ts'
import { matchPassword, type PasswordMatch } from './password-match.ts'

export interface PasswordAttempt {
  login: string
  password: string
  /** Left out by callers that are no browser of ours. */
  browser?: string
  /** What an earlier sign-in left in this browser. */
  browserProof?: string
}

export interface VerifiedPassword {
  user: User
  browserProof: string
  /** Refuses if the password has changed since, and holds off a change until `tx` ends. */
  requireCurrent(tx: Queries): Promise<void>
}

type Caller = Pick<Trace, 'origin' | 'user'>

interface Checked {
  account: { id: string; login: string }
  stored: string
  match: PasswordMatch
}

interface Dependencies {
  url: string
  installation: Installation
  outbound: Outbound
  audit: AuditLog
  queries: Queries
  vault: Vault
  guessLimits: GuessLimits
  passwordCost: PasswordCost
  maxRequests: number
}

export class PasswordAuthenticator {
  readonly queue: HashQueue
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
    this.queue = new HashQueue(deps.maxRequests)
  }

  /** An unknown login, a suspended user and a wrong password cost and answer the same. */
  async verify(attempt: PasswordAttempt, trace: Caller): Promise<VerifiedPassword> {
    const { queries, guessLimits } = this.#deps
    const { guess, ...checked } = await this.queue.run(() => this.#check(attempt, trace))
    const { account, stored, match } = checked
    const hash = match.kind === 'own' ? stored : await this.#adopt(checked, attempt.password, trace)
    const user = requireAdmitted(account.login, await findUser(queries, account.id))
    await guessLimits.refund(guess)
    return this.chosen(user, hash, attempt.browser ?? '')
  }

  /** Tied to the password's hash, so that a new password forgets every browser. */
  browserProof(browser: string, passwordHash: string): string {
    return this.#deps.vault.digest('known-browser', browser, passwordHash)
  }

  hash(password: string): Promise<string> {
    return this.queue.run(() => hashPassword(password, this.#deps.passwordCost))
  }

  /** Counts no guess, so it is only for a caller who has shown the password. */
  async isPresent(user: User, password: string): Promise<boolean> {
    const { current } = await passwordHashesOf(this.#deps.queries, user.id)
    return current !== null && this.#isHashOf(password, current)
  }

  /** Whoever has just chosen a password, in this browser, has shown that they know it. */
  chosen(user: User, passwordHash: string, browser: string): VerifiedPassword {
    return {
      user,
      browserProof: this.browserProof(browser, passwordHash),
      requireCurrent: (tx) => holdPassword(tx, user, passwordHash),
    }
  }

  /** Counts the guess, and does all the slow work that this server has to do for it. */
  async #check({ login, password, browser = '', browserProof }: PasswordAttempt, trace: Caller) {
    const { queries, guessLimits } = this.#deps
    if (password.length > MAX_PASSWORD_LENGTH) throw failed('The password is too long to be one.')
    const { account, guessKey } = await findCredentials(queries, login)
    trace.user = account && { id: account.id, login: account.login }

    const stored = account?.passwordHash ?? null
    const isKnown = secretsMatch(browserProof ?? '', this.browserProof(browser, stored ?? ''))
    const address = trace.origin.address ?? ''
    const knownBrowser = isKnown ? browser : undefined
    const guess = { of: 'password', login: guessKey, address, knownBrowser } as const

    await guessLimits.charge(guess)
    if (!account || stored === null) {
      await verifyPassword(null, password, this.#deps.passwordCost)
      // The login is not repeated here: it may be a password typed into the wrong field.
      if (!account) throw failed('No user has the login that was typed.')
      throw failed(`${account.login} has no password.`)
    }
    const match = await matchPassword(this.#deps, account.id, stored, password)
    if (!match) throw failed(`The password of ${account.login} is wrong.`)
    requireAdmitted(account.login, account)
    return { account, guess, stored, match }
  }

  /** Gives an imported password our own hash, and returns the hash that the user now has. */
  async #adopt({ account, stored, match }: Checked, password: string, trace: Caller) {
    const { queries, audit } = this.#deps
    // Outside the queue, or a slow org would hold up everybody's sign-in.
    const verdict = match.kind === 'old-org' && (await askOldOrg(this.#deps, account, password))
    if (verdict && !verdict.isRight) throw failed(verdict.cause)

    const party = userParty(account)
    await audit.commit({ actor: party, origin: trace.origin }, async (change) => {
      if (!(await swapPasswordHash(change.tx, account.id, stored, match.ownHash))) return
      const facts = { from: match.kind, ...(verdict && { oldOrgStatus: verdict.status }) }
      change.record({ type: 'user.import.password', targets: [party], facts })
      if (verdict && verdict.status === 'PASSWORD_EXPIRED') {
        await moveStatus(change.tx, account.id, ['ACTIVE'], 'PASSWORD_EXPIRED', change.now)
        await revokeGrants(change, { user_id: account.id }, "its user's password expired")
      }
    })

    const { current } = await passwordHashesOf(queries, account.id)
    if (current === match.ownHash) return current
    // Another sign-in may have been first, with a salt of its own.
    if (current !== null && (await this.#isHashOf(password, current))) return current
    throw justChanged(account.login)
  }

  async #isHashOf(password: string, stored: string): Promise<boolean> {
    if (isImportedPassword(stored)) return false
    return this.queue.run(() => verifyPassword(stored, password, this.#deps.passwordCost))
  }
}

function requireAdmitted<T extends { status: UserStatus }>(login: string, user: T | undefined): T {
  if (user && MAY_SIGN_IN.includes(user.status)) return user
  throw failed(`${login} is ${user?.status.toLowerCase() ?? 'gone'}.`)
}

// A new password ends the user's sessions, and would miss one whose check was still under way.
async function holdPassword(tx: Queries, user: User, passwordHash: string): Promise<void> {
  // The swap changes nothing. It locks the row.
  if (!(await swapPasswordHash(tx, user.id, passwordHash, passwordHash))) {
    throw justChanged(user.login)
  }
}

function justChanged(login: string): Refusal {
  return failed(`The password of ${login} has just been changed.`)
}

function failed(cause: string): Refusal {
  return new Refusal('invalid_grant', 'The username or password is not right.', { cause })
}
