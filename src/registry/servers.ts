import type { SigningAlgorithm } from '../keys/signing-key.ts'
import { idFromNames } from '../secrets/ids.ts'
import type { Revision } from '../store/revision.ts'
import type { ManagedBy, Queries } from '../store/tables.ts'
import { DAY, HOUR } from '../time/clock.ts'
import type { Claim } from './claims.ts'
import type { Policy } from './policies.ts'
import { PROFILES, type Profile, type ProfileName } from './profiles.ts'
import { BUILT_IN_SCOPES, ORG_SCOPES, type Scope } from './scopes.ts'

export const ORG_SERVER_ID = 'org'
export const DEFAULT_SERVER_ID = 'default'

/** A custom server as it is stored. */
export interface ServerSettings {
  name: string
  audience: string
  profile: ProfileName
  signingAlgorithm: SigningAlgorithm
  scopes: Scope[]
  claims: Claim[]
  policies: Policy[]
  /** The servers whose tokens may be exchanged here. */
  trustedServers: string[]
}

export interface AuthorizationServer extends Omit<ServerSettings, 'profile' | 'scopes'> {
  id: string
  isOrg: boolean
  issuer: string
  /** What `/token`, `/keys` and the rest are appended to. */
  endpointBase: string
  profile: Profile
  /** The built-in scopes too. */
  scopes: Map<string, Scope>
}

export class Servers {
  readonly org: AuthorizationServer
  readonly #queries: Queries
  readonly #custom: () => Promise<Map<string, AuthorizationServer>>

  constructor(deps: { url: string; queries: Queries; revision: Revision }) {
    this.org = orgServer(deps.url)
    this.#queries = deps.queries
    this.#custom = deps.revision.cached(1, () => this.#loadAll(deps.url))
  }

  async findCustom(id: string): Promise<AuthorizationServer | undefined> {
    return (await this.#custom()).get(id)
  }

  /** The org server too, by its id `org`. */
  async find(id: string): Promise<AuthorizationServer | undefined> {
    return id === ORG_SERVER_ID ? this.org : this.findCustom(id)
  }

  /** The org server, then the custom ones. */
  async all(): Promise<AuthorizationServer[]> {
    return [this.org, ...(await this.#custom()).values()]
  }

  async #loadAll(url: string): Promise<Map<string, AuthorizationServer>> {
    const rows = await this.#queries
      .selectFrom('authorization_servers')
      .select(['id', 'settings'])
      .orderBy('id')
      .execute()
    return new Map(rows.map((row) => [row.id, customServer(url, row.id, JSON.parse(row.settings))]))
  }
}

export async function readServer(tx: Queries, id: string): Promise<ServerSettings | undefined> {
  const row = await tx
    .selectFrom('authorization_servers')
    .select('settings')
    .where('id', '=', id)
    .executeTakeFirst()
  return row && JSON.parse(row.settings)
}

export async function putServer(
  tx: Queries,
  server: { id: string; settings: ServerSettings },
  manager: ManagedBy,
  now: number,
): Promise<void> {
  const values = { settings: JSON.stringify(server.settings), updated_at: now }
  await tx
    .insertInto('authorization_servers')
    .values({ id: server.id, managed_by: manager, created_at: now, ...values })
    .onConflict((conflict) => conflict.column('id').doUpdateSet(values))
    .execute()
}

export async function deleteServer(tx: Queries, id: string): Promise<void> {
  await tx.deleteFrom('authorization_servers').where('id', '=', id).execute()
}

function customServer(url: string, id: string, settings: ServerSettings): AuthorizationServer {
  const scopes = byName(settings.scopes)
  for (const scope of BUILT_IN_SCOPES) {
    const adjusted = scopes.get(scope.name)
    const displayName = adjusted?.displayName ?? scope.displayName
    scopes.set(scope.name, { ...scope, ...adjusted, displayName, publish: true })
  }
  const issuer = `${url}/oauth2/${id}`
  const profile = PROFILES[settings.profile]
  return { ...settings, id, isOrg: false, issuer, endpointBase: `${issuer}/v1`, profile, scopes }
}

/** It has no settings: its one rule gives Okta's fixed lifetimes. */
function orgServer(url: string): AuthorizationServer {
  const rule = {
    id: idFromNames('rule', ORG_SERVER_ID),
    name: 'Assigned users',
    accessTokenLifetime: HOUR,
    refreshTokenLifetime: 90 * DAY,
    refreshTokenIdleTimeout: 90 * DAY,
  }
  return {
    id: ORG_SERVER_ID,
    isOrg: true,
    name: 'Org server',
    issuer: url,
    endpointBase: `${url}/oauth2/v1`,
    audience: url,
    profile: PROFILES.okta,
    signingAlgorithm: 'RS256',
    scopes: byName(ORG_SCOPES),
    claims: [],
    trustedServers: [],
    policies: [{ id: idFromNames('policy', ORG_SERVER_ID), name: 'Org policy', rules: [rule] }],
  }
}

function byName(scopes: Scope[]): Map<string, Scope> {
  return new Map(scopes.map((scope) => [scope.name, scope]))
}
