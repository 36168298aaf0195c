import { LRUCache } from 'lru-cache'
import type { Queries } from './tables.ts'

/**
 * A counter that every change of configuration raises. Caches are emptied when it moves: at once on
 * the node that made the change, and at their next poll on the others.
 */
export class Revision {
  readonly #queries: Queries
  readonly #caches: { clear(): void }[] = []
  readonly #followers: (() => Promise<void>)[] = []
  #seen: number | undefined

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
    const { revision } = await this.#queries
      .selectFrom('installation')
      .select('revision')
      .executeTakeFirstOrThrow()
    if (revision !== this.#seen) for (const cache of this.#caches) cache.clear()
    this.#seen = revision
    for (const follow of this.#followers) await follow()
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
    const cache = new LRUCache<string, Promise<T>>({ max })
    this.#caches.push(cache)

    return (key = '') => {
      const known = cache.get(key)
      if (known) return known
      const loading = load(key)
      const forget = () => cache.peek(key) === loading && cache.delete(key)
      cache.set(key, loading)
      loading.then((value) => value === undefined && forget(), forget)
      return loading
    }
  }
}
