import { OperatorError } from '../logging/operator-error.ts'
import { serverDefinition } from '../provisioning/definitions/server.ts'
import type { Settings } from '../registry/installation.ts'
import { DEFAULT_SERVER_ID } from '../registry/servers.ts'
import { isJsonObject } from '../store/json.ts'
import { parseDefinition } from './definition.ts'
import { loadLogo } from './logo.ts'
import { ConfigError, describeProblems, type Source } from './problems.ts'
import { checkReferences } from './references.ts'
import { type ConfigData, configSchema } from './schema.ts'
import { type Environment, substituteVariables } from './variables.ts'
import { findWarnings } from './warnings.ts'

/** A configuration that has passed every check, with all defaults filled in. */
export interface Config extends Source {
  data: ConfigData
  settings: Settings
  /** When false, the server `default` in `data` is only how a new installation starts. */
  listsDefaultServer: boolean
  warnings: string[]
}

interface Context extends Source {
  environment?: Environment
  /** What a relative path is counted from. */
  folder?: string
}

/** Throws a `ConfigError` that lists the mistakes. */
export async function parseConfig(input: unknown, context: Context): Promise<Config> {
  const substituted = substituteVariables(withoutEmptySections(input), context.environment ?? {})
  if (substituted.problems.length > 0) throw new ConfigError(context, substituted.problems)

  const data = parseDefinition(configSchema, substituted.value, context)
  const { errors, warnings } = checkReferences(data)
  if (errors.length > 0) throw new ConfigError(context, errors)

  const listsDefaultServer = data.authorizationServers.some(({ id }) => id === DEFAULT_SERVER_ID)
  if (!listsDefaultServer) {
    data.authorizationServers.push(serverDefinition.parse({ id: DEFAULT_SERVER_ID }))
  }
  return {
    name: context.name,
    locate: context.locate,
    data,
    listsDefaultServer,
    settings: await toSettings(data, context),
    warnings: describeProblems(context, [...warnings, ...findWarnings(data)]),
  }
}

// Only at the top: further down, a key with nothing under it could widen access by being ignored.
function withoutEmptySections(input: unknown): unknown {
  if (!isJsonObject(input)) return input
  return Object.fromEntries(Object.entries(input).filter(([, value]) => value !== null))
}

async function toSettings(data: ConfigData, context: Context): Promise<Settings> {
  const { organization } = data
  return {
    organization: { ...organization, logo: await logoOf(organization.logo, context) },
    sessions: data.sessions,
    passwords: data.passwords,
    passwordReset: data.passwordReset,
    passwordMigration: data.passwordMigration,
    registration: data.registration,
    orgServer: data.orgServer,
    audit: data.audit,
    rateLimits: data.rateLimits,
    storeLimits: data.storeLimits,
    outbound: data.outbound,
    secondFactor: data.secondFactor,
    demo: false,
  }
}

async function logoOf(setting: string | undefined, context: Context) {
  if (setting === undefined) return undefined
  try {
    return await loadLogo(setting, context.folder ?? '.')
  } catch (error) {
    if (!(error instanceof OperatorError)) throw error
    throw new ConfigError(context, [{ path: ['organization', 'logo'], message: error.message }])
  }
}
