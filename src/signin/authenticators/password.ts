import { findCredentials, findUser, type User } from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Trace } from '../../http/trace.ts'
import { secretsMatch } from '../../secrets/digest.ts'
import {
  hashPassword,
  MAX_PASSWORD_LENGTH,
  type PasswordCost,
  verifyPassword,
} from '../../secrets/passwords.ts'
import type { Vault } from '../../secrets/vault.ts'
import type { Queries } from '../../store/tables.ts'
import type { GuessLimits } from '../guess-limits.ts'
import { HashQueue } from './hash-queue.ts'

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

interface Dependencies {
  queries: Queries
  vault: Vault
  guessLimits: GuessLimits
  passwordCost: PasswordCost
}

export class PasswordAuthenticator {
  readonly queue = new HashQueue()
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** An unknown login, a suspended user and a wrong password cost and answer the same. */
  verify(attempt: PasswordAttempt, trace: Trace): Promise<VerifiedPassword> {
    return this.queue.run(() => this.#verify(attempt, trace))
  }

  /** Tied to the password's hash, so that a new password forgets every browser. */
  browserProof(browser: string, passwordHash: string): string {
    return this.#deps.vault.digest('known-browser', browser, passwordHash)
  }

  hash(password: string): Promise<string> {
    return this.queue.run(() => hashPassword(password, this.#deps.passwordCost))
  }

  /** Whoever has just chosen a password, in this browser, has shown that they know it. */
  chosen(user: User, passwordHash: string, browser: string): VerifiedPassword {
    return {
      user,
      browserProof: this.browserProof(browser, passwordHash),
      requireCurrent: (tx) => holdPassword(tx, user, passwordHash),
    }
  }

  async #verify({ login, password, browser = '', browserProof }: PasswordAttempt, trace: Trace) {
    const { queries, guessLimits } = this.#deps
    if (password.length > MAX_PASSWORD_LENGTH) throw failed('The password is too long to be one.')
    const { account, guessKey } = await findCredentials(queries, login)
    trace.user = account && { id: account.id, login: account.login }

    const passwordHash = account?.passwordHash ?? null
    const expectedProof = this.browserProof(browser, passwordHash ?? '')
    const isKnown = secretsMatch(browserProof ?? '', expectedProof)
    const address = trace.origin.address ?? ''
    const knownBrowser = isKnown ? browser : undefined
    const guess = { of: 'password', login: guessKey, address, knownBrowser } as const

    await guessLimits.charge(guess)
    const isRight = await verifyPassword(passwordHash, password, this.#deps.passwordCost)
    // The login is not repeated here: it may be a password typed into the wrong field.
    if (!account) throw failed('No user has the login that was typed.')
    if (passwordHash === null) throw failed(`${account.login} has no password.`)
    if (!isRight) throw failed(`The password of ${account.login} is wrong.`)

    const user = await findUser(queries, account.id)
    if (user?.status !== 'ACTIVE') {
      throw failed(`${account.login} is ${user?.status.toLowerCase() ?? 'gone'}.`)
    }
    await guessLimits.refund(guess)
    const requireCurrent = (tx: Queries) => holdPassword(tx, user, passwordHash)
    return { user, browserProof: expectedProof, requireCurrent }
  }
}

// A new password ends the user's sessions, and would miss one whose check was still under way.
async function holdPassword(tx: Queries, user: User, passwordHash: string): Promise<void> {
  // The update changes nothing. It locks the row.
  const { numUpdatedRows } = await tx
    .updateTable('users')
    .set({ password_hash: passwordHash })
    .where('id', '=', user.id)
    .where('password_hash', '=', passwordHash)
    .executeTakeFirstOrThrow()
  if (numUpdatedRows === 0n) throw failed(`The password of ${user.login} has just been changed.`)
}

function failed(cause: string): Refusal {
  return new Refusal('invalid_grant', 'The username or password is not right.', { cause })
}
