import type { Client } from '../registry/clients.ts'
import { isBuiltInScope } from '../registry/scopes.ts'
import { type AuthorizationServer, DEFAULT_SERVER_ID } from '../registry/servers.ts'
import type { Choices } from './choices.ts'
import type { Flow } from './flows/flow.ts'
import { FLOWS } from './flows/index.ts'
import type { DebuggerServices } from './services.ts'

const USUAL_USER_SCOPES = ['openid', 'profile', 'offline_access']

/** What there is to choose from. */
export interface Catalog {
  servers: AuthorizationServer[]
  clients: Client[]
}

export async function readCatalog({ servers, clients, queries }: DebuggerServices) {
  const rows = await queries.selectFrom('clients').select('id').orderBy('id').execute()
  const found = await Promise.all(rows.map(({ id }) => clients.find(id)))
  return { servers: await servers.all(), clients: found.filter((client) => client !== undefined) }
}

export function flowsOf(client: Client): Flow[] {
  return FLOWS.filter(({ grantType }) => client.grantTypes.includes(grantType))
}

/** What the form opens with: the last choices, or else some that are likely to work. */
export function preselect({ servers, clients }: Catalog, choices?: Choices) {
  const byId = <Item extends { id: string }>(items: Item[], id?: string) =>
    items.find((item) => item.id === id)
  const server = byId(servers, choices?.server) ?? byId(servers, DEFAULT_SERVER_ID)
  const active = clients.filter(({ status }) => status === 'active')
  const [likely] = FLOWS.flatMap((flow) => active.filter((one) => flowsOf(one).includes(flow)))
  const client = byId(clients, choices?.client) ?? likely ?? clients[0]
  const flow = byId(FLOWS, choices?.flow) ?? (client && flowsOf(client)[0]) ?? FLOWS[0]
  return { server, client, flow }
}

/** The scopes that a request with or without a user can have, and those to tick at first. */
export function scopesOn(server: AuthorizationServer, hasUser: boolean) {
  const all = [...server.scopes.values()]
  if (hasUser) return { offered: all.map(({ name }) => name), usual: USUAL_USER_SCOPES }
  const offered = all
    .filter(({ name, consent }) => !server.isOrg && !isBuiltInScope(name) && consent !== 'required')
    .map(({ name }) => name)
  return { offered, usual: offered.slice(0, 1) }
}
