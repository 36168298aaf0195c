import { z } from 'zod'
import type { Scope } from '../../registry/scopes.ts'
import { scopesOfServer, usualId } from '../../registry/server-settings.ts'
import { issuerOf, readServers } from '../../registry/servers.ts'
import type { ManagementServices } from '../services.ts'

// What the objects for consents and for refresh tokens have in common.

export const expandScope = { expand: z.literal('scope').optional() }

export const scopeSummary = z.object({
  id: z.string(),
  name: z.string(),
  displayName: z.string().optional(),
  description: z.string().optional(),
})

export type Issuers = Awaited<ReturnType<typeof readIssuers>>

/** Inactive servers too, since their consents and tokens count again when they come back. */
export async function readIssuers({ url, queries, servers: { org } }: ManagementServices) {
  const custom = await readServers(queries)
  const scopes = new Map(custom.map((server) => [server.id, scopesOfServer(server)]))
  const summary = (id: string, name: string, scope?: Scope) => {
    return { id, name, displayName: scope?.displayName, description: scope?.description }
  }
  return {
    urlOf: (serverId: string) => (serverId === org.id ? org.issuer : issuerOf(url, serverId)),

    /** The org server's scopes go by their names. A token can hold one that its server has dropped. */
    scopeOf(serverId: string, name: string): z.input<typeof scopeSummary> {
      if (serverId === org.id) return summary(name, name, org.scopes.get(name))
      const scope = scopes.get(serverId)?.find((scope) => scope.name === name)
      return summary(scope?.id ?? usualId.scope(serverId, { name }), name, scope)
    },
  }
}
