import { existsSync } from 'node:fs'
import type { Author } from '../../audit/audit-log.ts'
import { systemAccount } from '../../audit/system-account.ts'
import { quietLogger } from '../../logging/quiet-logger.ts'
import { randomId } from '../../secrets/ids.ts'
import type { Random } from '../../secrets/random.ts'
import { closeServices, openServices, type Services } from '../../server/services.ts'
import { existingStorage, inMemory, locate, prepareStorage } from '../../server/storage.ts'
import { Database, type DatabaseLocation } from '../../store/database.ts'
import { isUnused } from '../../store/migrate.ts'
import { DEV_ORIGIN } from '../token/defaults.ts'
import type { Target } from './options.ts'

export interface Opening {
  /** A database that is not there yet is made. */
  create?: boolean
  /** For a database that is not there yet, an empty one in memory stands in. */
  pretend?: boolean
}

/** An older schema is left alone, since a server of that version may be running on it. */
export async function withDatabase<T>(
  target: Target,
  work: (services: Services) => Promise<T>,
  opening: Opening = {},
): Promise<T> {
  const services = await openServices({
    ...(await storageOf(target, opening)),
    url: target.url ?? DEV_ORIGIN,
    logger: quietLogger,
  })
  try {
    return await work(services)
  } finally {
    await closeServices(services)
  }
}

/** How the audit log names a command that opened the database itself. */
export function commandAuthor({ random }: { random: Random }): Author {
  const party = { type: 'SystemPrincipal', id: 'command-line', displayName: 'Command line' }
  return {
    actor: { ...party, alternateId: `${systemAccount()} (command line)` },
    origin: { requestId: randomId('request', random) },
  }
}

async function storageOf(target: Target, { create, pretend }: Opening) {
  if ((create || pretend) && (await isNew(locate(target)))) {
    return pretend ? inMemory() : prepareStorage(target)
  }
  return { ...(await existingStorage(target)), readOnly: true }
}

async function isNew(location: DatabaseLocation): Promise<boolean> {
  if (location.kind === 'sqlite' && !existsSync(location.file)) return true
  const database = await Database.open(location, quietLogger)
  return isUnused(database).finally(() => database.close())
}
