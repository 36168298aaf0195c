import { applyConfig } from '../../config/apply.ts'
import { findConfigFile, loadConfigFile } from '../../config/file.ts'
import { OperatorError } from '../../logging/operator-error.ts'
import { quietLogger } from '../../logging/quiet-logger.ts'
import { printableLines } from '../../logging/readable-logger.ts'
import { explainGrant, isExplainable } from '../../oauth/explain-grant.ts'
import { grantTypesOf } from '../../oauth/grants/index.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import { clientNamed, serverNamed, unknownName, userNamed } from '../../server/lookups.ts'
import { closeServices, openServices, type Services } from '../../server/services.ts'
import { existingStorage, inMemory, type StorageOptions } from '../../server/storage.ts'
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
    const explanation = await explainGrant(services, await toRequest(options, services))
    if (options.json) console.log(printableLines(JSON.stringify(explanation, null, 2)))
    else console.log(describeExplanation(explanation))
    return explanation.allowed
  } finally {
    await closeServices(services)
  }
}

async function open(options: Options): Promise<Services> {
  const common = { url: options.url ?? `http://localhost:${DEFAULT_PORT}`, logger: quietLogger }
  if (options.data !== undefined || options.databaseUrl !== undefined) {
    return openServices({ ...common, ...(await existingStorage(options)), readOnly: true })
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

async function toRequest(options: Options, services: Services) {
  const server = await serverNamed(services, options.server)
  const client = await clientNamed(services, options.client)
  const scopes = options.scope?.flatMap((text) => text.split(' ')).filter(Boolean)
  const user = options.user === undefined ? undefined : await userNamed(services, options.user)
  const grantType = chooseGrantType(server, options.grant, user !== undefined)
  return { server, client, user, grantType, scopes }
}

function chooseGrantType(server: AuthorizationServer, given: string | undefined, hasUser: boolean) {
  const name = given ?? (hasUser ? 'authorization_code' : 'client_credentials')
  const served = grantTypesOf(server)
  const grantType = served.find((one) => one.name === name || shortName(one) === name)
  if (!grantType) throw unknownName('grant type', name, served.map(shortName))
  if (!isExplainable(server, grantType)) {
    throw new OperatorError(
      'Here an exchange gives an assertion, which the server that it is for decides on. ' +
        'Ask that server, with --grant jwt-bearer.',
    )
  }
  if (grantType.subjects.includes(hasUser ? 'user' : 'client')) return grantType
  throw new OperatorError(`The grant type ${name} ${hasUser ? 'takes no' : 'needs'} --user.`)
}

/** Of a URI, its last part. */
function shortName({ name }: { name: string }): string {
  return name.replace(/^.*[:/]/, '')
}
