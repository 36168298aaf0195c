import type { ENCRYPTION_ALGORITHMS } from '../keys/foreign-key.ts'
import type { Vault } from '../secrets/vault.ts'
import type { JsonObject } from '../store/json.ts'
import type { Revision } from '../store/revision.ts'
import type { ManagedBy, Queries } from '../store/tables.ts'
import type { Claim } from './claims.ts'

const CACHED_CLIENTS = 10_000

export const CLIENT_ID = /^[\w$.+!*'(),@~-]{1,100}$/

export const AUTH_METHODS = [
  'client_secret_basic',
  'client_secret_post',
  'client_secret_jwt',
  'private_key_jwt',
  'none',
] as const
export type AuthMethod = (typeof AUTH_METHODS)[number]

export const RESPONSE_PARTS = ['code', 'id_token', 'token'] as const
export type ResponsePart = (typeof RESPONSE_PARTS)[number]

export interface ClientSettings {
  name: string
  type: 'web' | 'native' | 'spa' | 'service'
  status: 'active' | 'inactive'
  /** Left out: the secret is accepted by Basic and in the form. */
  authMethod?: AuthMethod
  jwks?: { keys: JsonObject[] }
  jwksUri?: string
  /** Its assertions must be addressed to the issuer, and not to an endpoint. */
  issuerAudienceOnly: boolean
  grantTypes: string[]
  responseTypes: ResponsePart[]
  /** The scopes of Grantor's own API that it may get from the org server. */
  apiScopes: string[]
  wildcardRedirects: boolean
  redirectUris: string[]
  postLogoutRedirectUris: string[]
  backchannelLogoutUri?: string
  frontchannelLogoutUri?: string
  consent: 'trusted' | 'required'
  requirePkce: boolean
  requireSecondFactor: boolean
  requirePushedRequests: boolean
  requireSignedRequests: boolean
  /** Its tokens are bound to a key of its own (RFC 9449). */
  dpop: boolean
  idTokenEncryption?: (typeof ENCRYPTION_ALGORITHMS)[number]
  refreshToken: { rotate: boolean; gracePeriod: number }
  /** Free data, which expressions read as `app.profile`. */
  profile: JsonObject
  /** The one claim that the org server adds for this client. */
  groupsClaim?: Claim
}

export interface Client extends ClientSettings {
  id: string
  /** Changes when the client is deactivated or made anew, which ends its earlier tokens. */
  epoch: string
  secret?: string
}

export function isPublic(client: Pick<Client, 'authMethod'>): boolean {
  return client.authMethod === 'none'
}

export function hearsOfLogout(client: ClientSettings): boolean {
  return client.backchannelLogoutUri !== undefined || client.frontchannelLogoutUri !== undefined
}

interface Dependencies {
  queries: Queries
  revision: Revision
  vault: Vault
}

export class Clients {
  /** From the cache, so that the token endpoint reads no database. */
  readonly find: (id: string) => Promise<Client | undefined>
  /** Enough ids to suggest a spelling from. */
  readonly someIds: () => Promise<string[]>
  readonly #vault: Vault

  constructor({ queries, revision, vault }: Dependencies) {
    this.#vault = vault
    this.find = revision.cached(CACHED_CLIENTS, (id) => this.read(queries, id))
    this.someIds = revision.cached(1, async () => {
      const rows = await queries.selectFrom('clients').select('id').limit(200).execute()
      return rows.map((row) => row.id)
    })
  }

  async read(queries: Queries, id: string): Promise<Client | undefined> {
    const row = await queries
      .selectFrom('clients')
      .selectAll()
      .where('id', '=', id)
      .executeTakeFirst()
    if (!row) return undefined
    const settings: ClientSettings = JSON.parse(row.settings)
    const secret = row.sealed_secret && this.#vault.open('client-secret', id, row.sealed_secret)
    return { ...settings, id, epoch: row.epoch, secret: secret ?? undefined }
  }

  /** Past the cache, which learns of another node's change only at its next poll. */
  async storedEpoch(queries: Queries, id: string): Promise<string | undefined> {
    const row = await queries
      .selectFrom('clients')
      .select('epoch')
      .where('id', '=', id)
      .executeTakeFirst()
    return row?.epoch
  }

  async put(tx: Queries, client: Client, manager: ManagedBy, now: number): Promise<void> {
    const { id, epoch, secret, ...settings } = client
    const values = {
      epoch,
      settings: JSON.stringify(settings),
      sealed_secret: secret === undefined ? null : this.#vault.seal('client-secret', id, secret),
      updated_at: now,
    }
    await tx
      .insertInto('clients')
      .values({ id, managed_by: manager, created_at: now, ...values })
      .onConflict((conflict) => conflict.column('id').doUpdateSet(values))
      .execute()
  }

  async delete(tx: Queries, id: string): Promise<void> {
    await tx.deleteFrom('clients').where('id', '=', id).execute()
  }
}
