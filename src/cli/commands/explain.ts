import { applyConfig } from '../../config/apply.ts'
import { findConfigFile, loadConfigFile } from '../../config/file.ts'
import { findUserByLogin, someLogins } from '../../directory/users.ts'
import { OperatorError } from '../../logging/operator-error.ts'
import { quietLogger } from '../../logging/quiet-logger.ts'
import { findGrantType, GRANT_TYPE_NAMES } from '../../oauth/grants/index.ts'
import type { AccessRequest } from '../../policy/access.ts'
import { closeServices, openServices, type Services } from '../../server/services.ts'
import {
  existingDatabase,
  inMemory,
  readMasterSecret,
  type StorageOptions,
} from '../../server/storage.ts'
import { list, quote } from '../../text/quote.ts'
import { didYouMean } from '../../text/spelling.ts'
import { explain as explainRequest } from '../../tokens/explanation.ts'
import { describeExplanation } from '../explanation-text.ts'
import { DEFAULT_PORT } from '../options.ts'

interface Options extends StorageOptions {
  config?: string
  url?: string
  server: string
  client: string
  user?: string
  grant?: string
  scope?: string[]
  json?: boolean
}

/** Returns whether the request would be allowed. */
export async function explain(options: Options): Promise<boolean> {
  const services = await open(options)
  try {
    const explanation = await explainRequest(services, await toRequest(options, services))
    console.log(
      options.json ? JSON.stringify(explanation, null, 2) : describeExplanation(explanation),
    )
    return explanation.allowed
  } finally {
    await closeServices(services)
  }
}

async function open(options: Options): Promise<Services> {
  const common = { url: options.url ?? `http://localhost:${DEFAULT_PORT}`, logger: quietLogger }
  if (options.data !== undefined || options.databaseUrl !== undefined) {
    const location = existingDatabase(options)
    return openServices({
      ...common,
      location,
      secret: await readMasterSecret(options),
      readOnly: true,
    })
  }

  const path = options.config ?? findConfigFile()
  if (path === undefined) throw new OperatorError('Give --config, --data or --database-url.')
  const config = await loadConfigFile(path)
  // Nobody signs in here, so no password needs hashing.
  const users = config.data.users.map((user) => ({ ...user, password: undefined }))
  const services = await openServices({ ...common, ...inMemory() })
  await applyConfig(services, { ...config, data: { ...config.data, users } })
  return services
}

async function toRequest(options: Options, services: Services): Promise<AccessRequest> {
  const servers = await services.servers.all()
  const server = servers.find(({ id }) => id === options.server)
  if (!server)
    throw unknown(
      'server',
      options.server,
      servers.map(({ id }) => id),
    )
  const client = await services.clients.find(options.client)
  if (!client) throw unknown('client', options.client, await services.clients.someIds())

  const scopes = options.scope?.flatMap((text) => text.split(' ')).filter(Boolean)
  const user = await findNamedUser(options.user, services)
  const grantType = chooseGrantType(options.grant, user !== undefined)
  // Rules see a refresh as the grant that began it.
  const originalGrantType = grantType === 'refresh_token' ? 'authorization_code' : undefined
  const distinct = scopes?.length ? [...new Set(scopes)] : undefined
  return { server, client, user, grantType, originalGrantType, scopes: distinct }
}

async function findNamedUser(login: string | undefined, { queries }: Services) {
  if (login === undefined) return undefined
  const user = await findUserByLogin(queries, login)
  if (!user) throw unknown('user', login, await someLogins(queries))
  return user
}

function chooseGrantType(name: string | undefined, hasUser: boolean): string {
  if (name === undefined) return hasUser ? 'authorization_code' : 'client_credentials'
  const grantType = findGrantType(name)
  if (!grantType) throw unknown('grant type', name, GRANT_TYPE_NAMES)
  if (grantType.hasUser === hasUser) return name
  throw new OperatorError(`The grant type ${name} ${hasUser ? 'takes no' : 'needs'} --user.`)
}

function unknown(kind: string, name: string, known: string[]): OperatorError {
  const hint = didYouMean(name, known) || ` There are ${list(known.slice(0, 10))}.`
  return new OperatorError(`There is no ${kind} ${quote(name)}.${hint}`)
}
