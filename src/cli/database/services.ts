import { existsSync } from 'node:fs'
import { quietLogger } from '../../logging/quiet-logger.ts'
import type { ServiceOptions } from '../../server/service-options.ts'
import { closeServices, openServices, type Services } from '../../server/services.ts'
import { existingStorage, inMemory, locate, prepareStorage } from '../../server/storage.ts'
import type { DatabaseLocation } from '../../store/database.ts'
import { isUnused } from '../../store/migrate.ts'
import { localOrigin } from '../local-server.ts'
import type { Target } from '../management/target.ts'
import { withDatabase } from './database.ts'

export interface Opening {
  /** A database that is not there yet is made. */
  create?: boolean
  /** For a database that is not there yet, an empty one in memory stands in. */
  pretend?: boolean
}

/** An older schema is left alone, since a server of that version may be running on it. */
export async function withServices<T>(
  target: Target,
  work: (services: Services) => Promise<T>,
  opening: Opening = {},
): Promise<T> {
  return withServicesOn({ ...(await storageOf(target, opening)), url: target.url }, work)
}

type Storage = Omit<ServiceOptions, 'url' | 'logger'> & { url?: string }

export async function withServicesOn<T>(
  { url = localOrigin(), ...storage }: Storage,
  work: (services: Services) => Promise<T>,
): Promise<T> {
  const services = await openServices({ ...storage, url, logger: quietLogger })
  try {
    return await work(services)
  } finally {
    await closeServices(services)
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
  return withDatabase(location, isUnused)
}
