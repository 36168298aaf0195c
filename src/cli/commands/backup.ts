import { existsSync } from 'node:fs'
import { copyFile, link, mkdir, open, rm, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import type { Change } from '../../audit/audit-log.ts'
import { messageOf, OperatorError } from '../../logging/operator-error.ts'
import { syncFolder } from '../../secrets/private-file.ts'
import { randomToken, systemRandom } from '../../secrets/random.ts'
import type { Secrets } from '../../server/secret-source.ts'
import {
  databaseFileIn,
  existingDatabase,
  type StorageOptions,
  secretSourceOf,
} from '../../server/storage.ts'
import type { DatabaseLocation } from '../../store/database.ts'
import { moveToPostgres } from '../../store/move.ts'
import { requireSound, writeSnapshot } from '../../store/snapshot.ts'
import { counted } from '../../text/counts.ts'
import { announceEnded } from '../../tokens/revocation-feed.ts'
import { commandAuthor } from '../database/author.ts'
import { withDatabase } from '../database/database.ts'
import { withServicesOn } from '../database/services.ts'
import { Progress } from '../terminal/progress.ts'

/** All that lets somebody in without signing in anew. Codes and refresh tokens go with their grants. */
const WAYS_IN = [
  'sessions',
  'sign_in_attempts',
  'tickets',
  'device_authorizations',
  'device_secrets',
  'grants',
] as const

export async function backup(file: string, options: StorageOptions): Promise<void> {
  const location = existingDatabase(requireSqlite(options, 'Back PostgreSQL up with pg_dump.'))
  await makeWhole(file, (draft) =>
    withDatabase(location, async (database) => {
      await requireSound(database, 'The database')
      await writeSnapshot(database, draft)
    }),
  )
  console.log(`Wrote ${file}. It opens only with the master secret, which is not in it.`)
}

export async function restore(file: string, options: StorageOptions & { signOut?: boolean }) {
  const target = databaseFileIn(requireSqlite(options, 'Restore into --data, then `grantor move`.'))
  if (!existsSync(file)) throw new OperatorError(`There is no file ${file}.`)
  // SQLite would take a log that was left behind for this database's own.
  requireAbsent(`${target}-wal`)
  const secrets = await secretSourceOf(options).read()
  await makeWhole(target, async (draft) => {
    // Opening a database writes to it, and may leave a part of it in a log beside it.
    const location = { kind: 'sqlite', file: `${draft}.opened` } as const
    await copyFile(file, location.file)
    await withDatabase(location, (database) => requireSound(database, file)).catch((error) => {
      throw new OperatorError(messageOf(error).replace(location.file, file))
    })
    await takeIntoUse(location, secrets, options.signOut ?? false)
    await withDatabase(location, (database) => writeSnapshot(database, draft))
  })
  console.log(`Restored ${target}.`)
  if (options.signOut) return
  console.log('What was revoked or spent since the backup works again. --sign-out would end it.')
}

export async function move({ data, databaseUrl }: StorageOptions): Promise<void> {
  const from = existingDatabase({ data })
  const to = existingDatabase({ databaseUrl })
  const progress = new Progress()
  const rows = await withDatabase(from, (sqlite) =>
    withDatabase(to, (postgres) =>
      moveToPostgres(sqlite, postgres, (copied) => progress.show('Rows', copied)),
    ),
  ).finally(() => progress.clear())
  console.log(`Moved ${counted(rows, 'row')}. Serve with --database-url from now on, and with the`)
  console.log('same master secret in GRANTOR_SECRET. The SQLite database is as it was.')
}

/** Proves that the secret or the next one opens it, and upgrades it. */
async function takeIntoUse(location: DatabaseLocation, secrets: Secrets, signOut: boolean) {
  const storage = { location, secret: secrets[0], readSecrets: async () => secrets }
  await withServicesOn(storage, (services) =>
    services.provisioning.edit(commandAuthor(services), 'api', async (edit) => {
      if (signOut) await signEverybodyOut(edit)
      edit.record({ type: 'system.backup.restore', targets: [], facts: { signOut } })
    }),
  )
}

async function signEverybodyOut(change: Change): Promise<void> {
  const grants = await change.tx
    .selectFrom('grants')
    .select(['id', 'server_id as serverId'])
    .where('revoked_at', 'is', null)
    .execute()
  // An API that follows the feed would never learn that they are gone.
  announceEnded(change, grants)
  for (const table of WAYS_IN) await change.tx.deleteFrom(table).execute()
}

/** `file` appears complete and on disk, or not at all. It never replaces another. */
async function makeWhole(file: string, fill: (draft: string) => Promise<void>): Promise<void> {
  requireAbsent(file)
  const scratch = `${file}.${randomToken(systemRandom)}`
  const draft = join(scratch, 'draft')
  try {
    await mkdir(scratch, { recursive: true, mode: 0o700 })
    await writeFile(draft, '', { mode: 0o600 })
    await fill(draft)
    await sync(draft)
    await link(draft, file)
    await syncFolder(dirname(file))
  } catch (error) {
    if (error instanceof OperatorError) throw error
    throw new OperatorError(`Cannot write ${file}: ${messageOf(error)}`)
  } finally {
    await rm(scratch, { recursive: true, force: true }).catch(() => {})
  }
}

async function sync(file: string): Promise<void> {
  const handle = await open(file, 'r+')
  await handle.sync().finally(() => handle.close())
}

function requireAbsent(file: string): void {
  if (existsSync(file)) {
    throw new OperatorError(`${file} exists. Move it away, or name another place.`)
  }
}

function requireSqlite(options: StorageOptions, advice: string): StorageOptions {
  if (options.databaseUrl === undefined) return options
  throw new OperatorError(`This command is for SQLite. ${advice}`)
}
