import { existsSync } from 'node:fs'
import { mkdir } from 'node:fs/promises'
import { join } from 'node:path'
import { messageOf, OperatorError } from '../logging/operator-error.ts'
import { randomToken, systemRandom } from '../secrets/random.ts'
import type { DatabaseLocation } from '../store/database.ts'
import { SecretSource } from './secret-source.ts'

const DEFAULT_FOLDER = 'grantor-data'
const DATABASE_FILE = 'grantor.db'

const POSTGRES_URL = /^postgres(ql)?:\/\//
/** An @ after the host has ended: the rest of the password would be shown as the database's name. */
const PASSWORD_CUT_SHORT = /^\w+:\/\/[^/#?]*[/#][^?]*@/

export interface StorageOptions {
  data?: string
  databaseUrl?: string
  /** The master secret, where it doesn't come from GRANTOR_SECRET. */
  secret?: string
}

interface Storage {
  location: DatabaseLocation
  secret: string
  readSecrets?: () => Promise<string[]>
}

export function inMemory(): Storage {
  return { location: { kind: 'memory' }, secret: randomToken(systemRandom) }
}

/** For a server: a data folder, and a master secret in it, are made if need be. */
export async function prepareStorage(options: StorageOptions): Promise<Storage> {
  const location = locate(options)
  const source = secretSourceOf(options)
  if (location.kind === 'sqlite') {
    const folder = options.data ?? DEFAULT_FOLDER
    try {
      await mkdir(folder, { recursive: true, mode: 0o700 })
      // A new secret could never open a database that is already there.
      if (!existsSync(location.file)) await source.create()
    } catch (error) {
      throw new OperatorError(`Cannot use the data folder ${folder}: ${messageOf(error)}`)
    }
  }
  return withSecret(location, source)
}

/** For a command that only looks: nothing is made. */
export function existingDatabase(options: StorageOptions): DatabaseLocation {
  const location = locate(options)
  if (location.kind !== 'sqlite' || existsSync(location.file)) return location
  throw new OperatorError(
    `There is no database at ${location.file}. Give --data or --database-url.`,
  )
}

export function databaseFileIn({ data = DEFAULT_FOLDER }: StorageOptions): string {
  return join(data, DATABASE_FILE)
}

export function hasDefaultDatabase(): boolean {
  return existsSync(databaseFileIn({}))
}

/** For a command on a database that is there already. */
export async function existingStorage(options: StorageOptions): Promise<Storage> {
  return withSecret(existingDatabase(options), secretSourceOf(options))
}

export function secretSourceOf({ data, databaseUrl, secret }: StorageOptions): SecretSource {
  return new SecretSource(databaseUrl ? undefined : (data ?? DEFAULT_FOLDER), secret)
}

async function withSecret(location: DatabaseLocation, source: SecretSource): Promise<Storage> {
  const [secret] = await source.read()
  return { location, secret, readSecrets: () => source.read() }
}

export function locate({ data = DEFAULT_FOLDER, databaseUrl }: StorageOptions): DatabaseLocation {
  // Checked here and not by the options' parsers, whose messages would repeat the password.
  if (databaseUrl === undefined) {
    if (!POSTGRES_URL.test(data)) return { kind: 'sqlite', file: join(data, DATABASE_FILE) }
    throw new OperatorError('--data names a folder. For PostgreSQL, use --database-url.')
  }
  if (!POSTGRES_URL.test(databaseUrl)) {
    throw new OperatorError('--database-url must start with postgres://. For SQLite, use --data.')
  }
  if (PASSWORD_CUT_SHORT.test(databaseUrl)) {
    throw new OperatorError('Percent-encode the password in --database-url: / is %2F, # is %23.')
  }
  return { kind: 'postgres', url: databaseUrl }
}
