import { CompiledQuery, type DatabaseConnection, type QueryResult } from 'kysely'
import type pg from 'pg'
import { codeOf } from '../logging/operator-error.ts'
import type { WatchedPool } from './postgres-pool.ts'
import type { Statement } from './prepared.ts'
import { DatabaseUnavailable } from './unavailable.ts'

const COMMIT = CompiledQuery.raw('commit')
const ROLLBACK = CompiledQuery.raw('rollback')
/** Among others, for a prepared statement whose table has gained a column. It would fail for good. */
const NOT_SUPPORTED = '0A000'
const WRITES = new Set(['INSERT', 'UPDATE', 'DELETE'])

/** A transaction with very many rows must not hold them all in memory. */
const MAX_HELD_BACK = 8

/** By a statement's text. */
const names = new Map<string, string>()
const keepsStatements = new WeakMap<pg.PoolClient, boolean>()

/** A connection while it is lent out, for one query or one transaction. */
export class PostgresConnection implements DatabaseConnection {
  readonly #pool: WatchedPool
  readonly #client: pg.PoolClient
  #heldBack: Statement[] = []
  #outage: DatabaseUnavailable | undefined
  #isBroken = false

  constructor(pool: WatchedPool, client: pg.PoolClient) {
    this.#pool = pool
    this.#client = client
  }

  async executeQuery<Row>(statement: Statement): Promise<QueryResult<Row>> {
    if (statement.goesWithNext && this.#heldBack.length < MAX_HELD_BACK) {
      this.#heldBack.push(statement)
      return { rows: [] }
    }
    const { command, rowCount, rows = [] } = await this.#send(statement)
    return { rows, numAffectedRows: WRITES.has(command) ? BigInt(rowCount ?? 0) : undefined }
  }

  streamQuery(): never {
    throw new Error('Rows are not streamed from PostgreSQL.')
  }

  async commit(): Promise<void> {
    const { command } = await this.#send(COMMIT)
    // PostgreSQL's answer when a statement has failed, and its error was swallowed.
    if (command === 'ROLLBACK') throw new Error('The transaction had failed, and was rolled back.')
  }

  async rollback(): Promise<void> {
    this.#heldBack = []
    try {
      await this.#send(ROLLBACK)
    } catch (error) {
      this.#isBroken = true
      throw error
    }
  }

  release(): void {
    // After a failover the next connection may reach another server, so this one is not kept.
    this.#client.release(this.#isBroken || this.#outage !== undefined)
  }

  async #send(statement: Statement): Promise<pg.QueryResult> {
    // The rollback of a lost transaction must not hide why it was lost.
    if (this.#outage) throw this.#outage
    try {
      const mayName = keepsStatements.get(this.#client) ?? (await this.#findOutIfDirect())
      const earlier = this.#heldBack.splice(0).map((held) => toQuery(held, mayName))
      return await this.#pool.query(this.#client, toQuery(statement, mayName), earlier)
    } catch (error) {
      if (error instanceof DatabaseUnavailable) this.#outage = error
      if (codeOf(error) === NOT_SUPPORTED) this.#isBroken = true
      throw error
    }
  }

  /**
   * Behind a pooler, the next transaction may reach a process that doesn't know a prepared statement.
   * A pooler greets its client with a made-up process id, since it has to route cancellations itself.
   */
  async #findOutIfDirect(): Promise<boolean> {
    const { rows } = await this.#pool.query(this.#client, { text: 'select pg_backend_pid() as id' })
    const isDirect = 'processID' in this.#client && this.#client.processID === rows[0].id
    keepsStatements.set(this.#client, isDirect)
    return isDirect
  }
}

function toQuery({ sql, parameters, isFrequent }: Statement, mayName: boolean): pg.QueryConfig {
  const name = isFrequent && mayName ? nameOf(sql) : undefined
  return { name, text: sql, values: [...parameters] }
}

function nameOf(sql: string): string {
  const name = names.get(sql) ?? `grantor_${names.size}`
  names.set(sql, name)
  return name
}
