import type { Vault } from '../secrets/vault.ts'
import type { Revision } from '../store/revision.ts'
import type { ManagedBy, Queries } from '../store/tables.ts'

const CACHED_HOOKS = 1000

export interface HookOAuthClient {
  tokenUrl: string
  clientId: string
  clientSecret: string
  scope?: string
}

export interface Hook {
  id: string
  name: string
  url: string
  /** Sent with every call. This is where a shared secret goes. */
  headers: Record<string, string>
  /** Gets a bearer token for the calls by client credentials. */
  oauth?: HookOAuthClient
  onFailure: 'ignore' | 'deny'
}

/** Token hooks. Their settings hold secrets, so they are sealed whole. */
export class Hooks {
  readonly find: (id: string) => Promise<Hook | undefined>
  readonly #vault: Vault

  constructor(deps: { queries: Queries; revision: Revision; vault: Vault }) {
    this.#vault = deps.vault
    this.find = deps.revision.cached(CACHED_HOOKS, (id) => this.read(deps.queries, id))
  }

  async read(queries: Queries, id: string): Promise<Hook | undefined> {
    const row = await queries
      .selectFrom('hooks')
      .selectAll()
      .where('id', '=', id)
      .executeTakeFirst()
    return row && JSON.parse(this.#vault.open('hook', id, row.sealed_settings))
  }

  async put(tx: Queries, hook: Hook, manager: ManagedBy, now: number): Promise<void> {
    const sealed = this.#vault.seal('hook', hook.id, JSON.stringify(hook))
    const values = { sealed_settings: sealed, updated_at: now }
    await tx
      .insertInto('hooks')
      .values({ id: hook.id, managed_by: manager, created_at: now, ...values })
      .onConflict((conflict) => conflict.column('id').doUpdateSet(values))
      .execute()
  }

  async delete(tx: Queries, id: string): Promise<void> {
    await tx.deleteFrom('hooks').where('id', '=', id).execute()
  }
}
