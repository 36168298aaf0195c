import { randomUUID } from 'node:crypto'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import pg from 'pg'
import { inject } from 'vitest'
import { quietLogger } from '../../src/logging/quiet-logger.ts'
import { Database } from '../../src/store/database.ts'
import { migrate } from '../../src/store/migrate.ts'

export const MASTER_SECRET = 'a-master-secret-for-tests-0123456789abcdef'

/** Which database this run of the suite is on. */
export const engine = () => (inject('postgresUrl') ? 'postgres' : 'sqlite')

export function temporaryFolder() {
  const path = mkdtempSync(join(tmpdir(), 'grantor-test-'))
  return { path, remove: () => rmSync(path, { recursive: true, force: true }) }
}

/** An empty database: its `location` for a server in this process, its `flags` for the command. */
export async function createStorage({ mayBeMigrated = false } = {}) {
  if (engine() === 'sqlite') {
    const { path, remove } = temporaryFolder()
    const location = { kind: 'sqlite', file: join(path, 'grantor.db') }
    if (mayBeMigrated) writeFileSync(location.file, await migratedFile(), { mode: 0o600 })
    return { location, flags: ['--data', path], remove }
  }
  const name = `test_${randomUUID().replaceAll('-', '')}`
  const url = `${inject('postgresUrl')}/${name}`
  await administer(`create database ${name} template ${mayBeMigrated ? 'migrated' : 'template1'}`)
  const remove = () => administer(`drop database ${name} with (force)`)
  return { location: { kind: 'postgres', url }, flags: ['--database-url', url], remove }
}

let migratedBytes

/** Copying a database is quicker than migrating one. */
async function migratedFile() {
  if (migratedBytes) return migratedBytes
  const { location, remove } = await createStorage()
  const database = await Database.open(location, quietLogger)
  await migrate(database)
  await database.close()
  migratedBytes = readFileSync(location.file)
  remove()
  return migratedBytes
}

async function administer(statement) {
  const client = new pg.Client(`${inject('postgresUrl')}/postgres`)
  await client.connect()
  await client.query(statement)
  await client.end()
}
