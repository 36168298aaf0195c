import { applyConfig } from '../../config/apply.ts'
import { type Config, parseConfig } from '../../config/config.ts'
import { findConfigFile, loadConfigFile } from '../../config/file.ts'
import { jsonLogger } from '../../logging/json-logger.ts'
import type { LogLevel } from '../../logging/logger.ts'
import { OperatorError } from '../../logging/operator-error.ts'
import { DEFAULT_SERVER_ID } from '../../registry/servers.ts'
import { startServer } from '../../server/server.ts'
import type { Services } from '../../server/services.ts'
import { describeLocation } from '../../store/database.ts'
import { untilStopped } from '../shutdown.ts'
import { prepareStorage, type StorageOptions } from '../storage.ts'

interface Options extends StorageOptions {
  config?: string
  port: number
  host?: string
  url?: string
  trustedProxies?: string[]
  logLevel: LogLevel
}

export async function serve(options: Options): Promise<void> {
  const { port, host, url, trustedProxies } = options
  const path = options.config ?? findConfigFile()
  const config = path === undefined ? undefined : await loadConfigFile(path)
  const storage = await prepareStorage(options)
  const logger = jsonLogger(options.logLevel)

  const server = await startServer({
    ...storage,
    port,
    host,
    url,
    trustedProxies,
    logger,
    configure: (services) => configure(services, config),
  })
  const stopped = untilStopped()
  for (const warning of config?.warnings ?? []) logger.warn(warning)
  if (url?.startsWith('https:') && !trustedProxies?.length) {
    logger.warn(
      'Without --trusted-proxies, all requests seem to come from your proxy, so all users share ' +
        'one limit on failed sign-ins.',
    )
  }
  const place = `${host ?? 'localhost'}:${server.port}`
  logger.info(`Listening on ${place} as ${server.url}, with ${describeLocation(storage.location)}.`)

  await stopped
  await server.close()
  logger.info('Stopped.')
}

/** Without a file the stored configuration stands, so forgetting `--config` removes nothing. */
async function configure(services: Services, config: Config | undefined): Promise<void> {
  if (config) return applyConfig(services, config)
  if ((await services.installation.settings()).demo) {
    throw new OperatorError(
      'This database holds the demo data of `grantor dev`, whose passwords are public. ' +
        'Give a config file to replace it, or use another folder.',
    )
  }
  const isNew = !(await services.servers.findCustom(DEFAULT_SERVER_ID))
  if (isNew) await applyConfig(services, await parseConfig({}, { name: 'defaults' }))
}
