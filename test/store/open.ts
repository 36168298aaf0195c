import { onTestFinished } from 'vitest'
import { quietLogger } from '../../src/logging/quiet-logger.ts'
import { Database } from '../../src/store/database.ts'
import { createStorage } from '../support/storage.ts'

/** An empty database for one test. Each call of `open` connects to it as another node would. */
export async function emptyDatabase() {
  const storage = await createStorage()
  onTestFinished(storage.remove)
  const open = async () => {
    const database = await Database.open(storage.location, quietLogger)
    onTestFinished(() => database.close())
    return database
  }
  return { ...storage, open }
}
