import { messageOf, OperatorError } from '../logging/operator-error.ts'
import { Database, describeLocation } from '../store/database.ts'
import { migrate, migrateInMemory, requireCurrentSchema } from '../store/migrate.ts'
import { assembleServices } from './assembly.ts'
import type { ServiceOptions } from './service-options.ts'

export type Services = Awaited<ReturnType<typeof assembleServices>>

export async function openServices(options: ServiceOptions): Promise<Services> {
  const database = await Database.open(options.location, options.logger)
  try {
    await prepareSchema(database, options)
    return await assembleServices(options, database)
  } catch (error) {
    await database.close()
    if (error instanceof OperatorError) throw error
    throw new OperatorError(`Cannot use ${describeLocation(options.location)}: ${messageOf(error)}`)
  }
}

export async function closeServices({
  audit,
  messenger,
  outbound,
  database,
  logger,
}: Services): Promise<void> {
  await messenger.settle()
  await audit.close().catch((error) => logger.error('Queued audit events were lost', error))
  await outbound.close()
  await database.close()
}

function prepareSchema(database: Database, { readOnly, location }: ServiceOptions): Promise<void> {
  if (readOnly) return requireCurrentSchema(database)
  return location.kind === 'memory' ? migrateInMemory(database) : migrate(database)
}
