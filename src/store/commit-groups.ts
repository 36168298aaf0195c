import { setImmediate } from 'node:timers/promises'
import { CompiledQuery } from 'kysely'
import { execute } from './prepared.ts'
import type { Queries } from './tables.ts'
import { DatabaseUnavailable } from './unavailable.ts'

/** Readers and other processes wait while a group is open. */
const MAX_MEMBERS = 64

const SAVEPOINT = CompiledQuery.raw('savepoint member')
const UNDO = CompiledQuery.raw('rollback to member')
const RELEASE = CompiledQuery.raw('release member')

/** Tells a caller how its work went. */
type Answer = () => void

interface Member {
  /** Throws what the work throws. */
  work(tx: Queries): Promise<Answer>
  reject(error: unknown): void
}

/**
 * Lets the transactions that are asked for together share one SQLite commit, and so one sync to disk.
 * They run one after another, each in a savepoint. The group holds the only connection from its
 * start to its commit, so no reader sees what might yet be undone.
 */
export class CommitGroups {
  readonly #queries: Queries
  readonly #waiting: Member[] = []
  #draining: Promise<void> | undefined

  constructor(queries: Queries) {
    this.#queries = queries
  }

  /** Even a failure is told only after the commit, since it may follow from an earlier member's work. */
  join<T>(work: (tx: Queries) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({
        async work(tx) {
          const result = await work(tx)
          return () => resolve(result)
        },
        reject,
      })
      this.#draining ??= this.#drain()
    })
  }

  async settle(): Promise<void> {
    await this.#draining
  }

  async #drain(): Promise<void> {
    while (this.#waiting.length > 0) {
      await this.#gather()
      await this.#commit(this.#waiting.splice(0, MAX_MEMBERS))
    }
    this.#draining = undefined
  }

  /** Until a turn of the event loop brings no new member. On an idle server that takes no time. */
  async #gather(): Promise<void> {
    let size: number
    do {
      size = this.#waiting.length
      await setImmediate()
    } while (size < this.#waiting.length && this.#waiting.length < MAX_MEMBERS)
  }

  async #commit(members: Member[]): Promise<void> {
    try {
      const answers = await this.#queries.transaction().execute((tx) => runAll(tx, members))
      for (const answer of answers) answer()
    } catch (error) {
      for (const member of members) member.reject(error)
    }
  }
}

async function runAll(tx: Queries, members: Member[]): Promise<Answer[]> {
  const answers: Answer[] = []
  // A savepoint copies each page that is changed, which a member that is alone can do without.
  const run = members.length === 1 ? runAlone : runInSavepoint
  for (const member of members) answers.push(await run(tx, member))
  return answers
}

function runAlone(tx: Queries, member: Member): Promise<Answer> {
  return member.work(tx)
}

async function runInSavepoint(tx: Queries, member: Member): Promise<Answer> {
  await execute(tx, SAVEPOINT)
  const answer = await member.work(tx).catch(async (error): Promise<Answer> => {
    // On a full or failing disk, SQLite may have undone the whole transaction.
    if (error instanceof DatabaseUnavailable) throw error
    await execute(tx, UNDO)
    return () => member.reject(error)
  })
  await execute(tx, RELEASE)
  return answer
}
