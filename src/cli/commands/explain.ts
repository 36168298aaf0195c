import { applyConfig } from '../../config/apply.ts'
import { findConfigFile, loadConfigFile } from '../../config/file.ts'
import { OperatorError } from '../../logging/operator-error.ts'
import { explainGrant, isExplainable } from '../../oauth/explain-grant.ts'
import { grantTypesOf } from '../../oauth/grants/index.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import { clientNamed, serverNamed, unknownName, userNamed } from '../../server/lookups.ts'
import type { Services } from '../../server/services.ts'
import { inMemory, type StorageOptions } from '../../server/storage.ts'
import { withServices, withServicesOn } from '../database/services.ts'
import { namesDatabase } from '../management/target.ts'
import { scopesIn } from '../options.ts'
import { describeExplanation } from '../terminal/explanation.ts'
import { jsonText } from '../terminal/output.ts'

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
export function explain(options: Options): Promise<boolean> {
  const answer = async (services: Services) => {
    const explanation = await explainGrant(services, await toRequest(options, services))
    console.log(options.json ? jsonText(explanation) : describeExplanation(explanation))
    return explanation.allowed
  }
  return namesDatabase(options) ? withServices(options, answer) : withConfigFile(options, answer)
}

/** On a database in memory, which holds what the file says. */
async function withConfigFile<T>(options: Options, work: (services: Services) => Promise<T>) {
  const path = options.config ?? findConfigFile()
  if (path === undefined) throw new OperatorError('Give --config, --data or --database-url.')
  const config = await loadConfigFile(path)
  // Nobody signs in here, so no password needs hashing.
  const users = config.data.users.map((user) => ({ ...user, password: undefined }))

  return withServicesOn({ ...inMemory(), url: options.url }, async (services) => {
    await applyConfig(services, { ...config, data: { ...config.data, users } })
    return work(services)
  })
}

async function toRequest(options: Options, services: Services) {
  const server = await serverNamed(services, options.server)
  const client = await clientNamed(services, options.client)
  const scopes = scopesIn(options)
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
