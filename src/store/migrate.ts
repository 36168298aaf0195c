import { sql } from 'kysely'
import { OperatorError } from '../logging/operator-error.ts'
import type { Database, Engine } from './database.ts'
import { core } from './migrations/001-core.ts'
import { auditAndHooks } from './migrations/002-audit-and-hooks.ts'
import { revocationFeed } from './migrations/003-revocation-feed.ts'
import { oauthExtensions } from './migrations/004-oauth-extensions.ts'
import { factors } from './migrations/005-factors.ts'
import { management } from './migrations/006-management.ts'
import { claimsParameter } from './migrations/007-claims-parameter.ts'
import { operations } from './migrations/008-operations.ts'
import { selfRegistration } from './migrations/009-self-registration.ts'
import { largeSets } from './migrations/010-large-sets.ts'
import type { Queries } from './tables.ts'

/** A statement, or a function for what SQL cannot do. */
type Step = string | ((tx: Queries) => Promise<void>)

/** A migration's version is its place in this list. A released one is never edited. */
const MIGRATIONS: ((engine: Engine) => Step[])[] = [
  core,
  auditAndHooks,
  revocationFeed,
  oauthExtensions,
  factors,
  management,
  claimsParameter,
  operations,
  selfRegistration,
  largeSets,
]

/** Brings the schema up to date in one transaction, so nodes that start together do it once. */
export function migrate(database: Database): Promise<void> {
  return database.sortingOnDisk(() => database.transaction((tx) => applyMissing(database, tx)))
}

async function applyMissing(database: Database, tx: Queries): Promise<void> {
  await database.lock(tx, 'migration')
  await sql`create table if not exists schema_migrations (version integer primary key)`.execute(tx)

  let version = await schemaVersion(tx)
  for (const migration of MIGRATIONS.slice(version)) {
    for (const step of migration(database.engine)) {
      await (typeof step === 'string' ? sql.raw(step).execute(tx) : step(tx))
    }
    version += 1
    await tx.insertInto('schema_migrations').values({ version }).execute()
  }
}

/** The statements that make the current schema on SQLite in one go. */
let finishedSchema: string[] | undefined

/**
 * For a new database in memory. A process that makes many, as tests do, migrates the first and
 * copies its schema, since SQLite reads the whole schema anew for each column that is added.
 */
export async function migrateInMemory(database: Database): Promise<void> {
  if (finishedSchema) return copySchema(database, finishedSchema)
  await migrate(database)
  const listing = sql<{ sql: string }>`
    select sql from sqlite_schema where name not glob 'sqlite_*' order by rowid`
  finishedSchema = (await listing.execute(database.queries)).rows.map((row) => row.sql)
}

async function copySchema(database: Database, statements: string[]): Promise<void> {
  const versions = MIGRATIONS.map((_, index) => ({ version: index + 1 }))
  await database.transaction(async (tx) => {
    for (const statement of statements) await sql.raw(statement).execute(tx)
    await tx.insertInto('schema_migrations').values(versions).execute()
  })
}

/** For commands that only read: they must not change the schema under a running server. */
export async function requireCurrentSchema(database: Database): Promise<void> {
  if (await isUnused(database)) throw new OperatorError('This database holds no Grantor data.')
  if ((await schemaVersion(database.queries)) < MIGRATIONS.length) {
    throw new OperatorError(
      'The database is from an older release. Start the server to upgrade it.',
    )
  }
}

export async function isUnused({ queries }: Database): Promise<boolean> {
  const tables = await queries.introspection.getTables()
  return !tables.some((table) => table.name === 'schema_migrations')
}

async function schemaVersion(queries: Queries): Promise<number> {
  const latest = await queries
    .selectFrom('schema_migrations')
    .select('version')
    .orderBy('version', 'desc')
    .executeTakeFirst()
  const version = latest?.version ?? 0
  if (version > MIGRATIONS.length) {
    throw new OperatorError(
      `The database is from a newer release of Grantor (schema ${version}; this release knows ` +
        `${MIGRATIONS.length}). Upgrade Grantor, or restore a backup.`,
    )
  }
  return version
}
