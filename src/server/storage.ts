import { existsSync } from 'node:fs'
import { mkdir } from 'node:fs/promises'
import { join } from 'node:path'
import { readTextFile } from '../config/small-file.ts'
import { messageOf, OperatorError } from '../logging/operator-error.ts'
import { createPrivateFile } from '../secrets/private-file.ts'
import { randomToken, systemRandom } from '../secrets/random.ts'
import type { DatabaseLocation } from '../store/database.ts'

const DEFAULT_FOLDER = 'grantor-data'
const DATABASE_FILE = 'grantor.db'
const SECRET_FILE = 'master-secret'
const MIN_SECRET_LENGTH = 32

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
}

export function inMemory(): Storage {
  return { location: { kind: 'memory' }, secret: randomToken(systemRandom) }
}

/** For a server: a data folder, and a master secret in it, are made if need be. */
export async function prepareStorage(options: StorageOptions): Promise<Storage> {
  const location = locate(options)
  if (location.kind === 'sqlite') {
    const folder = options.data ?? DEFAULT_FOLDER
    // A new secret could never open a database that is already there.
    const needsSecret = !givenSecret(options) && !existsSync(location.file)
    try {
      await mkdir(folder, { recursive: true, mode: 0o700 })
      if (needsSecret)
        await createPrivateFile(join(folder, SECRET_FILE), `${randomToken(systemRandom)}\n`)
    } catch (error) {
      throw new OperatorError(`Cannot use the data folder ${folder}: ${messageOf(error)}`)
    }
  }
  return { location, secret: await readMasterSecret(options) }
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

export async function readMasterSecret(options: StorageOptions): Promise<string> {
  const { data, databaseUrl } = options
  const file = join(data ?? DEFAULT_FOLDER, SECRET_FILE)
  let secret = givenSecret(options)
  if (!secret && !databaseUrl && existsSync(file)) secret = (await readTextFile(file, 4096)).trim()
  if (!secret) {
    throw new OperatorError(
      databaseUrl
        ? 'PostgreSQL needs GRANTOR_SECRET, the same on every node. Make one with: openssl rand -base64 32'
        : `The database's master secret is missing. Set GRANTOR_SECRET, or restore ${file}.`,
    )
  }
  if (secret.length >= MIN_SECRET_LENGTH) return secret
  throw new OperatorError(
    `The master secret (GRANTOR_SECRET) needs ${MIN_SECRET_LENGTH} characters or more.`,
  )
}

function givenSecret({ secret = process.env.GRANTOR_SECRET }: StorageOptions) {
  return secret?.trim()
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
