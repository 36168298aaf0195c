import type { Vault } from '../secrets/vault.ts'
import type { Revision } from '../store/revision.ts'
import type { ManagedBy, Queries } from '../store/tables.ts'
import type { Status } from './policies.ts'

/** Each table, with the key that seals its rows. */
export const DOCUMENT_PURPOSES = {
  hooks: 'hook',
  trusted_origins: 'trusted-origin',
  trusted_issuers: 'trusted-issuer',
  identity_providers: 'identity-provider',
  channels: 'channel',
} as const

export type DocumentTable = keyof typeof DOCUMENT_PURPOSES

/** A document that can be switched off. One without a status is active. */
export interface Switchable {
  status?: Status
}

export function isActive(document: Switchable | undefined): boolean {
  return document !== undefined && document.status !== 'inactive'
}

interface Dependencies {
  queries: Queries
  revision: Revision
  vault: Vault
}

/** A short list of settings that are read whole. They may hold secrets, so they are sealed. */
export class Documents<Document extends { id: string }> {
  /** From the cache. */
  readonly all: () => Promise<Document[]>
  readonly #vault: Vault

  constructor(
    { queries, revision, vault }: Dependencies,
    readonly table: DocumentTable,
  ) {
    this.#vault = vault
    this.all = revision.cached(1, () => this.readAll(queries))
  }

  async find(id: string): Promise<Document | undefined> {
    return (await this.all()).find((document) => document.id === id)
  }

  async read(queries: Queries, id: string): Promise<Document | undefined> {
    const row = await queries
      .selectFrom(this.table)
      .selectAll()
      .where('id', '=', id)
      .executeTakeFirst()
    return row && this.#open(row)
  }

  async readAll(queries: Queries): Promise<Document[]> {
    const rows = await queries.selectFrom(this.table).selectAll().orderBy('id').execute()
    return rows.map((row) => this.#open(row))
  }

  async put(tx: Queries, document: Document, manager: ManagedBy, now: number): Promise<void> {
    const sealed = this.#vault.seal(
      DOCUMENT_PURPOSES[this.table],
      document.id,
      JSON.stringify(document),
    )
    const values = { sealed_settings: sealed, updated_at: now }
    await tx
      .insertInto(this.table)
      .values({ id: document.id, managed_by: manager, created_at: now, ...values })
      .onConflict((conflict) => conflict.column('id').doUpdateSet(values))
      .execute()
  }

  async delete(tx: Queries, id: string): Promise<void> {
    await tx.deleteFrom(this.table).where('id', '=', id).execute()
  }

  #open(row: { id: string; sealed_settings: string }): Document {
    return JSON.parse(this.#vault.open(DOCUMENT_PURPOSES[this.table], row.id, row.sealed_settings))
  }
}
