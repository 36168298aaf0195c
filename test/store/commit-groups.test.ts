import { statSync } from 'node:fs'
import { join } from 'node:path'
import { setImmediate } from 'node:timers/promises'
import { DatabaseSync } from '@photostructure/sqlite'
import { sql } from 'kysely'
import { expect, onTestFinished, test } from 'vitest'
import { quietLogger } from '../../src/logging/quiet-logger.ts'
import { Database } from '../../src/store/database.ts'
import { DatabaseUnavailable } from '../../src/store/unavailable.ts'
import { workingFolder } from '../support/command.ts'

/** `committed` looks through a connection of its own, as another process would. */
async function open() {
  const file = join(workingFolder(), 'grantor.db')
  const database = await Database.open({ kind: 'sqlite', file }, quietLogger)
  const other = new DatabaseSync(file)
  onTestFinished(async () => {
    other.close()
    await database.close()
  })
  // A missing parent is noticed only by the commit.
  other.exec(`create table notes (
    name text primary key, parent text references notes deferrable initially deferred, body blob
  )`)
  const names = other.prepare('select name from notes order by name')
  return {
    database,
    other,
    committed: () => names.all().map(({ name }) => name),
    logSize: () => statSync(`${file}-wal`).size,
    together: (...works) => Promise.allSettled(works.map((work) => database.transaction(work))),
  }
}

const note =
  (name, { parent = null, bytes = 0 } = {}) =>
  async (tx) => {
    await sql`insert into notes values (${name}, ${parent}, zeroblob(${bytes}))`.execute(tx)
    return name
  }

const outcomes = (settled) => settled.map(({ value, reason }) => value ?? reason.message)

test('transactions that come together write the log as one does', async () => {
  const { together, logSize, committed } = await open()
  const before = logSize()
  await together(note('alone'))
  const ofOne = logSize() - before

  const names = ['b', 'c', 'd', 'e']
  expect(outcomes(await together(...names.map((name) => note(name))))).toEqual(names)
  expect(logSize() - before).toBe(2 * ofOne)
  expect(committed()).toEqual(['alone', ...names])
})

test('no member is answered before its commit, however many wait', async () => {
  const { database, committed } = await open()
  const names = Array.from({ length: 150 }, (_, place) => `note ${place}`)
  const isCommitted = (name) => committed().includes(name)
  const found = names.map((name) => database.transaction(note(name)).then(isCommitted))
  expect(await Promise.all(found)).not.toContain(false)
})

test('a member that fails is undone alone', async () => {
  const { together, committed } = await open()
  const refusing = async (tx) => {
    await note('undone')(tx)
    throw new Error('refused')
  }
  const settled = await together(note('a'), refusing, note('a'), note('b'))
  expect(outcomes(settled)).toEqual(['a', 'refused', expect.stringContaining('UNIQUE'), 'b'])
  expect(committed()).toEqual(['a', 'b'])

  expect(outcomes(await together(refusing))).toEqual(['refused'])
  expect(committed()).toEqual(['a', 'b'])
})

test('a commit that fails is the answer to all, also to one that clashed with another', async () => {
  const { together, committed } = await open()
  const settled = await together(note('a'), note('a'), note('orphan', { parent: 'nobody' }))
  expect(outcomes(settled)).toEqual(Array(3).fill(expect.stringContaining('FOREIGN KEY')))
  expect(committed()).toEqual([])
  expect(outcomes(await together(note('a'), note('b')))).toEqual(['a', 'b'])
})

test('a reader never sees the work of a group that then fails', async () => {
  const { database, together } = await open()
  let reading
  const slowOrphan = async (tx) => {
    reading = sql`select name from notes`.execute(database.queries)
    await setImmediate()
    return note('orphan', { parent: 'nobody' })(tx)
  }
  await together(note('a'), slowOrphan)
  expect((await reading).rows).toEqual([])
})

test('a full disk is an outage for the whole group, and ends when there is room', async () => {
  const { database, together, committed } = await open()
  const limitPages = (count) =>
    sql.raw(`pragma max_page_count = ${count}`).execute(database.queries)
  const works = [note('a'), note('big', { bytes: 1_000_000 }), note('c')]

  await limitPages(10)
  const reasons = (await together(...works)).map(({ reason }) => reason)
  expect(reasons).toEqual(Array(3).fill(expect.any(DatabaseUnavailable)))
  expect(committed()).toEqual([])

  await limitPages(10_000)
  expect(outcomes(await together(...works))).toEqual(['a', 'big', 'c'])
})

test('nothing is acknowledged of a transaction that SQLite has ended by itself', async () => {
  const { together, committed } = await open()
  const ending = (tx) => sql`insert or rollback into notes (name) values ('a')`.execute(tx)
  const settled = await together(note('a'), ending, note('c'))
  expect(settled.map(({ status }) => status)).toEqual(Array(3).fill('rejected'))
  expect(committed()).toEqual([])
})

test('a group waits for the lock of another process', async () => {
  const { other, together, committed } = await open()
  other.exec('begin immediate')
  const settling = together(note('a'), note('b'))
  setTimeout(() => other.exec('rollback'), 20)
  await settling
  expect(committed()).toEqual(['a', 'b'])
})

test('closing lets waiting transactions commit', async () => {
  const { database, together, committed } = await open()
  const settling = together(note('a'), note('b'))
  await database.close()
  expect(outcomes(await settling)).toEqual(['a', 'b'])
  expect(committed()).toEqual(['a', 'b'])
})
