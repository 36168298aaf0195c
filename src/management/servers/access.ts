import type { Edit } from '../../provisioning/provisioning.ts'
import { type Stamp, stampOf } from '../../registry/ownership.ts'
import type { StoredServer } from '../../registry/server-settings.ts'
import type { Queries } from '../../store/tables.ts'
import type { Context } from '../api/operation.ts'
import { found, showStamp } from '../api/shapes.ts'
import { requireServer } from '../lookups.ts'

// How every call of this folder gets at its server.

export const SERVERS = '/api/v1/authorizationServers'
export const SERVER = `${SERVERS}/{authServerId}`
export const area = 'authorizationServers'

export interface ServerCall extends Context {
  params: { authServerId: string }
}

/** All that is needed to show a server or one of its parts. */
export interface ServerView {
  server: StoredServer
  stamp: Stamp
  /** The server's URL in this API. */
  self: string
}

export async function readView(queries: Queries, url: string, id: string): Promise<ServerView> {
  const server = await requireServer(queries, id)
  const stamp = found(
    await stampOf(queries, 'authorization_servers', id),
    id,
    'AuthorizationServer',
  )
  return toView(url, server, stamp)
}

export function toView(url: string, server: StoredServer, stamp: Stamp): ServerView {
  return { server, stamp, self: `${url}${SERVERS}/${server.id}` }
}

export function viewOf({ services, params }: ServerCall): Promise<ServerView> {
  return readView(services.queries, services.url, params.authServerId)
}

/** Gives what `work` returned, and the server as it left it. */
export function editServer<Result>(
  { services, params, edit }: ServerCall,
  work: (edit: Edit, server: StoredServer) => Promise<Result>,
): Promise<[ServerView, Result]> {
  return edit(async (edit) => {
    const read = () => readView(edit.tx, services.url, params.authServerId)
    const result = await work(edit, (await read()).server)
    return [await read(), result]
  })
}

export function showPartStamp({ server, stamp }: ServerView, id: string) {
  const times = server.partTimes.find((entry) => entry.id === id)
  const { createdAt = stamp.createdAt, updatedAt = stamp.createdAt } = times ?? {}
  return showStamp({ managedBy: stamp.managedBy, createdAt, updatedAt })
}
