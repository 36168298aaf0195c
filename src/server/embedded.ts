import type { IncomingMessage, ServerResponse } from 'node:http'
import { loadConfigSetting } from '../config/setting.ts'
import { chooseLogger } from '../logging/choice.ts'
import { DEFAULT_SERVER_ID } from '../registry/servers.ts'
import { configureForProduction } from './configure.ts'
import {
  type ClientCredentials,
  createClient,
  deleteClient,
  type NewClient,
} from './embedded-clients.ts'
import { checkOptions, type GrantorOptions } from './embedded-options.ts'
import { type Instance, openInstance } from './instance.ts'
import { inMemory, prepareStorage } from './storage.ts'

/** Paths that an app usually has itself, and that no flow needs. */
const LEFT_TO_THE_APP = ['/', '/healthz', '/readyz']

export interface Grantor {
  readonly url: string
  /** The issuer of the `default` authorization server. */
  readonly issuer: string
  /**
   * A `node:http` request listener. Given `next`, as by Express, it passes on the requests that are
   * not Grantor's. It must run before any body parser.
   */
  readonly handler: (request: IncomingMessage, response: ServerResponse, next?: () => void) => void
  /** Registers a client with a new id and, unless it is public, a new secret. */
  createClient(client: NewClient): Promise<ClientCredentials>
  /** Removes a client that `createClient` made. Its tokens end at once. */
  deleteClient(clientId: string): Promise<void>
  /** Writes the queued audit events and closes the database. Stop your own server first. */
  close(): Promise<void>
}

/** The production server, inside your own process and on your own port. */
export async function createGrantor(options: GrantorOptions): Promise<Grantor> {
  checkOptions(options)
  const { data, databaseUrl, trustedProxies, apiToken, metricsToken, management = false } = options
  const url = new URL(options.url).origin
  const config = options.config === undefined ? undefined : await loadConfigSetting(options.config)
  const logger = await chooseLogger(options.log)
  const instance = await openInstance({
    ...(data || databaseUrl ? await prepareStorage(options) : inMemory()),
    url,
    trustedProxies,
    apiToken,
    metricsToken,
    management,
    limitsRates: process.env.GRANTOR_RATE_LIMITS !== 'off',
    logger,
    configure: (services) => configureForProduction(services, config),
  })
  for (const warning of config?.warnings ?? []) logger.warn(warning)

  let closing: Promise<void> | undefined
  return {
    url,
    issuer: `${url}/oauth2/${DEFAULT_SERVER_ID}`,
    handler: (request, response, next) => handle(instance, request, response, next),
    createClient: (client) => createClient(instance.services, client),
    deleteClient: (clientId) => deleteClient(instance.services, clientId),
    close() {
      closing ??= instance.close()
      return closing
    },
  }
}

function handle(
  { app }: Instance,
  request: IncomingMessage,
  response: ServerResponse,
  next?: () => void,
) {
  if (next && !isOurs(app, request.url)) return next()
  // Otherwise the request would wait for ever for a body that has gone.
  if (request.readableDidRead) {
    throw new TypeError("The request's body has been read. Mount Grantor before any body parser.")
  }
  app.handle(request, response)
}

function isOurs(app: Instance['app'], target = ''): boolean {
  const [path = ''] = target.split('?', 1)
  try {
    if (LEFT_TO_THE_APP.includes(decodeURI(path))) return false
  } catch {
    // The router would claim every path that can't be decoded, in order to refuse it.
    return false
  }
  return app.serves(path)
}
