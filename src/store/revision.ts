import { SECOND } from '../time/clock.ts'
import { growingCache } from './growing-cache.ts'
import type { Queries } from './tables.ts'

const LEASE = SECOND

/**
 * A counter that every change of configuration raises. Caches are emptied when it moves: at once on
 * the node that made the change, and at their next poll on the others.
 */
export class Revision {
  readonly #queries: Queries
  readonly #caches: { clear(): void }[] = []
  readonly #followers: (() => Promise<void>)[] = []
  #tellOthers: (() => Promise<unknown>) | undefined
  #seen: number | undefined
  /** When the latest reading of the counter began. */
  #readAt = -Infinity
  #renewal: Promise<void> | undefined
  #lease = Infinity

  constructor(queries: Queries) {
    this.#queries = queries
  }

  async raise(tx: Queries): Promise<void> {
    await tx
      .updateTable('installation')
      .set((row) => ({ revision: row('revision', '+', 1) }))
      .execute()
  }

  async poll(): Promise<void> {
    await this.#read()
    for (const follow of this.#followers) await follow()
  }

  /** For whoever has committed a change. */
  async announce(): Promise<void> {
    await Promise.all([this.poll(), this.#tellOthers?.()])
  }

  announceBy(tellOthers: () => Promise<unknown>): void {
    this.#tellOthers = tellOthers
  }

  /**
   * From now on the caches answer only within a second of a reading. A node that is cut off from the
   * database can't know which clients the others have switched off meanwhile.
   */
  limitStaleness(): void {
    this.#lease = LEASE
  }

  /** Also where nothing has changed, so that what failed once is made up for. */
  afterEachPoll(follow: () => Promise<void>): void {
    this.#followers.push(follow)
  }

  /**
   * Remembers what `load` finds until the next change. Callers that arrive together share one load.
   * Misses are not kept, so made-up keys can't push real entries out for long.
   */
  cached<T>(max: number, load: (key: string) => Promise<T>): (key?: string) => Promise<T> {
    const cache = growingCache<Promise<T>>(max)
    this.#caches.push(cache)

    const find = (key: string) => {
      const known = cache.get(key)
      if (known) return known
      const loading = load(key)
      const forget = () => cache.peek(key) === loading && cache.delete(key)
      cache.set(key, loading)
      loading.then((value) => value === undefined && forget(), forget)
      return loading
    }
    return (key = '') => {
      const oldest = performance.now() - this.#lease
      return this.#readAt >= oldest ? find(key) : this.#renew(oldest).then(() => find(key))
    }
  }

  async #renew(oldest: number): Promise<void> {
    while (this.#readAt < oldest) {
      this.#renewal ??= this.#read().finally(() => {
        this.#renewal = undefined
      })
      await this.#renewal
    }
  }

  async #read(): Promise<void> {
    const startedAt = performance.now()
    const { revision } = await this.#queries
      .selectFrom('installation')
      .select('revision')
      .executeTakeFirstOrThrow()
    if (revision !== this.#seen) for (const cache of this.#caches) cache.clear()
    this.#seen = revision
    this.#readAt = Math.max(this.#readAt, startedAt)
  }
}
