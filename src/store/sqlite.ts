import { closeSync, existsSync, openSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { DatabaseSync } from '@photostructure/sqlite'
import {
  CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  type SqliteDatabase,
  SqliteDialect,
  SqliteDriver,
  type SqliteStatement,
} from 'kysely'
import { LRUCache } from 'lru-cache'
import { SECOND } from '../time/clock.ts'

const LOCK_WAIT = 5 * SECOND
const RETRY_PAUSE = 20
const SQLITE_BUSY = 5

/** Without a file, the database lives in memory. */
export function sqliteDialect(file: string | undefined): Dialect {
  const config = { database: () => openSqlite(file) }
  return new (class extends SqliteDialect {
    override createDriver(): Driver {
      return new ImmediateDriver(config)
    }
  })(config)
}

class ImmediateDriver extends SqliteDriver {
  // A deferred transaction that reads first fails, without waiting, if another process writes.
  override async beginTransaction(connection: DatabaseConnection): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw('begin immediate'))
  }
}

async function openSqlite(file: string | undefined): Promise<SqliteDatabase> {
  // SQLite gives its WAL and shared-memory files the mode of this one. A file that exists is left
  // alone, since closing it would drop every lock that this process holds on it.
  if (file && !existsSync(file)) closeSync(openSync(file, 'a', 0o600))
  const database = new DatabaseSync(file ?? ':memory:', { timeout: LOCK_WAIT })
  await enterWalMode(database)
  database.exec('pragma synchronous = full; pragma foreign_keys = on')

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

// SQLite doesn't wait for this one lock, so two processes that start together would clash.
async function enterWalMode(database: { exec(sql: string): void }): Promise<void> {
  const deadline = performance.now() + LOCK_WAIT
  while (true) {
    try {
      return database.exec('pragma journal_mode = wal')
    } catch (error) {
      const isBusy = error instanceof Error && 'errcode' in error && error.errcode === SQLITE_BUSY
      if (!isBusy || performance.now() > deadline) throw error
      await sleep(RETRY_PAUSE)
    }
  }
}
