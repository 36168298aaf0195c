import { closeSync, openSync } from 'node:fs'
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

/** Without a file, the database lives in memory. */
export function sqliteDialect(file: string | undefined): Dialect {
  const config = { database: async () => openSqlite(file) }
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

function openSqlite(file: string | undefined): SqliteDatabase {
  // SQLite gives its WAL and shared-memory files the mode of this one.
  if (file) closeSync(openSync(file, 'a', 0o600))
  const database = new DatabaseSync(file ?? ':memory:', { timeout: 5 * SECOND })
  database.exec('pragma journal_mode = wal; pragma synchronous = full; pragma foreign_keys = on')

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
