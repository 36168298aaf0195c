import type { Client } from '../registry/clients.ts'
import { type AuthorizationServer, DEFAULT_SERVER_ID } from '../registry/servers.ts'
import type { Choices } from './choices.ts'
import type { Flow } from './flows/flow.ts'
import { FLOWS } from './flows/index.ts'
import type { DebuggerServices } from './services.ts'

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
  return FLOWS.filter(
    ({ grantType, suits }) => client.grantTypes.includes(grantType) && (suits?.(client) ?? true),
  )
}

/** What the form opens with: the last choices, or else some that are likely to work. */
export function preselect({ servers, clients }: Catalog, choices?: Choices) {
  const byId = <Item extends { id: string }>(items: Item[], id?: string) =>
    items.find((item) => item.id === id)
  const server = byId(servers, choices?.server) ?? byId(servers, DEFAULT_SERVER_ID)
  const handy = clients.filter((one) => one.status === 'active' && isPlain(one))
  const [likely] = FLOWS.flatMap((flow) => handy.filter((one) => flowsOf(one).includes(flow)))
  const client = byId(clients, choices?.client) ?? likely ?? clients[0]
  const flow = byId(FLOWS, choices?.flow) ?? (client && flowsOf(client)[0]) ?? FLOWS[0]
  return { server, client, flow }
}

/** It needs no pasted key, and its first request is the one that gets a token. */
function isPlain({ authMethod, dpop }: Client): boolean {
  return authMethod !== 'private_key_jwt' && !dpop
}
