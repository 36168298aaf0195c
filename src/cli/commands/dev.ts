import { applyConfig } from '../../config/apply.ts'
import type { Config } from '../../config/config.ts'
import { demoConfig } from '../../config/demo.ts'
import { findConfigFile, parseConfigText, readConfigText } from '../../config/file.ts'
import { watchConfigFile } from '../../config/watch.ts'
import { withDebugger } from '../../debugger/routes.ts'
import { isLoopbackHost } from '../../http/urls.ts'
import { OperatorError } from '../../logging/operator-error.ts'
import { readableLogger as logger } from '../../logging/readable-logger.ts'
import { DEFAULT_SERVER_ID, readServer } from '../../registry/servers.ts'
import { startServer } from '../../server/server.ts'
import type { ServiceOptions } from '../../server/service-options.ts'
import type { Services } from '../../server/services.ts'
import { inMemory, prepareStorage } from '../../server/storage.ts'
import { controlRoutes } from '../../testing/control-routes.ts'
import { Rig } from '../../testing/controls.ts'
import { banner } from '../serving/banner.ts'
import { tokenFromEnvironment } from '../serving/environment-token.ts'
import { untilStopped } from '../terminal/shutdown.ts'
import { localTls } from '../tls/local-tls.ts'

interface Options {
  config?: string
  port: number
  data?: string
  host?: string
  url?: string
  tls?: boolean
  tlsDir?: string
  generateKey?: ServiceOptions['generateKey']
}

export async function dev(options: Options): Promise<void> {
  const { port, host, url } = options
  const isExposed = host !== undefined && !isLoopbackHost(host)
  if (isExposed && url === undefined) {
    throw new OperatorError('To listen beyond loopback, also give the --url that others will use.')
  }
  const path = options.config ?? findConfigFile()
  const file = path === undefined ? undefined : { path, appliedText: await readConfigText(path) }
  const fromFile = file && (await parseConfigText(file.appliedText, file.path))
  const tls = options.tls ? await localTls(options) : undefined
  const rig = new Rig()

  const server = await startServer({
    ...(options.data === undefined ? inMemory() : await prepareStorage(options)),
    port,
    host,
    url,
    tls: tls && { cert: tls.cert, key: tls.key },
    logger,
    clock: rig.clock,
    development: true,
    generateKey: options.generateKey,
    apiToken: tokenFromEnvironment('GRANTOR_API_TOKEN', logger),
    metricsToken: tokenFromEnvironment('GRANTOR_METRICS_TOKEN', logger),
    extensions: [
      (routes) => routes.map((route) => rig.faults.guard(route)),
      (routes, services) => [...routes, ...controlRoutes(rig, services)],
      (routes, services, app) =>
        withDebugger(routes, services, app, { authorityFile: tls?.authorityFile }),
    ],
    async configure(services) {
      const config = fromFile ?? ((await isEmpty(services)) ? await demoConfig() : undefined)
      if (config) await apply(services, rig, config)
      await rig.noteStart(services)
    },
  })
  const stopped = untilStopped()
  const watcher =
    file && watchConfigFile(file, (config) => apply(server.services, rig, config), logger)
  if (isExposed) {
    logger.warn(
      `Listening on ${host}, beyond loopback. Whoever reaches port ${server.port} can get a token ` +
        'for any user and read every client secret. Keep it on a private network.',
    )
  }
  const shown = rig.config ?? (await storedDemo(server.services))
  process.stdout.write(banner(server.url, shown, tls?.authorityFile))

  await stopped
  await watcher?.stop()
  rig.faults.clear()
  await server.close()
}

async function apply(services: Services, rig: Rig, config: Config): Promise<void> {
  await applyConfig(services, config)
  rig.config = config
  for (const warning of config.warnings) logger.warn(warning)
}

/** The demo goes in only once: never among real data, and never over changes that were made to it. */
async function isEmpty({ queries }: Services): Promise<boolean> {
  return !(await readServer(queries, DEFAULT_SERVER_ID))
}

async function storedDemo({ installation }: Services): Promise<Config | undefined> {
  if (!(await installation.settings()).demo) return undefined
  return { ...(await demoConfig()), name: 'the stored demo data, listed here as it began' }
}
