import type { Origin } from '../http/trace.ts'
import type { Logger } from '../logging/logger.ts'
import { randomId } from '../secrets/ids.ts'
import type { Random } from '../secrets/random.ts'
import type { Database } from '../store/database.ts'
import type { Queries } from '../store/tables.ts'
import { type Clock, MINUTE } from '../time/clock.ts'
import { countActivity } from './activity.ts'
import { type AuditEvent, GRANTOR_PARTY, type Party } from './event.ts'
import { type NewEventRow, toRow } from './event-row.ts'
import { insertRows } from './insert-rows.ts'

const MAX_QUEUED = 10_000
/** A fuller queue would outlive the young heap, and writing it would hold up requests. */
const FULL_BATCH = 512
const ANONYMOUS_PER_MINUTE = 600

type ChangeEvent = Omit<AuditEvent, 'actor'> & { actor?: Party }

/** A transaction, and the events that commit with it or not at all. */
export interface Change {
  readonly tx: Queries
  readonly now: number
  /** The actor is the change's author unless the event names another. */
  record(event: ChangeEvent): void
  /** For more events than memory should hold. They are asked for at the end, and are not watched. */
  recordMany(batches: Iterable<ChangeEvent[]>): void
  /** Puts a write off to the end, where its sequence numbers follow the order of commits. */
  inCommitOrder(write: () => Promise<unknown>): void
}

export interface Author {
  actor: Party
  origin: Origin
}

/** For work that the server does by itself. */
export function systemAuthor(random: Random): Author {
  return { actor: GRANTOR_PARTY, origin: { requestId: randomId('request', random) } }
}

interface Dependencies {
  database: Database
  clock: Clock
  random: Random
  logger: Logger
}

export class AuditLog {
  readonly #deps: Dependencies
  #queue: NewEventRow[] = []
  /** The start of the queue, from when its commit is sent until that is known to have worked. */
  #inDoubt: NewEventRow[] = []
  #flushing = Promise.resolve()
  #dropped = { anonymous: 0, overflow: 0 }
  #window = { endsAt: 0, anonymous: 0 }
  #watcher?: (event: AuditEvent) => void

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  get queued(): number {
    return this.#queue.length
  }

  /** The watcher sees each event of this process, even one that the log has no room for. */
  watch(watcher: (event: AuditEvent) => void): void {
    this.#watcher = watcher
  }

  /** Runs `work` in a transaction that also writes the events it records. */
  async commit<T>(author: Author, work: (change: Change) => Promise<T>): Promise<T> {
    const { database, clock, random } = this.#deps
    const committed = await database.transaction(async (tx) => {
      const now = clock.now()
      const events: AuditEvent[] = []
      const rows: NewEventRow[] = []
      const rowOf = (event: ChangeEvent) =>
        toRow({ actor: author.actor, ...event }, author.origin, now, random)
      const record: Change['record'] = (event) => {
        events.push({ actor: author.actor, ...event })
        rows.push(rowOf(event))
      }
      const writes: (() => Promise<unknown>)[] = []
      const insertMany = async (batches: Iterable<ChangeEvent[]>) => {
        for (const batch of batches) await this.#insert(tx, batch.map(rowOf))
      }
      const result = await work({
        tx,
        now,
        record,
        recordMany: (batches) => writes.push(() => insertMany(batches)),
        inCommitOrder: (write) => writes.push(write),
      })
      if (writes.length > 0) await database.lockForNext(tx, 'commitOrder')
      for (const write of writes) await write()
      await this.#insert(tx, rows)
      return { result, events }
    })
    for (const event of committed.events) this.#watcher?.(event)
    return committed.result
  }

  /** Queues an event for the next batch, so that a token never waits for the disk. */
  enqueue(event: AuditEvent, origin: Origin): void {
    this.#watcher?.(event)
    const now = this.#deps.clock.now()
    this.#turnWindow(now)
    if (event.anonymous && ++this.#window.anonymous > ANONYMOUS_PER_MINUTE) {
      this.#dropped.anonymous += 1
    } else if (this.#queue.length >= MAX_QUEUED) {
      this.#dropped.overflow += 1
    } else {
      this.#queue.push(toRow(event, origin, now, this.#deps.random))
      // A failure leaves the events queued, and the next regular flush reports it.
      if (this.#queue.length === FULL_BATCH) this.flush().catch(() => {})
    }
  }

  /** Writes the queue, after any batch that is already on its way. */
  flush(): Promise<void> {
    const write = () => this.#writeBatch()
    this.#flushing = this.#flushing.then(write, write)
    return this.#flushing
  }

  async close(): Promise<void> {
    this.#reportDropped()
    await this.flush()
  }

  // Events stay queued until their transaction has committed, so a failed batch is tried again.
  async #writeBatch(): Promise<void> {
    this.#turnWindow(this.#deps.clock.now())
    if (this.#queue.length === 0) return
    await this.#deps.database.transaction(async (tx) => {
      // Held before the commit is sent, so that a next try waits for this one's end, however late.
      await this.#deps.database.lock(tx, 'commitOrder')
      if (await this.#wasCommitted(tx, this.#inDoubt[0])) this.#dequeue()
      const batch = [...this.#queue]
      await this.#insert(tx, batch)
      this.#inDoubt = batch
    })
    this.#dequeue()
  }

  #dequeue(): void {
    this.#queue = this.#queue.slice(this.#inDoubt.length)
    this.#inDoubt = []
  }

  // A connection can break between a commit and its answer.
  async #wasCommitted(tx: Queries, row: NewEventRow | undefined): Promise<boolean> {
    if (!row) return false
    const { published, uuid } = row
    const same = tx.selectFrom('audit_events').where((event) => event.and({ published, uuid }))
    return (await same.select('sequence').executeTakeFirst()) !== undefined
  }

  #turnWindow(now: number): void {
    if (now < this.#window.endsAt) return
    this.#window = { endsAt: now + MINUTE, anonymous: 0 }
    if (this.#queue.length <= MAX_QUEUED) this.#reportDropped()
  }

  // A gap in the log is itself an event, at most one a minute.
  #reportDropped(): void {
    const { anonymous, overflow } = this.#dropped
    if (anonymous + overflow === 0) return
    this.#dropped = { anonymous: 0, overflow: 0 }

    const { clock, random, logger } = this.#deps
    const cause =
      `The audit log left out ${anonymous} anonymous failures over its limit per minute, ` +
      `and ${overflow} events that found its queue full.`
    const event: AuditEvent = {
      type: 'system.audit.events_dropped',
      actor: GRANTOR_PARTY,
      failure: 'limit_exceeded',
      facts: { cause, anonymous, overflow },
    }
    logger.warn(cause)
    this.#watcher?.(event)
    this.#queue.push(toRow(event, { requestId: randomId('request', random) }, clock.now(), random))
  }

  async #insert(tx: Queries, rows: NewEventRow[]): Promise<void> {
    if (rows.length === 0) return
    // Events become visible in the order of their sequence numbers, so a follower misses none.
    // This is a transaction's last lock, so it can't be part of a deadlock. It leaves with the rows
    // and the commit, so that no other node waits for this process's event loop.
    await this.#deps.database.lockForNext(tx, 'commitOrder')
    await insertRows(tx, rows)
    await countActivity(tx, rows)
  }
}
