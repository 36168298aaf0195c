import { closeSync, existsSync, openSync } from 'node:fs'
import { DatabaseSync } from '@photostructure/sqlite'
import type { CompiledQuery, DatabaseConnection, QueryResult } from 'kysely'
import { LRUCache } from 'lru-cache'
import { isBusy, LockWaiter, toOutage } from './sqlite-locks.ts'

/**
 * Without `temp_store`, a commit group would copy each page that it changes to a temporary file.
 * A log of 16 MB is moved into the database a quarter as often, and busy pages move only once.
 */
const SETTINGS = `
  pragma journal_mode = wal;
  pragma synchronous = full;
  pragma foreign_keys = on;
  pragma temp_store = memory;
  pragma wal_autocheckpoint = 4000;
`

/** In pages of 4 kB. A thirty-second of a database holds the inner pages of all its indexes. */
const CACHE = { share: 1 / 32, least: 500, most: 8192 }

type Handle = InstanceType<typeof DatabaseSync>

interface Statement {
  compiled: ReturnType<Handle['prepare']>
  givesRows: boolean
}

/** The process's one connection to a SQLite database. Those who want it take turns. */
export class SqliteConnection implements DatabaseConnection {
  readonly #handle: Handle
  readonly #waiter = new LockWaiter()
  readonly #statements = new LRUCache<string, Statement>({ max: 300 })
  readonly #queue: (() => void)[] = []
  #isTaken = false

  /** Without a file, the database lives in memory. */
  constructor(file: string | undefined) {
    // SQLite gives its WAL and shared-memory files the mode of this one. A file that exists is left
    // alone, since closing it would drop every lock that this process holds on it.
    if (file && !existsSync(file)) closeSync(openSync(file, 'a', 0o600))
    this.#handle = new DatabaseSync(file ?? ':memory:', { timeout: 0 })
  }

  async configure(): Promise<void> {
    try {
      await this.#waiter.run(() => this.#applySettings())
    } catch (error) {
      // Kysely doesn't destroy a driver that failed to start.
      this.close()
      throw error
    }
  }

  limitWaits(): void {
    this.#waiter.limitWaits()
  }

  async take(): Promise<void> {
    if (this.#isTaken) await new Promise<void>((resolve) => this.#queue.push(resolve))
    this.#isTaken = true
  }

  release(): void {
    const next = this.#queue.shift()
    this.#isTaken = next !== undefined
    next?.()
  }

  executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    return this.#waiter.run(() => this.#run<Row>(query))
  }

  /** Runs the query now, unless it would have to wait: for its turn here, or for another process. */
  tryAtOnce<Row>(query: CompiledQuery<Row>, inTransaction: boolean): QueryResult<Row> | undefined {
    // A transaction has taken the connection itself.
    if (this.#isTaken !== inTransaction) return undefined
    try {
      return this.#run<Row>(query)
    } catch (error) {
      if (isBusy(error)) return undefined
      throw toOutage(error)
    }
  }

  async *streamQuery<Row>({
    sql,
    parameters,
  }: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    for (const row of this.#statementFor(sql).compiled.iterate(...parameters)) yield { rows: [row] }
  }

  close(): void {
    this.#handle.close()
  }

  #applySettings(): void {
    this.#handle.exec(SETTINGS)
    const pages = Number(this.#handle.prepare('pragma page_count').get().page_count)
    const cached = Math.min(Math.max(pages * CACHE.share, CACHE.least), CACHE.most)
    this.#handle.exec(`pragma cache_size = ${Math.round(cached)}`)
  }

  #run<Row>({ sql, parameters }: CompiledQuery): QueryResult<Row> {
    const { compiled, givesRows } = this.#statementFor(sql)
    if (givesRows) return { rows: compiled.all(...parameters) }
    const { changes } = compiled.run(...parameters)
    this.#waiter.noteWrite()
    return { rows: [], numAffectedRows: BigInt(changes) }
  }

  #statementFor(sql: string): Statement {
    const known = this.#statements.get(sql)
    if (known) return known
    const compiled = this.#handle.prepare(sql)
    const statement = { compiled, givesRows: compiled.columns().length > 0 }
    this.#statements.set(sql, statement)
    return statement
  }
}
