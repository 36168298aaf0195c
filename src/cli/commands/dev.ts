import { applyConfig } from '../../config/apply.ts'
import type { Config } from '../../config/config.ts'
import { findConfigFile, parseConfigText, readConfigText } from '../../config/file.ts'
import { watchConfigFile } from '../../config/watch.ts'
import { readableLogger as logger } from '../../logging/readable-logger.ts'
import { DEFAULT_SERVER_ID } from '../../registry/servers.ts'
import { startServer } from '../../server/server.ts'
import type { Services } from '../../server/services.ts'
import { banner } from '../banner.ts'
import { demoConfig } from '../demo.ts'
import { untilStopped } from '../shutdown.ts'
import { inMemory, prepareStorage } from '../storage.ts'

interface Options {
  config?: string
  port: number
  data?: string
}

export async function dev(options: Options): Promise<void> {
  const path = options.config ?? findConfigFile()
  const file = path === undefined ? undefined : { path, appliedText: await readConfigText(path) }
  let config = file && (await parseConfigText(file.appliedText, file.path))

  const server = await startServer({
    ...(options.data === undefined ? inMemory() : await prepareStorage(options)),
    port: options.port,
    logger,
    development: true,
    async configure(services) {
      if (!config && (await mayHoldDemo(services))) config = await demoConfig()
      if (config) await apply(services, config)
    },
  })
  const stopped = untilStopped()
  const watcher =
    file && watchConfigFile(file, (changed) => apply(server.services, changed), logger)
  process.stdout.write(banner(server.url, config))

  await stopped
  await watcher?.stop()
  await server.close()
}

async function apply(services: Services, config: Config): Promise<void> {
  await applyConfig(services, config)
  for (const warning of config.warnings) logger.warn(warning)
}

/** The demo's public passwords never go into a database that has real data. */
async function mayHoldDemo({ installation, servers }: Services): Promise<boolean> {
  return (await installation.settings()).demo || !(await servers.findCustom(DEFAULT_SERVER_ID))
}
