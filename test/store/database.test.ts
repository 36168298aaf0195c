import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { engine } from '../support/storage.ts'
import { emptyDatabase } from './open.ts'

// On SQLite nothing runs beside a transaction.
test.runIf(engine() === 'postgres')('both sides of a deadlock commit in the end', async () => {
  const database = await (await emptyDatabase()).open()
  let holders = 0
  const lockInOrder = (first, second) =>
    database.transaction(async (tx) => {
      await sql`set local deadlock_timeout = '20ms'`.execute(tx)
      await database.lock(tx, first)
      holders += 1
      await expect.poll(() => holders).toBeGreaterThanOrEqual(2)
      await database.lock(tx, second)
    })

  await Promise.all([
    lockInOrder('migration', 'configuration'),
    lockInOrder('configuration', 'migration'),
  ])
  expect(holders).toBeGreaterThan(2)
})
