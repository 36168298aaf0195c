import { CompiledQuery, sql } from 'kysely'
import { describe, expect, test } from 'vitest'
import { execute } from '../../src/store/prepared.ts'
import { engine } from '../support/storage.ts'
import { emptyDatabase } from './open.ts'

async function withTable() {
  const database = await (await emptyDatabase()).open()
  await sql`create table numbers (value integer primary key)`.execute(database.queries)
  return database
}

const insertWithNext = (tx, value) =>
  execute(tx, {
    goesWithNext: true,
    ...CompiledQuery.raw('insert into numbers values ($1)', [value]),
  })

const numbersIn = async (queries) =>
  (await sql`select value from numbers order by value`.execute(queries)).rows.map(
    ({ value }) => value,
  )

describe.runIf(engine() === 'postgres')('a connection to PostgreSQL', () => {
  test('runs held-back statements before the next one, and before the commit', async () => {
    const database = await withTable()
    const many = Array.from({ length: 20 }, (_, value) => value)
    await database.transaction(async (tx) => {
      for (const value of many) await insertWithNext(tx, value)
      expect(await numbersIn(tx)).toEqual(many)
      await insertWithNext(tx, 20)
    })
    expect(await numbersIn(database.queries)).toEqual([...many, 20])
  })

  test.each([
    ['the commit', () => {}],
    ['the next statement', numbersIn],
  ])("fails %s with a held-back statement's own error, and keeps nothing", async (_, next) => {
    const database = await withTable()
    const writing = database.transaction(async (tx) => {
      for (const value of [1, 1, 2]) await insertWithNext(tx, value)
      // A busy process finds all the answers in one read.
      setImmediate(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20))
      await next(tx)
    })
    await expect(writing).rejects.toThrow('duplicate key')
    expect(await numbersIn(database.queries)).toEqual([])
  })

  test('drops what was held back when the work throws', async () => {
    const database = await withTable()
    const writing = database.transaction(async (tx) => {
      await insertWithNext(tx, 1)
      throw new Error('changed my mind')
    })
    await expect(writing).rejects.toThrow('changed my mind')
    expect(await numbersIn(database.queries)).toEqual([])
  })

  test('does not call it a commit when the work swallowed an error', async () => {
    const database = await withTable()
    const writing = database.transaction((tx) => sql`select 1 / 0`.execute(tx).catch(() => {}))
    await expect(writing).rejects.toThrow('was rolled back')
  })

  test('holds a lock by the time of the next statement', async () => {
    const database = await withTable()
    const held = await database.transaction(async (tx) => {
      await database.lockForNext(tx, 'commitOrder')
      const locks = sql`select mode from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()`
      return (await locks.execute(tx)).rows
    })
    expect(held).toEqual([{ mode: 'ExclusiveLock' }])
  })

  test('is replaced when a table has changed under one of its prepared statements', async () => {
    const { queries } = await withTable()
    const all = { isFrequent: true, ...CompiledQuery.raw('select * from numbers') }
    await execute(queries, all)
    await sql`alter table numbers add column name text`.execute(queries)

    await expect(execute(queries, all)).rejects.toThrow('cached plan')
    expect((await execute(queries, all)).rows).toEqual([])
  })

  // The tests of a cluster show that it keeps none behind PgBouncer.
  test('keeps frequent statements prepared, and no others', async () => {
    const database = await withTable()
    const kept = await database.transaction(async (tx) => {
      await execute(tx, { isFrequent: true, ...CompiledQuery.raw('select $1::int as often', [1]) })
      await execute(tx, CompiledQuery.raw('select $1::int as once', [1]))
      return (await sql`select statement from pg_prepared_statements`.execute(tx)).rows
    })
    expect(kept).toEqual([{ statement: 'select $1::int as often' }])
  })
})
