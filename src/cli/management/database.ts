import { userInfo } from 'node:os'
import type { Author } from '../../audit/audit-log.ts'
import { quietLogger } from '../../logging/quiet-logger.ts'
import { randomId } from '../../secrets/ids.ts'
import type { Random } from '../../secrets/random.ts'
import { closeServices, openServices, type Services } from '../../server/services.ts'
import { existingDatabase, prepareStorage, readMasterSecret } from '../../server/storage.ts'
import { Database, type DatabaseLocation } from '../../store/database.ts'
import { isUnused } from '../../store/migrate.ts'
import { DEV_ORIGIN } from '../token/defaults.ts'
import type { Target } from './options.ts'

export interface Opening {
  /** A database that is not there yet is made. */
  create?: boolean
}

/** An older schema is left alone, since a server of that version may be running on it. */
export async function withDatabase<T>(
  target: Target,
  work: (services: Services) => Promise<T>,
  { create = false }: Opening = {},
): Promise<T> {
  const storage = create
    ? await prepareStorage(target)
    : { location: existingDatabase(target), secret: await readMasterSecret(target) }
  const services = await openServices({
    ...storage,
    url: target.url ?? DEV_ORIGIN,
    logger: quietLogger,
    readOnly: !(create && (await isNew(storage.location))),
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

async function isNew(location: DatabaseLocation): Promise<boolean> {
  const database = await Database.open(location, quietLogger)
  return isUnused(database).finally(() => database.close())
}

function systemAccount(): string {
  try {
    return userInfo().username
  } catch {
    // A container's user may have no name.
    return `uid ${process.getuid?.()}`
  }
}
