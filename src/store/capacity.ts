import { sql } from 'kysely'
import { busy } from '../http/limit-refusals.ts'
import type { Sender } from '../http/senders.ts'
import { type Clock, SECOND } from '../time/clock.ts'
import { growingCache } from './growing-cache.ts'
import type { Queries } from './tables.ts'

const TALLIES_KEPT = 10_000
const FULL_FOR = 10 * SECOND
/** Rows are counted again each time that this process has added this part of a limit. */
const RECOUNT_AFTER = 1 / 100
/** What is left of an address's share while all addresses together hold half of theirs. */
const CROWDED_SHARE = 1 / 100

/** The tables in which a request can leave a row at little cost to its sender. */
type Store = 'sign_in_attempts' | 'tickets' | 'device_authorizations' | 'spent_ids'

export type StoreLimits = Record<Sender['kind'] | 'allAddresses', number>

type Senders = Pick<Sender, 'kind'> & Partial<Sender>

interface Tally {
  rows: number
  /** Those of `rows` that came since they were counted. */
  added: number
  countedAt: number
}

interface Dependencies {
  clock: Clock
  storeLimits(): StoreLimits
}

/**
 * Gives each sender a share of each store, over all nodes. A full share refuses, and never drops a
 * row to make room: a spent id that was dropped could be used again.
 */
export class Capacity {
  readonly #deps: Dependencies
  readonly #tallies = growingCache<Tally>(TALLIES_KEPT)

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** Refuses unless there is room for one more row. Returns the columns that say whose it is. */
  async claim(tx: Queries, store: Store, sender: Sender) {
    const limits = this.#deps.storeLimits()
    let share = limits[sender.kind]
    let setting: keyof StoreLimits = sender.kind
    const tallies: Tally[] = []

    // Anybody can come by more addresses, but not by more clients or users.
    if (sender.kind === 'address') {
      const all = await this.#tally(tx, store, { kind: 'address' }, limits.allAddresses)
      if (all.rows >= limits.allAddresses) throw full(store, 'All addresses', 'allAddresses')
      if (all.rows >= limits.allAddresses / 2) {
        share = Math.ceil(share * CROWDED_SHARE)
        setting = 'allAddresses'
      }
      tallies.push(all)
    }
    const own = await this.#tally(tx, store, sender, share)
    if (own.rows >= share) throw full(store, `This ${sender.kind}`, setting)

    for (const tally of [...tallies, own]) {
      tally.rows += 1
      tally.added += 1
    }
    return { sender_kind: sender.kind, sender_id: sender.id }
  }

  async #tally(tx: Queries, store: Store, senders: Senders, limit: number): Promise<Tally> {
    const now = this.#deps.clock.now()
    const key = JSON.stringify([store, senders.kind, senders.id])
    const tally = this.#tallies.get(key) ?? { rows: 0, added: Infinity, countedAt: now }
    this.#tallies.set(key, tally)

    // Rows may have been spent or have expired, so only a fresh count refuses.
    const isStale =
      tally.rows >= limit
        ? tally.added > 0 || Math.abs(now - tally.countedAt) >= FULL_FOR
        : tally.added >= limit * RECOUNT_AFTER
    if (!isStale) return tally
    // Before the query, so that requests that come meanwhile don't count too.
    tally.added = 0
    tally.countedAt = now
    tally.rows = await countLive(tx, store, senders, now)
    return tally
  }
}

async function countLive(tx: Queries, store: Store, { kind, id }: Senders, now: number) {
  const { rows } = await tx
    .selectFrom(store)
    .select(sql<number>`count(*)`.as('rows'))
    .where('sender_kind', '=', kind)
    .$if(id !== undefined, (query) => query.where('sender_id', '=', id ?? ''))
    .where('expires_at', '>', now)
    .executeTakeFirstOrThrow()
  return rows
}

function full(store: Store, whose: string, setting: keyof StoreLimits) {
  return busy('store', FULL_FOR, {
    cause: `${whose} may keep no more records in ${store} until some expire.`,
    fix: `If that is ordinary use, raise \`storeLimits.${setting}\`.`,
  })
}
