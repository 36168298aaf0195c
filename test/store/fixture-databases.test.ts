import { expect, test } from 'vitest'
import { migrate } from '../../src/store/migrate.ts'
import { dumpTables } from '../support/dump.ts'
import { expectToWork, fixtureDatabase, GENERATIONS } from '../support/fixture-databases.ts'
import { engine } from '../support/storage.ts'
import { emptyDatabase } from './open.ts'

async function loaded(generation) {
  const storage = await emptyDatabase()
  const { held, loadInto } = fixtureDatabase(generation, engine())
  await loadInto(storage.location)
  return { storage, held }
}

async function columnsOf({ queries }) {
  const tables = await queries.introspection.getTables()
  return tables.flatMap(({ name, columns }) => columns.map((one) => `${name}.${one.name}`)).sort()
}

test.each(GENERATIONS)('an upgrade from %s loses no row and no value', async (generation) => {
  const database = await (await loaded(generation)).storage.open()
  const { schema_migrations, ...before } = await dumpTables(database.queries)
  await migrate(database)
  const after = await dumpTables(database.queries)
  for (const [table, rows] of Object.entries(before)) {
    expect(rows, table).not.toEqual([])
    expect(after[table], table).toHaveLength(rows.length)
    for (const row of rows) expect(after[table], table).toContainEqual(expect.objectContaining(row))
  }

  // They differ once a migration is edited that has run already.
  const fresh = await (await emptyDatabase()).open()
  await migrate(fresh)
  expect(await columnsOf(database)).toEqual(await columnsOf(fresh))
})

test.each(GENERATIONS)('all that was held under %s works at a start', async (generation) => {
  const { storage, held } = await loaded(generation)
  await expectToWork(storage, held)
})
