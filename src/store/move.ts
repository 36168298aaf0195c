import { type Kysely, sql } from 'kysely'
import { messageOf, OperatorError } from '../logging/operator-error.ts'
import type { Database } from './database.ts'
import { isUnused, migrate, requireCurrentSchema } from './migrate.ts'
import type { Queries } from './tables.ts'
import { DatabaseUnavailable } from './unavailable.ts'

/** Times the widest table's columns, this stays below PostgreSQL's 65,535 parameters. */
const ROWS_PER_INSERT = 1000

/** Every table is copied by the same code, so that one which is added later cannot be forgotten. */
type AnyTables = Kysely<Record<string, Record<string, unknown>>>

/** Copies a SQLite database into an unused PostgreSQL one, all or nothing. Returns the rows copied. */
export async function moveToPostgres(
  sqlite: Database,
  postgres: Database,
  onProgress: (rows: number) => void,
): Promise<number> {
  await requireCurrentSchema(sqlite)
  await shutOthersOut(sqlite)
  // Before the migration too, which must not touch a database that an older release is using.
  if (!(await isUnused(postgres))) await requireNoInstallation(postgres.queries)
  await migrate(postgres)

  return postgres.transaction(async (tx) => {
    await postgres.lock(tx, 'migration')
    await requireNoInstallation(tx)
    let copied = 0
    for (const table of await tablesInOrder(sqlite.queries)) {
      for await (const rows of batchesOf(sqlite.queries, table)) {
        await insert(tx, table, rows)
        copied += rows.length
        onProgress(copied)
      }
    }
    await continueSequences(sqlite.queries, tx)
    return copied
  })
}

/** What a server wrote after the copy would be lost. This lock is had only by the last connection. */
async function shutOthersOut(sqlite: Database): Promise<void> {
  // A running server never lets go, so the minute that a command waits would be in vain.
  sqlite.limitWaits()
  await sql`pragma locking_mode = exclusive`.execute(sqlite.queries)
  try {
    await sqlite.transaction(async () => {})
  } catch (error) {
    if (!(error instanceof DatabaseUnavailable)) throw error
    throw new OperatorError('The SQLite database is in use. Stop the server first.')
  }
}

async function requireNoInstallation(queries: Queries): Promise<void> {
  if (!(await queries.selectFrom('installation').select('singleton').executeTakeFirst())) return
  throw new OperatorError('The PostgreSQL database holds an installation. Name an empty one.')
}

/** The order in which they were made has each table after those that it refers to. */
async function tablesInOrder(sqlite: Queries): Promise<string[]> {
  const { rows } = await sql<{ name: string }>`
    select name from sqlite_schema
    where type = 'table' and name not like 'sqlite%' and name <> 'schema_migrations'
    order by rowid`.execute(sqlite)
  return rows.map(({ name }) => name)
}

async function* batchesOf(sqlite: Queries, table: string) {
  let batch: Record<string, unknown>[] = []
  for await (const row of untyped(sqlite).selectFrom(table).selectAll().stream()) {
    if (batch.push(row) < ROWS_PER_INSERT) continue
    yield batch
    batch = []
  }
  if (batch.length > 0) yield batch
}

async function insert(tx: Queries, table: string, rows: Record<string, unknown>[]): Promise<void> {
  try {
    await untyped(tx).insertInto(table).values(rows).execute()
  } catch (error) {
    throw new OperatorError(`Nothing was moved, since copying ${table} failed: ${messageOf(error)}`)
  }
}

/** Whoever polls the log or the revocation feed must not meet a number twice. */
async function continueSequences(sqlite: Queries, tx: Queries): Promise<void> {
  const counters = sql<{
    name: string
    seq: number
  }>`select name, seq from sqlite_sequence where seq > 0`
  for (const { name, seq } of (await counters.execute(sqlite)).rows) {
    await sql`select setval(pg_get_serial_sequence(${name}, 'sequence'), ${seq})`.execute(tx)
  }
}

function untyped(queries: Queries): AnyTables {
  return queries as unknown as AnyTables
}
