import { CompiledQuery, type Dialect, Kysely, sql } from 'kysely'
import type { Logger } from '../logging/logger.ts'
import { codeOf, messageOf, OperatorError } from '../logging/operator-error.ts'
import { CommitGroups } from './commit-groups.ts'
import { execute } from './prepared.ts'
import type { Queries, Tables } from './tables.ts'

export type DatabaseLocation =
  { kind: 'memory' } | { kind: 'sqlite'; file: string } | { kind: 'postgres'; url: string }

export type Engine = 'sqlite' | 'postgres'

/** The numbers of PostgreSQL's advisory locks. */
const LOCKS = { migration: 7_263_001, commitOrder: 7_263_002, configuration: 7_263_003 }

type LockName = keyof typeof LOCKS

const DEADLOCK = '40P01'
const MAX_TRIES = 3
const WIDE_CACHE_KIB = 48 * 1024

export class Database {
  private constructor(
    readonly queries: Queries,
    readonly engine: Engine,
    /** For a server that has started. Before that, and for a command, a statement may take its time. */
    readonly limitWaits: () => void,
    private readonly groups: CommitGroups | undefined,
  ) {}

  static async open(location: DatabaseLocation, logger: Logger): Promise<Database> {
    const { queries, limitWaits } = await connect(location, logger).catch((error) => {
      throw new OperatorError(`Cannot open ${describeLocation(location)}: ${messageOf(error)}`)
    })
    const engine = location.kind === 'postgres' ? 'postgres' : 'sqlite'
    // PostgreSQL groups commits by itself, and memory has no disk to wait for.
    const groups = location.kind === 'sqlite' ? new CommitGroups(queries) : undefined
    return new Database(queries, engine, limitWaits, groups)
  }

  /**
   * SQLite has one connection: inside `work`, a query that isn't on `tx` would wait for ever.
   * `work` runs again if PostgreSQL ends it to break a deadlock, so it must change nothing else.
   */
  async transaction<T>(work: (tx: Queries) => Promise<T>): Promise<T> {
    if (this.groups) return this.groups.join(work)
    for (let tries = 1; ; tries += 1) {
      try {
        return await this.queries.transaction().execute(work)
      } catch (error) {
        if (codeOf(error) !== DEADLOCK || tries === MAX_TRIES) throw error
      }
    }
  }

  /** For one statement that many requests make. It needs no transaction, but can share a commit. */
  write<T>(statement: (tx: Queries) => Promise<T>): Promise<T> {
    return this.groups ? this.groups.join(statement) : statement(this.queries)
  }

  /** Held until `tx` ends. A SQLite transaction already excludes every other writer. */
  async lock(tx: Queries, name: LockName): Promise<void> {
    if (this.engine === 'postgres') await execute(tx, lockStatement(name))
  }

  /** As `lock`, but taken just before the next statement on `tx`, which saves a round trip. */
  async lockForNext(tx: Queries, name: LockName, mode?: 'shared'): Promise<void> {
    if (this.engine !== 'postgres') return
    await execute(tx, { goesWithNext: true, ...lockStatement(name, mode) })
  }

  /** Before many rows are written. With the usual cache, each index page goes to disk many times. */
  async widenCache(): Promise<void> {
    if (this.engine !== 'sqlite') return
    await sql`pragma cache_size = ${sql.lit(-WIDE_CACHE_KIB)}`.execute(this.queries)
  }

  /** For work that builds an index, whose sort may not fit in memory. */
  async sortingOnDisk(work: () => Promise<void>): Promise<void> {
    // Only a SQLite file has groups, and keeps its temporary data in memory for their sake.
    if (!this.groups) return work()
    await sql`pragma temp_store = file`.execute(this.queries)
    try {
      await work()
    } finally {
      await sql`pragma temp_store = memory`.execute(this.queries)
    }
  }

  async close(): Promise<void> {
    await this.groups?.settle()
    await this.queries.destroy()
  }
}

function lockStatement(name: LockName, mode?: 'shared'): CompiledQuery {
  const take = mode === 'shared' ? 'pg_advisory_xact_lock_shared' : 'pg_advisory_xact_lock'
  return CompiledQuery.raw(`select ${take}(${LOCKS[name]})`)
}

/** Names a database without its credentials. */
export function describeLocation(location: DatabaseLocation): string {
  if (location.kind === 'memory') return 'the in-memory database'
  if (location.kind === 'sqlite') return `the SQLite database ${location.file}`
  const url = URL.parse(location.url)
  return url ? `the PostgreSQL database ${url.host}${url.pathname}` : 'the PostgreSQL database'
}

async function connect(location: DatabaseLocation, logger: Logger) {
  const dialect = await dialectFor(location, logger)
  const queries = new Kysely<Tables>({ dialect })
  try {
    await sql`select 1`.execute(queries)
    return { queries, limitWaits: dialect.limitWaits }
  } catch (error) {
    await queries.destroy()
    throw error
  }
}

// A driver is loaded only when it is used, which keeps the start quick.
async function dialectFor(
  location: DatabaseLocation,
  logger: Logger,
): Promise<Dialect & { limitWaits(): void }> {
  if (location.kind === 'postgres') {
    const { postgresDialect } = await import('./postgres.ts')
    return postgresDialect(location.url, logger)
  }
  const { sqliteDialect } = await import('./sqlite.ts')
  return sqliteDialect(location.kind === 'sqlite' ? location.file : undefined)
}
