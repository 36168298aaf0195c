import { sql } from 'kysely'
import { OperatorError } from '../logging/operator-error.ts'
import type { Database } from './database.ts'
import { isUnused } from './migrate.ts'

/** Copies a SQLite database as of one moment into an empty file. Its writers go on meanwhile. */
export async function writeSnapshot({ queries }: Database, file: string): Promise<void> {
  await sql`vacuum into ${file}`.execute(queries)
}

/** Reads every page of a SQLite database. `name` is what messages call it. */
export async function requireSound(database: Database, name: string): Promise<void> {
  const check = sql<{ integrity_check: string }>`pragma integrity_check(1)`
  const finding = (await check.execute(database.queries)).rows[0]?.integrity_check
  if (finding !== 'ok') throw new OperatorError(`${name} is damaged: ${finding}`)
  if (await isUnused(database)) throw new OperatorError(`${name} holds no Grantor data.`)
}
