import { findConfigFile, loadConfigFile } from '../../config/file.ts'
import { jsonLogger } from '../../logging/json-logger.ts'
import type { LogLevel } from '../../logging/logger.ts'
import { configureForProduction } from '../../server/configure.ts'
import { startServer } from '../../server/server.ts'
import { prepareStorage, type StorageOptions } from '../../server/storage.ts'
import { describeLocation } from '../../store/database.ts'
import { tokenFromEnvironment } from '../environment-token.ts'
import { untilStopped } from '../shutdown.ts'
import { type CertificateOptions, readCertificateFiles } from '../tls/certificate-files.ts'

interface Options extends StorageOptions, CertificateOptions {
  config?: string
  port: number
  host?: string
  url?: string
  trustedProxies?: string[]
  rateLimits: 'on' | 'off'
  maxRequests?: number
  logLevel: LogLevel
}

export async function serve(options: Options): Promise<void> {
  const { port, host, url, trustedProxies } = options
  const path = options.config ?? findConfigFile()
  const config = path === undefined ? undefined : await loadConfigFile(path)
  const tls = await readCertificateFiles(options)
  const storage = await prepareStorage(options)
  const logger = jsonLogger(options.logLevel)

  const server = await startServer({
    ...storage,
    port,
    host,
    url,
    tls,
    trustedProxies,
    logger,
    apiToken: tokenFromEnvironment('GRANTOR_API_TOKEN', logger),
    metricsToken: tokenFromEnvironment('GRANTOR_METRICS_TOKEN', logger),
    limitsRates: options.rateLimits === 'on',
    maxRequests: options.maxRequests,
    configure: (services) => configureForProduction(services, config),
  })
  const stopped = untilStopped()
  for (const warning of config?.warnings ?? []) logger.warn(warning)
  if (url?.startsWith('https:') && !tls && !trustedProxies?.length) {
    logger.warn(
      'Without --trusted-proxies, all requests seem to come from your proxy, so all users share ' +
        'one rate limit, and one limit on failed sign-ins.',
    )
  }
  const place = `${host ?? 'localhost'}:${server.port}`
  logger.info(`Listening on ${place} as ${server.url}, with ${describeLocation(storage.location)}.`)

  await stopped
  await server.close()
  logger.info('Stopped.')
}
