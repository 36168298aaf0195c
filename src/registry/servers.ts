import { idFromNames } from '../secrets/ids.ts'
import type { Revision } from '../store/revision.ts'
import type { ManagedBy, Queries } from '../store/tables.ts'
import { DAY, HOUR } from '../time/clock.ts'
import type { Rule } from './policies.ts'
import { PROFILES, type Profile } from './profiles.ts'
import { ORG_SCOPES } from './scopes.ts'
import {
  parseServer,
  type ServerScope,
  type ServerSettings,
  type StoredServer,
  scopesOfServer,
  usualId,
} from './server-settings.ts'

export const ORG_SERVER_ID = 'org'
export const DEFAULT_SERVER_ID = 'default'

export const ORG_SERVER = {
  id: ORG_SERVER_ID,
  isOrg: true,
  name: 'Org server',
  signingAlgorithm: 'RS256',
} as const

/** A server that serves: an active one, with the claims that are active. */
export interface AuthorizationServer
  extends Omit<ServerSettings, 'status' | 'profile' | 'scopes' | 'keyRotation'> {
  id: string
  isOrg: boolean
  issuer: string
  /** What `/token`, `/keys` and the rest are appended to. */
  endpointBase: string
  profile: Profile
  /** The built-in scopes too. */
  scopes: Map<string, ServerScope>
}

/** An inactive server is not among these, so nothing can find it to serve from it. */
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
    const active = (await readServers(this.#queries)).filter(({ status }) => status === 'active')
    return new Map(active.map((server) => [server.id, customServer(url, server)]))
  }
}

/** Inactive ones too. */
export async function readServers(queries: Queries): Promise<StoredServer[]> {
  const rows = await queries
    .selectFrom('authorization_servers')
    .select(['id', 'settings'])
    .orderBy('id')
    .execute()
  return rows.map((row) => parseServer(row.id, row.settings))
}

export async function readServer(queries: Queries, id: string): Promise<StoredServer | undefined> {
  const row = await queries
    .selectFrom('authorization_servers')
    .select('settings')
    .where('id', '=', id)
    .executeTakeFirst()
  return row && parseServer(id, row.settings)
}

export async function putServer(
  tx: Queries,
  { id, ...document }: StoredServer,
  manager: ManagedBy,
  now: number,
): Promise<void> {
  const values = { settings: JSON.stringify(document), updated_at: now }
  await tx
    .insertInto('authorization_servers')
    .values({ id, managed_by: manager, created_at: now, ...values })
    .onConflict((conflict) => conflict.column('id').doUpdateSet(values))
    .execute()
}

export async function deleteServer(tx: Queries, id: string): Promise<void> {
  await tx.deleteFrom('authorization_servers').where('id', '=', id).execute()
}

export function issuerOf(url: string, customId: string): string {
  return `${url}/oauth2/${customId}`
}

export function customServer(url: string, stored: StoredServer): AuthorizationServer {
  const { status, partTimes, keyRotation, ...settings } = stored
  const issuer = issuerOf(url, stored.id)
  return {
    ...settings,
    isOrg: false,
    issuer,
    endpointBase: `${issuer}/v1`,
    profile: PROFILES[stored.profile],
    scopes: byName(scopesOfServer(stored)),
    claims: stored.claims.filter((claim) => claim.status === 'active'),
  }
}

/** It has no settings: its one rule gives Okta's fixed lifetimes. */
function orgServer(url: string): AuthorizationServer {
  const rule: Rule = {
    id: idFromNames('rule', ORG_SERVER_ID),
    name: 'Assigned users',
    status: 'active',
    accessTokenLifetime: HOUR,
    refreshTokenLifetime: 90 * DAY,
    refreshTokenIdleTimeout: 90 * DAY,
  }
  return {
    ...ORG_SERVER,
    issuer: url,
    endpointBase: `${url}/oauth2/v1`,
    audience: url,
    profile: PROFILES.okta,
    scopes: byName(
      ORG_SCOPES.map((scope) => ({ ...scope, id: usualId.scope(ORG_SERVER_ID, scope) })),
    ),
    claims: [],
    trustedServers: [],
    policies: [
      {
        id: idFromNames('policy', ORG_SERVER_ID),
        name: 'Org policy',
        status: 'active',
        rules: [rule],
      },
    ],
  }
}

function byName(scopes: ServerScope[]): Map<string, ServerScope> {
  return new Map(scopes.map((scope) => [scope.name, scope]))
}
