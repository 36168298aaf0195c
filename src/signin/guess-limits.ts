import { sql } from 'kysely'
import { nameKey } from '../directory/names.ts'
import { Refusal } from '../http/refusal.ts'
import { networkOf } from '../http/senders.ts'
import type { Vault } from '../secrets/vault.ts'
import type { Database } from '../store/database.ts'
import type { Queries } from '../store/tables.ts'
import { counted } from '../text/counts.ts'
import { type Clock, MINUTE, SECOND } from '../time/clock.ts'
import { formatDuration } from '../time/duration.ts'
import { type Guess, LIMITS, type Limit } from './guess-kinds.ts'

const FIRST_WAIT = 30 * SECOND
const LONGEST_WAIT = 15 * MINUTE
const PREFIX_LENGTH = 22

export class TooManyGuesses extends Refusal {
  constructor(limit: Limit, wait: number) {
    const seconds = Math.ceil(wait / SECOND)
    const [amount, unit] = seconds > 90 ? [Math.ceil(seconds / 60), 'minute'] : [seconds, 'second']
    const inWords = counted(amount, unit)
    const tooMany = `Too many ${limit.counts ?? 'failed attempts'}`
    super('access_denied', `${tooMany}. Try again in ${inWords}.`, {
      status: 429,
      headers: { 'retry-after': String(seconds) },
      cause: `${tooMany} for ${limit.of}; ${formatDuration(wait)} are left to wait.`,
    })
  }
}

interface Dependencies {
  database: Database
  vault: Vault
  clock: Clock
}

/** Slows the guessing of passwords and codes. The counts are in the database, so all nodes share them. */
export class GuessLimits {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** Counts the guess as wrong before it is checked, so parallel guesses can't outrun the count. */
  async charge(guess: Guess): Promise<void> {
    await this.#deps.database.transaction(async (tx) => {
      for (const { key, limit } of this.#countersOf(guess)) await this.#raise(tx, key, limit)
    })
  }

  async refund(guess: Guess): Promise<void> {
    await this.#deps.database.transaction(async (tx) => {
      for (const { key, limit } of this.#countersOf(guess)) {
        const lowered = tx
          .updateTable('guess_counters')
          .set((row) => ({ failures: row('failures', '-', 1), locked_until: 0 }))
          .where('key', '=', key)
        const cleared = tx.deleteFrom('guess_counters').where('key', '=', key)
        await (limit.clearedBySuccess ? cleared : lowered).execute()
      }
    })
  }

  /** The guess stays counted as wrong if `check` throws. */
  async counting<Result>(guess: Guess, check: () => Promise<Result>): Promise<Result> {
    await this.charge(guess)
    const result = await check()
    await this.refund(guess)
    return result
  }

  async #raise(tx: Queries, key: string, limit: Limit): Promise<void> {
    const now = this.#deps.clock.now()
    const fresh = { failures: 0, locked_until: 0, expires_at: now + limit.window }
    // The update changes nothing. It locks the row, and makes it come back.
    const stored = await tx
      .insertInto('guess_counters')
      .values({ key, ...fresh })
      .onConflict((conflict) => conflict.column('key').doUpdateSet({ key }))
      .returningAll()
      .executeTakeFirstOrThrow()
    if (stored.locked_until > now) throw new TooManyGuesses(limit, stored.locked_until - now)

    const counter = stored.expires_at > now ? stored : fresh
    const failures = counter.failures + 1
    const wait = Math.min(FIRST_WAIT * 2 ** (failures - limit.free), LONGEST_WAIT)
    const lockedUntil = failures >= limit.free ? now + wait : 0
    const expiresAt = Math.max(counter.expires_at, lockedUntil)
    await tx
      .updateTable('guess_counters')
      .set({ failures, locked_until: lockedUntil, expires_at: expiresAt })
      .where('key', '=', key)
      .execute()
  }

  /** Always in this order, so that two transactions can't wait for each other. */
  #countersOf(guess: Guess): { key: string; limit: Limit }[] {
    // Keyed hashes, since people type passwords into the login field.
    const counter = (name: keyof typeof LIMITS, ...parts: string[]) => ({
      key: this.#deps.vault.digest('guess-counter', name, ...parts),
      limit: LIMITS[name],
    })
    const ofLogin = (name: keyof typeof LIMITS, login: string, ...parts: string[]) => {
      const { key, limit } = counter(name, nameKey(login), ...parts)
      return { key: prefixOf(this.#deps.vault, login) + key, limit }
    }
    if ('kind' in guess) return [ofLogin(guess.of, guess.login, guess.kind)]
    const source = networkOf(guess.address)
    if (guess.of !== 'password') return [counter(guess.of, source)]
    if (guess.knownBrowser) return [ofLogin('browser', guess.login, guess.knownBrowser)]
    return [
      ofLogin('pair', guess.login, source),
      ofLogin('account', guess.login),
      counter('source', source),
    ]
  }
}

/** Clears the logins' counts, whatever address or browser they came from. Those of sources stay. */
export async function clearGuessesAt(tx: Queries, vault: Vault, logins: string[]): Promise<void> {
  await tx.deleteFrom('guess_counters').where(isOfLogins(vault, logins)).execute()
}

/** When the longest of the logins' waits ends or ended. Zero if they have had none. */
export async function lastWaitAt(queries: Queries, vault: Vault, logins: string[]) {
  const { until } = await queries
    .selectFrom('guess_counters')
    .select(({ fn }) => fn.max<number | null>('locked_until').as('until'))
    .where(isOfLogins(vault, logins))
    .executeTakeFirstOrThrow()
  return until ?? 0
}

function isOfLogins(vault: Vault, logins: string[]) {
  const prefixes = logins.map((login) => prefixOf(vault, login))
  return sql<boolean>`substr(key, 1, ${sql.lit(PREFIX_LENGTH)}) in (${sql.join(prefixes)})`
}

/** What the keys of all of a login's counters begin with. */
function prefixOf(vault: Vault, login: string): string {
  return vault.digest('guess-counter', 'login', nameKey(login)).slice(0, PREFIX_LENGTH)
}
