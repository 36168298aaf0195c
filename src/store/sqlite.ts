import {
  CompiledQuery,
  type Dialect,
  type Driver,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from 'kysely'
import { messageOf } from '../logging/operator-error.ts'
import type { Shortcut } from './prepared.ts'
import { SqliteConnection } from './sqlite-connection.ts'

// A deferred transaction that reads first fails, without waiting, if another process writes.
const BEGIN = CompiledQuery.raw('begin immediate')
const COMMIT = CompiledQuery.raw('commit')
const ROLLBACK = CompiledQuery.raw('rollback')

/** Without a file, the database lives in memory. */
export function sqliteDialect(file: string | undefined): Dialect & { limitWaits(): void } {
  const connection = new SqliteConnection(file)
  const shortcut: Shortcut = {
    tryAtOnce: (query, inTransaction) => connection.tryAtOnce(query, inTransaction),
  }
  return {
    createDriver: () => driverOf(connection),
    createAdapter: () => Object.assign(new SqliteAdapter(), shortcut),
    createQueryCompiler: () => new SqliteQueryCompiler(),
    createIntrospector: (queries) => new SqliteIntrospector(queries),
    limitWaits: () => connection.limitWaits(),
  }
}

function driverOf(connection: SqliteConnection): Driver {
  const run = async (query: CompiledQuery) => void (await connection.executeQuery(query))
  return {
    init: () => connection.configure(),
    acquireConnection: () => connection.take().then(() => connection),
    releaseConnection: async () => connection.release(),
    beginTransaction: () => run(BEGIN),
    commitTransaction: () => run(COMMIT),
    // On a full disk SQLite has rolled back by itself, and the complaint about that would hide the cause.
    rollbackTransaction: () =>
      run(ROLLBACK).catch((error) => {
        if (!messageOf(error).includes('no transaction is active')) throw error
      }),
    destroy: async () => connection.close(),
  }
}
