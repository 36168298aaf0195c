import { availableParallelism } from 'node:os'
import { findConfigFile, loadConfigFile } from '../../config/file.ts'
import type { EcdsaSigner } from '../../keys/ecdsa.ts'
import { SigningThread } from '../../keys/signing-thread.ts'
import { jsonLogger } from '../../logging/json-logger.ts'
import type { Logger, LogLevel } from '../../logging/logger.ts'
import { standardOutput } from '../../logging/standard-output.ts'
import { configureForProduction } from '../../server/configure.ts'
import { Listener } from '../../server/listener.ts'
import { localUrl, startServer } from '../../server/server.ts'
import { prepareStorage, type StorageOptions } from '../../server/storage.ts'
import { type DatabaseLocation, describeLocation } from '../../store/database.ts'
import { SECOND } from '../../time/clock.ts'
import { keepHeapSmall } from '../heap.ts'
import { tokenFromEnvironment } from '../serving/environment-token.ts'
import { hidesAddresses, PROXY_UNLISTED } from '../serving/unlisted-proxy.ts'
import { untilStopped } from '../terminal/shutdown.ts'
import { type CertificateOptions, readCertificateFiles } from '../tls/certificate-files.ts'
import { Primary } from '../workers/primary.ts'
import { WorkerLink } from '../workers/worker.ts'

/** A balancer may have sent a request over an idle connection just as the signal came. */
const LINGER = SECOND

interface Options extends StorageOptions, CertificateOptions {
  config?: string
  port: number
  host?: string
  url?: string
  trustedProxies?: string[]
  rateLimits: 'on' | 'off'
  maxRequests?: number
  workers: number
  logLevel: LogLevel
}

export async function serve(options: Options): Promise<void> {
  const link = WorkerLink.find()
  if (link) return serveAsWorker(options, link)
  return options.workers > 1 ? keepWorkers(options) : serveAlone(options)
}

async function serveAlone(options: Options): Promise<void> {
  const logger = jsonLogger(options.logLevel, standardOutput())
  const { server, location } = await start(options, logger)
  const stopped = untilStopped()
  logStart({ ...options, port: server.port }, location, logger)

  await stopped
  await server.close(LINGER)
  logger.info('Stopped.')
}

async function keepWorkers(options: Options): Promise<void> {
  const output = standardOutput()
  const logger = jsonLogger(options.logLevel, output)
  // Settles what `--port 0` stands for, and shows a clash before any worker has started.
  const trial = await Listener.open(options)
  await trial.close()
  const { port } = trial

  const primary = new Primary({ count: options.workers, port, logger, output })
  const stopped = untilStopped()
  try {
    const hasStarted = await Promise.race([primary.start().then(() => true), stopped])
    if (hasStarted) logStart({ ...options, port }, (await prepareStorage(options)).location, logger)
    await stopped
  } finally {
    if (!(await primary.stop())) {
      logger.warn('A worker did not stop in time, and was killed.')
      process.exitCode = 1
    }
  }
  logger.info('Stopped.')
}

async function serveAsWorker(options: Options, link: WorkerLink): Promise<void> {
  try {
    const logger = jsonLogger(options.logLevel, standardOutput())
    const { server } = await start({ ...options, port: link.assignment.port }, logger, link)
    const stopped = untilStopped()
    link.reportReady()
    await stopped
    await server.close(LINGER)
  } finally {
    link.close()
  }
}

async function start(options: Options, logger: Logger, link?: WorkerLink) {
  const { port, host, url, trustedProxies } = options
  const configures = link?.assignment.isFirst ?? true
  const path = configures ? (options.config ?? findConfigFile()) : undefined
  const config = path === undefined ? undefined : await loadConfigFile(path)
  const tls = await readCertificateFiles(options)
  const storage = await prepareStorage(options)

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
    siblings: link,
    ecdsaSigner: signerOnSpareCore(options, logger),
    async configure(services) {
      if (configures) await configureForProduction(services, config)
    },
  })
  // Only now, since nearly all that a start allocates stays in use.
  keepHeapSmall()
  for (const warning of config?.warnings ?? []) logger.warn(warning)
  return { server, location: storage.location }
}

function signerOnSpareCore({ workers }: Options, logger: Logger): EcdsaSigner | undefined {
  if (availableParallelism() < 2 * workers) return undefined
  const thread = new SigningThread(logger)
  return (job) => thread.sign(job)
}

function logStart(options: Options, location: DatabaseLocation, logger: Logger): void {
  const { host = 'localhost', port, tlsCert } = options
  if (hidesAddresses(options)) logger.warn(PROXY_UNLISTED)
  const url = options.url ?? localUrl(port, { isSecure: tlsCert !== undefined })
  logger.info(`Listening on ${host}:${port} as ${url}, with ${describeLocation(location)}.`)
}
