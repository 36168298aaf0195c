import { type Dialect, PostgresDialect, type PostgresPoolClient } from 'kysely'
import pg from 'pg'
import type { Logger } from '../logging/logger.ts'
import { WatchedPool } from './postgres-pool.ts'
import { DatabaseUnavailable } from './unavailable.ts'

/**
 * A node that is cut off in a transaction would keep its locks, and so stop all the others. The limit
 * is set for each transaction, since PgBouncer keeps no setting of a session.
 */
const LIMITED_BEGIN = "begin; set local idle_in_transaction_session_timeout = '10s'"

export function postgresDialect(url: string, logger: Logger): Dialect & { limitWaits(): void } {
  const types = new pg.TypeOverrides()
  // Our bigints are times and counters, far below 2^53.
  types.setTypeParser(pg.types.builtins.INT8, Number)

  const pool = new WatchedPool(
    { connectionString: url, application_name: 'grantor', types },
    logger,
  )
  const connect = async () => lend(pool, await pool.connect())
  const dialect = new PostgresDialect({ pool: { connect, end: () => pool.end() } })
  return Object.assign(dialect, { limitWaits: () => pool.watch() })
}

function lend(pool: WatchedPool, client: pg.PoolClient): PostgresPoolClient {
  let outage: DatabaseUnavailable | undefined
  async function query(text: string, values: unknown[]) {
    // The rollback of a lost transaction must not hide why it was lost.
    if (outage) throw outage
    try {
      const isLimited = text === 'begin' && pool.isWatched
      return await pool.query(client, isLimited ? LIMITED_BEGIN : text, values)
    } catch (error) {
      if (error instanceof DatabaseUnavailable) outage = error
      throw error
    }
  }
  return {
    // Kysely's other form of it is for cursors, which it is given none of.
    query: query as unknown as PostgresPoolClient['query'],
    // After a failover the next connection may reach another server, so this one is not kept.
    release: (isBroken) => client.release(isBroken || outage !== undefined),
  }
}
