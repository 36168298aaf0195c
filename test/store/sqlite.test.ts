import { existsSync, readdirSync, readlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { DatabaseSync } from '@photostructure/sqlite'
import { sql } from 'kysely'
import { expect, onTestFinished, test } from 'vitest'
import { quietLogger } from '../../src/logging/quiet-logger.ts'
import { Database } from '../../src/store/database.ts'
import { migrate } from '../../src/store/migrate.ts'
import { workingFolder } from '../support/command.ts'

async function open(file) {
  const database = await Database.open({ kind: 'sqlite', file }, quietLogger)
  onTestFinished(() => database.close())
  return async (name) =>
    Object.values((await sql.raw(`pragma ${name}`).execute(database.queries)).rows[0])[0]
}

test('SQLite runs in WAL mode, syncs fully and checks foreign keys', async () => {
  const pragma = await open(join(workingFolder(), 'grantor.db'))
  const FULL = 2
  expect(await pragma('journal_mode')).toBe('wal')
  expect(await pragma('synchronous')).toBe(FULL)
  expect(await pragma('foreign_keys')).toBe(1)
})

test('opening waits for another node that is just creating the file', async () => {
  const file = join(workingFolder(), 'grantor.db')
  const other = new DatabaseSync(file)
  other.exec('begin immediate')
  setTimeout(() => other.close(), 200)
  const pragma = await open(file)
  expect(await pragma('journal_mode')).toBe('wal')
})

test('a migration sorts on disk, and what comes after it does not', async () => {
  const file = join(workingFolder(), 'grantor.db')
  const database = await Database.open({ kind: 'sqlite', file }, quietLogger)
  onTestFinished(() => database.close())
  const place = async () => (await sql`pragma temp_store`.execute(database.queries)).rows[0]
  const [FILE, MEMORY] = [1, 2]

  await database.sortingOnDisk(async () => expect(await place()).toEqual({ temp_store: FILE }))
  await migrate(database)
  expect(await place()).toEqual({ temp_store: MEMORY })
})

test.runIf(process.platform === 'linux')(
  'a file that is no database is not kept open',
  async () => {
    const file = join(workingFolder(), 'grantor.db')
    writeFileSync(file, 'Not a database. '.repeat(100))

    await expect(open(file)).rejects.toThrow('not a database')

    const links = readdirSync('/proc/self/fd').map((number) => `/proc/self/fd/${number}`)
    expect(
      links.filter((link) => existsSync(link)).map((link) => readlinkSync(link)),
    ).not.toContain(file)
  },
)
