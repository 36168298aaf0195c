import { applyConfig } from '../config/apply.ts'
import { type Config, parseConfig } from '../config/config.ts'
import { OperatorError } from '../logging/operator-error.ts'
import { idsManagedBy, putManager } from '../registry/ownership.ts'
import { DEFAULT_SERVER_ID, readServer } from '../registry/servers.ts'
import type { Services } from './services.ts'

/** Without a file the stored configuration stands, so forgetting `--config` removes nothing. */
export async function configureForProduction(services: Services, config: Config | undefined) {
  if (config) return applyConfig(services, config)
  if ((await services.installation.settings()).demo) {
    throw new OperatorError(
      'This database holds the demo data of `grantor dev`, whose passwords are public. ' +
        'Give a config file to replace it, or use another folder.',
    )
  }
  const isNew = !(await readServer(services.queries, DEFAULT_SERVER_ID))
  if (isNew) await applyConfig(services, await parseConfig({}, { name: 'defaults' }))
  else await releaseDefaultServer(services)
}

/** In older databases `default` is marked as the file's, even where there never was a file. */
async function releaseDefaultServer({ queries }: Services): Promise<void> {
  const hasFile = (await idsManagedBy(queries, 'clients', 'config')).length > 0
  if (!hasFile) await putManager(queries, 'authorization_servers', DEFAULT_SERVER_ID, 'api')
}
