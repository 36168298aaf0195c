import { quietLogger } from '../../logging/quiet-logger.ts'
import { Database, type DatabaseLocation } from '../../store/database.ts'

/** For work on the tables alone, which needs no master secret. */
export async function withDatabase<T>(
  location: DatabaseLocation,
  work: (database: Database) => Promise<T>,
): Promise<T> {
  const database = await Database.open(location, quietLogger)
  try {
    return await work(database)
  } finally {
    await database.close()
  }
}
