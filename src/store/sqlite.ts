import { closeSync, existsSync, openSync } from 'node:fs'
import { DatabaseSync } from '@photostructure/sqlite'
import {
  CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  type SqliteDatabase,
  SqliteDialect,
  type SqliteDialectConfig,
  SqliteDriver,
  type SqliteStatement,
} from 'kysely'
import { LRUCache } from 'lru-cache'
import { messageOf } from '../logging/operator-error.ts'
import { LockWaiter } from './sqlite-locks.ts'

/** Without a file, the database lives in memory. */
export function sqliteDialect(file: string | undefined): Dialect & { limitWaits(): void } {
  const waiter = new LockWaiter()
  const config = { database: () => openSqlite(file) }
  return new (class extends SqliteDialect {
    override createDriver(): Driver {
      return new ImmediateDriver(config, waiter)
    }

    limitWaits = () => waiter.limitWaits()
  })(config)
}

class ImmediateDriver extends SqliteDriver {
  readonly #waiter: LockWaiter

  constructor(config: SqliteDialectConfig, waiter: LockWaiter) {
    super(config)
    this.#waiter = waiter
  }

  override async acquireConnection(): Promise<DatabaseConnection> {
    const connection = await super.acquireConnection()
    return {
      executeQuery: async <Row>(query: CompiledQuery) => {
        const result = await this.#waiter.run(() => connection.executeQuery<Row>(query))
        if (result.numAffectedRows !== undefined) this.#waiter.noteWrite()
        return result
      },
      streamQuery: (query, chunkSize) => connection.streamQuery(query, chunkSize),
    }
  }

  // A deferred transaction that reads first fails, without waiting, if another process writes.
  override async beginTransaction(connection: DatabaseConnection): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw('begin immediate'))
  }

  // On a full disk SQLite has rolled back by itself, and the complaint about that would hide the cause.
  override async rollbackTransaction(connection: DatabaseConnection): Promise<void> {
    await super.rollbackTransaction(connection).catch((error) => {
      if (!messageOf(error).includes('no transaction is active')) throw error
    })
  }
}

async function openSqlite(file: string | undefined): Promise<SqliteDatabase> {
  // SQLite gives its WAL and shared-memory files the mode of this one. A file that exists is left
  // alone, since closing it would drop every lock that this process holds on it.
  if (file && !existsSync(file)) closeSync(openSync(file, 'a', 0o600))
  const database = new DatabaseSync(file ?? ':memory:', { timeout: 0 })
  await new LockWaiter().run(async () => {
    database.exec('pragma journal_mode = wal; pragma synchronous = full; pragma foreign_keys = on')
  })

  const statements = new LRUCache<string, SqliteStatement>({
    max: 300,
    memoMethod(text) {
      const statement = database.prepare(text)
      return {
        reader: statement.columns().length > 0,
        all: (parameters) => statement.all(...parameters),
        run: (parameters) => statement.run(...parameters),
        iterate: (parameters) => statement.iterate(...parameters),
      }
    },
  })
  return { prepare: (text) => statements.memo(text), close: () => database.close() }
}
