import type { IncomingMessage, ServerResponse } from 'node:http'
import { type ConfigSetting, loadConfigSetting } from '../config/setting.ts'
import { chooseLogger, type LogChoice } from '../logging/choice.ts'
import { DEFAULT_SERVER_ID } from '../registry/servers.ts'
import { configureForProduction } from './configure.ts'
import {
  type ClientCredentials,
  createClient,
  deleteClient,
  type NewClient,
} from './embedded-clients.ts'
import { type Instance, openInstance } from './instance.ts'
import { publicUrlProblem } from './public-url.ts'
import { inMemory, prepareStorage } from './storage.ts'

/** Paths that an app usually has itself, and that no flow needs. */
const LEFT_TO_THE_APP = ['/', '/healthz', '/readyz']

export interface GrantorOptions {
  /** The public URL of the app that Grantor runs in: an origin, https unless it is loopback. */
  url: string
  /** The path of a config file, or its content. */
  config?: ConfigSetting
  /** The folder of a SQLite database. With neither this nor `databaseUrl`, all is in memory. */
  data?: string
  databaseUrl?: string
  /** The master secret. Default: GRANTOR_SECRET, or one that is made in `data`. */
  secret?: string
  /** Addresses and ranges whose X-Forwarded-For is believed. */
  trustedProxies?: string[]
  log?: LogChoice
}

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
  const { data, databaseUrl, trustedProxies } = options
  const problem = publicUrlProblem(options.url)
  if (problem) throw new TypeError(`\`url\` is not usable. ${problem}`)
  if (data && databaseUrl) throw new TypeError('Give only one of `data` and `databaseUrl`.')

  const url = new URL(options.url).origin
  const config = options.config === undefined ? undefined : await loadConfigSetting(options.config)
  const logger = await chooseLogger(options.log)
  const instance = await openInstance({
    ...(data || databaseUrl ? await prepareStorage(options) : inMemory()),
    url,
    trustedProxies,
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
  const [path = ''] = (request.url ?? '').split('?', 1)
  const isOurs =
    !LEFT_TO_THE_APP.includes(path) && app.findRoute({ method: 'GET', url: path }) !== null
  if (next && !isOurs) return next()
  // Otherwise the request would wait for ever for a body that has gone.
  if (request.readableDidRead) {
    throw new TypeError("The request's body has been read. Mount Grantor before any body parser.")
  }
  app.routing(request, response)
}
