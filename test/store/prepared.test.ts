import { setImmediate } from 'node:timers/promises'
import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { prepared, preparedInsert } from '../../src/store/prepared.ts'
import { emptyDatabase } from './open.ts'

const insertNote = preparedInsert('notes')
const notesNamed = prepared((queries, { name }) =>
  queries.selectFrom('notes').selectAll().where('name', '=', name),
)

async function withNotes() {
  const { open } = await emptyDatabase()
  const database = await open()
  await sql`create table notes (name text primary key, body text)`.execute(database.queries)
  return { database, open }
}

/** A transaction that has written a note, and goes on until `end` says whether to keep it. */
async function pausedAfterWriting(database, name) {
  let outcome
  const decide = await new Promise((paused) => {
    outcome = database.transaction(async (tx) => {
      await insertNote(tx, { name })
      if (!(await new Promise(paused))) throw new Error('undone')
    })
  })
  return async ({ keep }) => {
    await setImmediate()
    decide(keep)
    await Promise.allSettled([outcome])
  }
}

test('each run has its own values, and one that is left out is null', async () => {
  const { queries } = (await withNotes()).database
  await insertNote(queries, { name: 'a', body: 'text' })
  await insertNote(queries, { name: 'b', body: undefined })

  expect(await notesNamed.all(queries, { name: 'a' })).toEqual([{ name: 'a', body: 'text' }])
  expect(await notesNamed.all(queries, { name: 'b' })).toEqual([{ name: 'b', body: null }])
})

test('a query from outside a transaction sees nothing that is then undone', async () => {
  const { database } = await withNotes()
  const end = await pausedAfterWriting(database, 'a')

  const reading = notesNamed.all(database.queries, { name: 'a' })
  await end({ keep: false })

  expect(await reading).toEqual([])
})

test('a write from outside a transaction is not undone with it', async () => {
  const { database } = await withNotes()
  const end = await pausedAfterWriting(database, 'a')

  const writing = insertNote(database.queries, { name: 'b' })
  await end({ keep: false })
  await writing

  expect(await notesNamed.all(database.queries, { name: 'b' })).toHaveLength(1)
})

test("a write waits for another node's transaction", async () => {
  const { database, open } = await withNotes()
  const end = await pausedAfterWriting(await open(), 'a')

  const writing = Promise.allSettled([insertNote(database.queries, { name: 'a' })])
  await end({ keep: true })

  expect((await writing)[0].reason.message).toMatch(/unique/i)
})

test('a transaction that has ended runs no more queries', async () => {
  const { database } = await withNotes()
  const ended = await database.transaction(async (tx) => tx)

  await expect(insertNote(ended, { name: 'a' })).rejects.toThrow('committed')
})
