import type { Change } from '../../audit/audit-log.ts'
import { clientParty, serverParty } from '../../audit/event.ts'
import { oauthEvent } from '../../audit/event-types.ts'
import type { Client, Clients } from '../../registry/clients.ts'
import { BUILT_IN_SCOPES, type Scope } from '../../registry/scopes.ts'
import type { AuthorizationServer, Servers } from '../../registry/servers.ts'
import type { Queries } from '../../store/tables.ts'
import type { Clock } from '../../time/clock.ts'
import { revokeGrants } from '../../tokens/grant-revocation.ts'
import { deviceHashesOf } from '../../tokens/held-tokens.ts'

/** An app that can reach a user's data: it holds a live grant, or a consent that gets it one. */
export interface ConnectedApp {
  client: Client
  access: { server: AuthorizationServer; scopes: ScopeInWords[] }[]
  lastGrantedAt: number
}

type ScopeInWords = Pick<Scope, 'name' | 'displayName' | 'description'>

interface Holding {
  clientId: string
  serverId: string
  scopes: string[]
  at: number
}

interface Dependencies {
  queries: Queries
  clients: Clients
  servers: Servers
  clock: Clock
}

/** On all servers, in the order of their names. */
export async function connectedApps(deps: Dependencies, userId: string): Promise<ConnectedApp[]> {
  const holdings = await holdingsOf(deps.queries, userId, deps.clock.now())
  const servers = await deps.servers.all()
  const apps: ConnectedApp[] = []

  for (const clientId of new Set(holdings.map((holding) => holding.clientId))) {
    const client = await deps.clients.find(clientId)
    const own = holdings.filter((holding) => holding.clientId === clientId)
    const access = servers
      .map((server) => ({ server, scopes: scopesAt(server, own) }))
      .filter(({ server }) => own.some(({ serverId }) => serverId === server.id))
    const lastGrantedAt = Math.max(...own.map(({ at }) => at))
    if (client) apps.push({ client, access, lastGrantedAt })
  }
  return apps.sort((one, other) => one.client.name.localeCompare(other.client.name, 'en'))
}

/** Withdraws the user's consents, and ends all that the app holds of theirs. */
export async function disconnectApp(change: Change, userId: string, app: ConnectedApp) {
  const { tx, record } = change
  const { client, access } = app
  const pair = { user_id: userId, client_id: client.id }
  const because = "the user removed the app's access"

  // What the user declined stays declined, or an app that needs no consent would gain by this.
  await tx
    .deleteFrom('consents')
    .where((row) => row.and({ ...pair, granted: 1 }))
    .execute()
  await revokeGrants(change, pair, because)

  // An app that joined another's sign-in knows the device secret, and could come back with it.
  for (const hash of await deviceHashesOf(tx, pair)) {
    await revokeGrants(change, { device_hash: hash }, because)
  }

  for (const { server, scopes } of access) {
    record({
      type: oauthEvent(server, 'consent.revoke'),
      targets: [clientParty(client), serverParty(server)],
      facts: { scopes: scopes.map(({ name }) => name), because },
    })
  }
}

async function holdingsOf(queries: Queries, userId: string, now: number): Promise<Holding[]> {
  const parties = ['client_id as clientId', 'server_id as serverId'] as const
  const consents = await queries
    .selectFrom('consents')
    .select([...parties, 'scope', 'decided_at as at'])
    .where((row) => row.and({ user_id: userId, granted: 1 }))
    .execute()
  const grants = await queries
    .selectFrom('grants')
    .select(({ fn }) => [...parties, 'scopes', fn.max('created_at').as('at')])
    .where('user_id', '=', userId)
    .where((row) => {
      // A device secret can outlive this app's own tokens, and the app could come back with it.
      const secrets = row.selectFrom('device_secrets').select('hash')
      const liveSecrets = secrets.where('user_id', '=', userId).where('expires_at', '>', now)
      const isLive = row.and([row('revoked_at', 'is', null), row('expires_at', '>', now)])
      return row.or([isLive, row('device_hash', 'in', liveSecrets)])
    })
    .groupBy(['client_id', 'server_id', 'scopes'])
    .execute()
  return [
    ...consents.map(({ scope, ...consent }) => ({ ...consent, scopes: [scope] })),
    ...grants.map((grant) => ({ ...grant, scopes: JSON.parse(grant.scopes) })),
  ]
}

/** The built-in ones first. A token can still hold a scope that the server has since dropped. */
function scopesAt(server: AuthorizationServer, holdings: Holding[]): ScopeInWords[] {
  const here = holdings.filter(({ serverId }) => serverId === server.id)
  const held = new Set(here.flatMap(({ scopes }) => scopes))
  const builtIn = BUILT_IN_SCOPES.map(({ name }) => name).filter((name) => held.has(name))
  const names = new Set([...builtIn, ...[...held].sort()])
  return [...names].map((name) => server.scopes.get(name) ?? { name })
}
