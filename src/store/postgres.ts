import {
  CompiledQuery,
  type Dialect,
  type Driver,
  PostgresAdapter,
  PostgresIntrospector,
  PostgresQueryCompiler,
} from 'kysely'
import pg from 'pg'
import type { Logger } from '../logging/logger.ts'
import { PostgresConnection } from './postgres-connection.ts'
import { WatchedPool } from './postgres-pool.ts'

const BEGIN = CompiledQuery.raw('begin')

/**
 * A node that is cut off in a transaction would keep its locks, and so stop all the others. The limit
 * is set for each transaction, since PgBouncer keeps no setting of a session.
 */
const LIMITED_BEGIN = CompiledQuery.raw(
  "begin; set local idle_in_transaction_session_timeout = '10s'",
)

export function postgresDialect(url: string, logger: Logger): Dialect & { limitWaits(): void } {
  const types = new pg.TypeOverrides()
  // Our bigints are times and counters, far below 2^53.
  types.setTypeParser(pg.types.builtins.INT8, Number)

  const pool = new WatchedPool(
    { connectionString: url, application_name: 'grantor', types },
    logger,
  )
  return {
    createDriver: () => driverOf(pool),
    createAdapter: () => new PostgresAdapter(),
    createQueryCompiler: () => new PostgresQueryCompiler(),
    createIntrospector: (queries) => new PostgresIntrospector(queries),
    limitWaits: () => pool.watch(),
  }
}

function driverOf(pool: WatchedPool): Driver {
  return {
    init: async () => {},
    acquireConnection: async () => new PostgresConnection(pool, await pool.connect()),
    releaseConnection: async (connection: PostgresConnection) => connection.release(),
    async beginTransaction(connection) {
      await connection.executeQuery(pool.isWatched ? LIMITED_BEGIN : BEGIN)
    },
    commitTransaction: (connection: PostgresConnection) => connection.commit(),
    rollbackTransaction: (connection: PostgresConnection) => connection.rollback(),
    destroy: () => pool.end(),
  }
}
