import { parseConfig } from '../../config/config.ts'
import { configText } from '../../config/export/config-text.ts'
import { UNKNOWN_SECRET } from '../../config/export/secrets.ts'
import { MAX_CONFIG_BYTES } from '../../config/file.ts'
import { ConfigError } from '../../config/problems.ts'
import type { ConfigInput } from '../../config/schema.ts'
import { readYaml } from '../../config/yaml-document.ts'
import { counted } from '../../text/counts.ts'
import { ManagementApi } from '../management/api.ts'
import { overHttp } from '../management/over-http.ts'
import { requireEmptyFolder, writePrivately } from '../new-folder.ts'
import { readApps } from '../okta/apps.ts'
import { readHooks, readOrigins, readProviders } from '../okta/documents.ts'
import { readGroups } from '../okta/groups.ts'
import type { Leftovers } from '../okta/leftovers.ts'
import { Org } from '../okta/org.ts'
import { readServers } from '../okta/servers.ts'
import { reportUnmovable } from '../okta/unmovable.ts'
import { readUsers } from '../okta/users.ts'
import { jsonArray } from '../terminal/output.ts'
import { readSecret } from '../terminal/prompts.ts'

const CONFIG_FILE = 'grantor.yaml'

export async function importOkta(url: string, folder: string): Promise<void> {
  await requireEmptyFolder(folder)
  const token = process.env.OKTA_API_TOKEN || (await readSecret('token', `API token of ${url}`))
  const org = new Org(new ManagementApi(overHttp(url, token.trim(), 'the API token')))
  const { config, users } = await readOrg(org, url).finally(() => org.progress.clear())

  const { yaml, env } = configText(config)
  for (const name of env.unset) {
    const fix = 'Fill it in, in .env. Until then the server does not start.'
    org.leftovers.add(name, 'Okta did not give this secret out.', fix)
  }
  await checkWhole(org.leftovers, yaml)
  await writePrivately(folder, {
    [CONFIG_FILE]: yaml,
    '.env': env.text(),
    'users.json': jsonArray(users.values()),
    'left-behind.txt': org.leftovers.text(),
  })

  const counts = [
    counted(users.size, 'user'),
    counted(config.groups.length, 'group'),
    counted(config.clients.length, 'app'),
    counted(config.authorizationServers.length, 'authorization server'),
  ]
  console.log(`Wrote ${counts.join(', ')} to ${folder}. In that folder:\n`)
  console.log('  grantor serve\n  grantor users import users.json --data grantor-data\n')
  console.log(org.leftovers.text())
}

async function readOrg(org: Org, oktaUrl: string) {
  const groups = await readGroups(org)
  const users = await readUsers(org, groups)
  const clients = await readApps(org, { groups, users })
  const hooks = await readHooks(org)
  const moved = {
    groups,
    clientIds: new Set(clients.map(({ id }) => id)),
    hookNames: new Map(hooks.map(({ id, name }) => [id, name])),
  }
  const hasPasswords = [...users.values()].some(({ credentials }) => credentials.password)
  const config = {
    passwordMigration: hasPasswords ? { oktaUrl } : undefined,
    groups: groups.listed,
    clients,
    authorizationServers: await readServers(org, moved),
    hooks,
    trustedOrigins: await readOrigins(org),
    identityProviders: await readProviders(org, groups),
  } satisfies ConfigInput
  await reportUnmovable(org)
  return { config, users }
}

/** Each entry is valid by itself. Two may still clash, as providers with one issuer do. */
async function checkWhole(leftovers: Leftovers, yaml: string): Promise<void> {
  if (Buffer.byteLength(yaml) > MAX_CONFIG_BYTES) {
    const problem = `It is larger than the ${MAX_CONFIG_BYTES / 1024} KB that a server reads.`
    leftovers.add(CONFIG_FILE, problem, 'Assign groups to the apps, in place of single users.')
  }
  const variables = [...yaml.matchAll(/\$\{(\w+)\}/g)].map(([, name]) => [name, UNKNOWN_SECRET])
  try {
    const { value, source } = readYaml(yaml, CONFIG_FILE)
    const environment = Object.fromEntries(variables)
    const { warnings } = await parseConfig(value, { ...source, environment })
    for (const warning of warnings) leftovers.add('A warning', warning, 'Look at that line.')
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error
    for (const line of error.message.split('\n')) {
      leftovers.add('A mistake', line, 'Mend it. Until then the server does not start.')
    }
  }
}
