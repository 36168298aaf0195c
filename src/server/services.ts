import { AuditLog } from '../audit/audit-log.ts'
import { KeyRing } from '../keys/key-ring.ts'
import type { Logger } from '../logging/logger.ts'
import { messageOf, OperatorError } from '../logging/operator-error.ts'
import { Outbound } from '../outbound/outbound.ts'
import { Cookies } from '../pages/cookies.ts'
import { Pages } from '../pages/pages.tsx'
import { AccessControl } from '../policy/access.ts'
import { Provisioning } from '../provisioning/provisioning.ts'
import { Clients } from '../registry/clients.ts'
import { Hooks } from '../registry/hooks.ts'
import { Installation } from '../registry/installation.ts'
import { Servers } from '../registry/servers.ts'
import { type IdSource, idFromNames, randomId } from '../secrets/ids.ts'
import { type Random, systemRandom } from '../secrets/random.ts'
import { Vault } from '../secrets/vault.ts'
import { Attempts } from '../signin/attempts.ts'
import { PasswordAuthenticator } from '../signin/authenticators/password.ts'
import { AuthorizationFlow } from '../signin/authorization-flow.ts'
import { GuessLimits } from '../signin/guess-limits.ts'
import { Sessions } from '../signin/sessions.ts'
import { Database, type DatabaseLocation, describeLocation } from '../store/database.ts'
import { migrate, requireCurrentSchema } from '../store/migrate.ts'
import { Revision } from '../store/revision.ts'
import { type Clock, systemClock } from '../time/clock.ts'
import { AuthorizationCodes } from '../tokens/authorization-codes.ts'
import { Drafter } from '../tokens/drafts.ts'
import { TokenHook } from '../tokens/hook/token-hook.ts'
import { TokenInspector } from '../tokens/inspector.ts'
import { TokenIssuer } from '../tokens/issuer.ts'
import { RefreshTokens } from '../tokens/refresh-tokens.ts'
import { TokenRevoker } from '../tokens/revoker.ts'

export interface ServiceOptions {
  /** The public URL, without a trailing slash. Every issuer and link is built from it. */
  url: string
  location: DatabaseLocation
  secret: string
  logger: Logger
  development?: boolean
  /** Leaves the schema alone, for commands that only look. */
  readOnly?: boolean
  clock?: Clock
  random?: Random
}

export type Services = Awaited<ReturnType<typeof openServices>>

/** Opens the database, and builds each service once, from the lower layers up. */
export async function openServices(options: ServiceOptions) {
  const database = await Database.open(options.location, options.logger)
  try {
    await (options.readOnly ? requireCurrentSchema(database) : migrate(database))
    const records = await buildRecords(buildBase(options, database))
    const rules = buildRules(records)
    return { ...rules, cookies: new Cookies(rules), pages: new Pages(rules) }
  } catch (error) {
    await database.close()
    if (error instanceof OperatorError) throw error
    throw new OperatorError(`Cannot use ${describeLocation(options.location)}: ${messageOf(error)}`)
  }
}

export async function closeServices({
  audit,
  outbound,
  database,
  logger,
}: Services): Promise<void> {
  await audit.close().catch((error) => logger.error('Queued audit events were lost', error))
  await outbound.close()
  await database.close()
}

function buildBase(options: ServiceOptions, database: Database) {
  const { url, logger, development = false, clock = systemClock, random = systemRandom } = options
  // In memory, ids follow from names, so that an app meets the same `sub` after a restart.
  const newId: IdSource =
    options.location.kind === 'memory' ? idFromNames : (kind) => randomId(kind, random)
  return {
    url,
    logger,
    development,
    clock,
    random,
    newId,
    database,
    queries: database.queries,
    revision: new Revision(database.queries),
    vault: new Vault(options.secret, random),
    outbound: new Outbound(),
  }
}

async function buildRecords(base: ReturnType<typeof buildBase>) {
  const installation = await Installation.open(base, base.newId('organization', 'Grantor'))
  await base.revision.poll()
  return {
    ...base,
    installation,
    audit: new AuditLog(base),
    servers: new Servers(base),
    clients: new Clients(base),
    hooks: new Hooks(base),
    keys: new KeyRing(base),
  }
}

function buildRules(records: Awaited<ReturnType<typeof buildRecords>>) {
  const access = new AccessControl(records)
  const sessions = new Sessions(records)
  const codes = new AuthorizationCodes(records)
  const refreshTokens = new RefreshTokens(records)
  const drafter = new Drafter(records)
  const tokenHook = new TokenHook({ ...records, sessions })
  const inspector = new TokenInspector({ ...records, refreshTokens })
  return {
    ...records,
    access,
    sessions,
    codes,
    refreshTokens,
    drafter,
    inspector,
    issuer: new TokenIssuer({ ...records, access, drafter, tokenHook }),
    revoker: new TokenRevoker({ ...records, inspector, refreshTokens }),
    attempts: new Attempts(records),
    passwords: new PasswordAuthenticator({ ...records, guessLimits: new GuessLimits(records) }),
    flow: new AuthorizationFlow({ ...records, access, codes }),
    provisioning: new Provisioning(records),
  }
}
