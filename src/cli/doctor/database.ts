import { existsSync } from 'node:fs'
import { stat, statfs } from 'node:fs/promises'
import { sql } from 'kysely'
import { quietLogger } from '../../logging/quiet-logger.ts'
import { existingDatabase, type StorageOptions, secretSourceOf } from '../../server/storage.ts'
import { Database, describeLocation } from '../../store/database.ts'
import { requireSound } from '../../store/snapshot.ts'
import { SECOND } from '../../time/clock.ts'
import { type Findings, ok, problem, warning } from './finding.ts'

const MEGABYTE = 1024 * 1024
const LEAST_FREE = 100 * MEGABYTE
/** Okta's verifiers allow none at all, so more than this shows as refused tokens. */
const MOST_SKEW = 5 * SECOND

export async function* checkDatabase(options: StorageOptions): Findings {
  const location = existingDatabase(options)
  const database = await Database.open(location, quietLogger)
  try {
    yield ok(`Opened ${describeLocation(location)}.`)
    if (location.kind !== 'sqlite') return yield* checkPostgres(database)
    yield* checkPrivacy([location.file, ...secretSourceOf(options).files])
    yield* checkRoom(location.file)
    await requireSound(database, 'The database')
    yield ok('Every page of it is sound.')
  } finally {
    await database.close()
  }
}

async function* checkPrivacy(files: string[]): Findings {
  // Windows has no such modes.
  if (process.platform === 'win32') return
  for (const file of files) {
    if (!existsSync(file) || ((await stat(file)).mode & 0o007) === 0) continue
    yield problem(`Every user of this machine has access to ${file}.`, `chmod 600 ${file}`)
  }
}

async function* checkRoom(file: string): Findings {
  const { bavail, bsize } = await statfs(file)
  const free = bavail * bsize
  const message = `Its disk has ${Math.floor(free / MEGABYTE)} MB free.`
  const isEnough = free >= Math.max(LEAST_FREE, (await stat(file)).size)
  const fix = 'Leave room for a copy of the database, or shorten audit.retention.'
  yield isEnough ? ok(message) : warning(message, fix)
}

async function* checkPostgres({ queries }: Database): Findings {
  const { rows } = await sql<{ name: string; setting: string }>`
    select name, setting from pg_settings
    union all select 'clock', (extract(epoch from clock_timestamp()) * 1000)::text`.execute(queries)
  const settings = new Map(rows.map(({ name, setting }) => [name, setting]))
  const lax = ['fsync', 'synchronous_commit'].filter((name) => settings.get(name) === 'off')
  if (lax.length === 0) yield ok('PostgreSQL writes each commit to disk.')
  for (const name of lax) {
    const message = `PostgreSQL has ${name} off, so a crash can bring back revoked tokens.`
    yield problem(message, `Set ${name} = on.`)
  }
  if (settings.get('transaction_read_only') === 'on') {
    yield problem('The database is read-only.', 'Name the primary, and not a standby.')
  }
  yield* checkClock('PostgreSQL', Number(settings.get('clock')))
}

export function* checkClock(whose: string, time: number): Findings {
  const skew = Math.abs(time - Date.now())
  if (!(skew > MOST_SKEW)) return
  const message = `The clocks of ${whose} and this machine are ${Math.round(skew / SECOND)} s apart.`
  yield warning(message, 'Keep every machine on NTP. Nodes judge expiry by their own clocks.')
}
