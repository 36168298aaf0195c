import { rulesThatMayAdmit } from '../../policy/coverage.ts'
import { decide } from '../../policy/decision.ts'
import type { Client } from '../../registry/clients.ts'
import type { Rule } from '../../registry/policies.ts'
import { isBuiltInScope } from '../../registry/scopes.ts'
import { type AuthorizationServer, DEFAULT_SERVER_ID } from '../../registry/servers.ts'

export const SIGN_IN_SCOPES = ['openid', 'profile', 'email']

/** How an app would get its first token from one server. */
export interface Connection {
  client: Client
  server: AuthorizationServer
  grantType?: string
  scopes: string[]
  /** What the server lacks for it. */
  lacks?: 'policy' | 'scope' | 'apiScope'
}

/** To the server that was asked for, or else to the likeliest of those that admit the app. */
export function connectionOf(client: Client, servers: AuthorizationServer[], serverId?: string) {
  const all = servers.map((server) => connect(client, server))
  const rank = ({ server, lacks }: Connection) => {
    if (server.id === serverId) return 0
    // Its tokens open none of the operator's own APIs.
    if (server.isOrg) return client.apiScopes.length > 0 ? 1 : 6
    const isDefault = server.id === DEFAULT_SERVER_ID
    if (lacks) return isDefault ? 4 : 5
    return isDefault ? 2 : 3
  }
  return all.reduce((best, other) => (rank(other) < rank(best) ? other : best))
}

function connect(client: Client, server: AuthorizationServer): Connection {
  const grantType = mainGrantOf(client)
  const grantTypes = grantType ? [grantType] : []
  const rules = rulesThatMayAdmit(server.policies, { id: client.id, grantTypes })
  const base = { client, server, grantType }
  if (grantType === 'client_credentials') return { ...base, ...ownScopes(client, server) }

  const wanted = server.isOrg ? [...SIGN_IN_SCOPES, ...client.apiScopes] : SIGN_IN_SCOPES
  const rule = rules.filter(isForPeople).find(({ scopes }) => scopes?.includes('openid') ?? true)
  if (!rule) return { ...base, scopes: wanted, lacks: 'policy' }
  return { ...base, scopes: wanted.filter((scope) => rule.scopes?.includes(scope) ?? true) }
}

export function mainGrantOf({ type, grantTypes }: Client): string | undefined {
  const usual = type === 'service' ? 'client_credentials' : 'authorization_code'
  return grantTypes.includes(usual) ? usual : grantTypes.find((name) => name !== 'refresh_token')
}

/** The server's scopes that need nobody's consent. */
export function serviceScopesOf(server: AuthorizationServer): string[] {
  return [...server.scopes.values()]
    .filter(({ name, consent }) => !isBuiltInScope(name) && consent !== 'required')
    .map(({ name }) => name)
}

function isForPeople({ users, groups }: Rule): boolean {
  if (!users && !groups) return true
  return [...(users ?? []), ...(groups ?? [])].length > 0
}

/** Without a user, the policies' whole decision can be known ahead. */
function ownScopes(
  client: Client,
  server: AuthorizationServer,
): Pick<Connection, 'scopes' | 'lacks'> {
  if (server.isOrg) {
    return { scopes: client.apiScopes, lacks: client.apiScopes.length > 0 ? undefined : 'apiScope' }
  }
  const usable = serviceScopesOf(server)
  if (usable.length === 0) return { scopes: [], lacks: 'scope' }

  const question = { clientId: client.id, grantType: 'client_credentials', scopesAreDefaults: true }
  const { match } = decide(server.policies, { ...question, scopes: usable })
  if (!match) return { scopes: [], lacks: 'policy' }
  return { scopes: match.scopes.slice(0, 1) }
}
