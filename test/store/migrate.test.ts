import { sql } from 'kysely'
import { expect, onTestFinished, test } from 'vitest'
import { searchKey } from '../../src/directory/names.ts'
import { quietLogger } from '../../src/logging/quiet-logger.ts'
import { Database } from '../../src/store/database.ts'
import { migrate, migrateInMemory, requireCurrentSchema } from '../../src/store/migrate.ts'
import { core } from '../../src/store/migrations/001-core.ts'
import { auditAndHooks } from '../../src/store/migrations/002-audit-and-hooks.ts'
import { dumpTables } from '../support/dump.ts'
import { ADA } from '../support/example.ts'
import { startGrantor } from '../support/grantor.ts'
import { emptyDatabase } from './open.ts'

async function execute({ queries }, ...statements) {
  for (const statement of statements) await sql.raw(statement).execute(queries)
}

const OLD_PROFILE = { email: 'Ada@Example.com', firstName: 'ÉDA\0', lastName: 7 }

function createVersionOne(database) {
  return execute(
    database,
    'create table schema_migrations (version integer primary key)',
    ...core(),
    'insert into schema_migrations values (1)',
    `insert into users (id, login, login_key, status, profile, email_verified, managed_by,
       created_at, updated_at)
     values ('old-id', '${ADA.login}', '${ADA.login}', 'ACTIVE', '${JSON.stringify(OLD_PROFILE)}', 1, 'config',
       1700000000000, 1700000000000)`,
  )
}

test('an empty database gets the schema, and a second run changes nothing', async () => {
  const database = await (await emptyDatabase()).open()
  await expect(requireCurrentSchema(database)).rejects.toThrow('holds no Grantor data')
  await migrate(database)
  await requireCurrentSchema(database)
  const before = await dumpTables(database.queries)
  await migrate(database)
  expect(await dumpTables(database.queries)).toEqual(before)
})

test('a database in memory that copies the schema equals one that was migrated', async () => {
  async function contentsAfter(prepare) {
    const database = await Database.open({ kind: 'memory' }, quietLogger)
    onTestFinished(() => database.close())
    await prepare(database)
    const schema = sql`select type, name, sql from sqlite_schema order by name`
    const { rows } = await schema.execute(database.queries)
    return { schema: rows, tables: await dumpTables(database.queries) }
  }
  const migrated = await contentsAfter(migrate)
  expect(await contentsAfter(migrateInMemory)).toEqual(migrated)
  expect(await contentsAfter(migrateInMemory)).toEqual(migrated)
})

test('a database of version 1 is upgraded at the start, and keeps its data', async () => {
  const { open, location } = await emptyDatabase()
  const database = await open()
  await createVersionOne(database)
  await expect(requireCurrentSchema(database)).rejects.toThrow('from an older release')

  const grantor = await startGrantor(undefined, { location })
  const { access_token } = await grantor.at().tokens()
  expect((await grantor.at().userinfo(access_token)).body.sub).toBe('old-id')
  expect(await grantor.events({ userId: 'old-id' })).not.toEqual([])
  const { users } = await dumpTables(database.queries)
  expect(users.find(({ id }) => id === 'old-id').created_at).toBe(1_700_000_000_000)
})

test('an upgrade gives the users of before their short logins, search keys and times', async () => {
  const database = await (await emptyDatabase()).open()
  await createVersionOne(database)
  await migrate(database)
  expect((await dumpTables(database.queries)).users).toMatchObject([
    {
      short_login_key: 'ada',
      email_key: 'ada@example.com',
      first_name_key: searchKey(OLD_PROFILE.firstName),
      last_name_key: '7',
      activated_at: 1_700_000_000_000,
      status_changed_at: 1_700_000_000_000,
      last_login_at: null,
    },
  ])
})

test('an upgrade dates a signing key from the retirement of the one before it', async () => {
  const database = await (await emptyDatabase()).open()
  await createVersionOne(database)
  await execute(
    database,
    `insert into signing_keys values
       ('first', 'shop', 'RS256', 'EXPIRED', '{}', '', 100, 300),
       ('second', 'shop', 'RS256', 'ACTIVE', '{}', '', 200, null),
       ('only', 'till', 'RS256', 'ACTIVE', '{}', '', 100, null)`,
  )
  await migrate(database)
  const { signing_keys: keys } = await dumpTables(database.queries)
  const times = Object.fromEntries(keys.map((key) => [key.kid, key.activated_at]))
  expect(times).toEqual({ first: null, second: 300, only: null })
})

test('an upgrade sums the events of before by the hour', async () => {
  const database = await (await emptyDatabase()).open()
  await createVersionOne(database)
  await execute(
    database,
    ...auditAndHooks(database.engine),
    'insert into schema_migrations values (2)',
    `insert into audit_events (uuid, published, event_type, outcome, anonymous, request_id, body)
     values ('a', 3600001, 'user.session.start', 'SUCCESS', 0, 'a', '{}'),
       ('b', 7199999, 'user.session.start', 'SUCCESS', 0, 'b', '{}'),
       ('c', 7200000, 'user.session.start', 'FAILURE', 0, 'c', '{}'),
       ('d', 7200000, 'user.session.end', 'SUCCESS', 0, 'd', '{}')`,
  )
  await migrate(database)
  const { activity } = await dumpTables(database.queries)
  const totals = Object.fromEntries(activity.map(({ id, total }) => [id, total]))
  expect(totals).toEqual({ '3600000 sign-in': 2, '7200000 refusal': 1 })
})

test('an upgrade that fails half way leaves the database as it was', async () => {
  const database = await (await emptyDatabase()).open()
  await createVersionOne(database)
  await execute(database, 'create table hooks (of_another_program text)')
  const before = await dumpTables(database.queries)
  await expect(migrate(database)).rejects.toThrow(/hooks.* already exists/)
  expect(await dumpTables(database.queries)).toEqual(before)
})
