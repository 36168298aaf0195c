import { RETIRED_PUBLISHED_FOR } from '../keys/schedule.ts'
import type { PublicJwk } from '../keys/signing-key.ts'
import type { AuthorizationServer, Servers } from '../registry/servers.ts'
import type { Queries } from '../store/tables.ts'
import { DatabaseUnavailable } from '../store/unavailable.ts'
import type { Clock } from '../time/clock.ts'

interface Dependencies {
  queries: Queries
  servers: Servers
  clock: Clock
}

/**
 * What discovery and the key sets said when the database last answered. The caches can't serve for
 * that, since they fill on demand and each change empties them. Nothing is ever issued from this.
 */
export class LastKnown {
  readonly #deps: Dependencies
  #servers: AuthorizationServer[] = []
  #keys: { serverId: string; jwk: PublicJwk }[] = []
  #version = ''

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  async refresh(): Promise<void> {
    const { queries, servers, clock } = this.#deps
    this.#servers = await servers.all()
    const version = await this.#readVersion()
    if (version === this.#version) return

    const rows = await queries
      .selectFrom('signing_keys')
      .select(['server_id', 'public_jwk'])
      .where((key) =>
        key('retired_at', 'is', null).or('retired_at', '>', clock.now() - RETIRED_PUBLISHED_FOR),
      )
      .orderBy('created_at')
      .execute()
    this.#keys = rows.map((row) => ({ serverId: row.server_id, jwk: JSON.parse(row.public_jwk) }))
    this.#version = version
  }

  /** Stands in for what failed with `error`, or throws that again. */
  serverDespite(error: unknown, customId: string | undefined): AuthorizationServer {
    const server = this.#servers.find((known) => !known.isOrg && known.id === customId)
    if (server && error instanceof DatabaseUnavailable) return server
    throw error
  }

  /** Never an empty set, which a verifier would keep. */
  keysDespite(error: unknown, server: AuthorizationServer): PublicJwk[] {
    const keys = this.#keys.filter((key) => key.serverId === server.id).map((key) => key.jwk)
    if (keys.length > 0 && error instanceof DatabaseUnavailable) return keys
    throw error
  }

  // Making a key raises no revision.
  async #readVersion(): Promise<string> {
    const { revision, keys } = await this.#deps.queries
      .selectFrom('installation')
      .select((row) => [
        'revision',
        row.selectFrom('signing_keys').select(row.fn.countAll().as('count')).as('keys'),
      ])
      .executeTakeFirstOrThrow()
    return `${revision} ${keys}`
  }
}
