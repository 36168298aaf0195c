import { type Dialect, PostgresDialect } from 'kysely'
import pg from 'pg'
import type { Logger } from '../logging/logger.ts'
import { SECOND } from '../time/clock.ts'

export function postgresDialect(url: string, logger: Logger): Dialect {
  const types = new pg.TypeOverrides()
  // Our bigints are times and counters, far below 2^53.
  types.setTypeParser(pg.types.builtins.INT8, Number)

  const pool = new pg.Pool({
    connectionString: url,
    application_name: 'grantor',
    connectionTimeoutMillis: 5 * SECOND,
    types,
  })
  // An 'error' event that nobody hears ends the process. A busy connection's query fails by itself.
  pool.on('error', (error) => {
    if (!pool.ending) logger.error('An idle database connection was lost', error)
  })
  pool.on('connect', (connection) => connection.on('error', () => {}))
  return new PostgresDialect({ pool })
}
