import type { Selectable } from 'kysely'
import { nameKey } from '../directory/names.ts'
import type { ENCRYPTION_ALGORITHMS } from '../keys/foreign-key.ts'
import { idFromNames } from '../secrets/ids.ts'
import type { Vault } from '../secrets/vault.ts'
import type { JsonObject } from '../store/json.ts'
import { prepared } from '../store/prepared.ts'
import type { Revision } from '../store/revision.ts'
import type { ManagedBy, Queries, Tables } from '../store/tables.ts'
import type { Claim } from './claims.ts'
import { activeJwks, type ClientCredentials, type Credential } from './client-credentials.ts'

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

export const API_ROLES = ['super-admin', 'read-only-admin'] as const
export type ApiRole = (typeof API_ROLES)[number]

/**
 * How a client came to be without the operator: at one server's registration endpoint (RFC 7591),
 * or by a metadata document at the URL that is its id.
 */
export type SelfRegistered = { by: 'endpoint'; serverId: string } | { by: 'document' }

export interface ClientSettings {
  name: string
  type: 'web' | 'native' | 'spa' | 'service'
  status: 'active' | 'inactive'
  /** Left out: the secret is accepted by Basic and in the form. */
  authMethod?: AuthMethod
  /** Its active keys. */
  jwks?: { keys: JsonObject[] }
  jwksUri?: string
  /** Its assertions must be addressed to the issuer, and not to an endpoint. */
  issuerAudienceOnly: boolean
  grantTypes: string[]
  responseTypes: ResponsePart[]
  /** The scopes of Grantor's own API that it may get from the org server. */
  apiScopes: string[]
  /** Left out: its scopes alone decide. Empty: it may not call the API. */
  apiRoles?: ApiRole[]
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
  /** What callers of the management API expect to read back. It has no effect. */
  annotations?: JsonObject
  /** Set if nobody has verified what it says of itself. */
  selfRegistered?: SelfRegistered
}

export interface Client extends ClientSettings, ClientCredentials {
  id: string
  /** Changes when the client is deactivated or made anew, which ends its earlier tokens. */
  epoch: string
}

/** A row from before schema 6 has `jwks` in the place of `keys`. */
type StoredSettings = ClientSettings & Partial<Pick<Client, 'keys'>>

export function isPublic(client: Pick<Client, 'authMethod'>): boolean {
  return client.authMethod === 'none'
}

/** Whether its credentials show that the operator knows the caller. Anybody can register a secret. */
export function isAccountable(client: ClientSettings): boolean {
  return !isPublic(client) && !client.selfRegistered
}

/** For users. A name that the client chose must not pass for one that the operator gave. */
export function shownName({ name, selfRegistered }: ClientSettings): string {
  return selfRegistered ? `${name} (unverified)` : name
}

export function usesSecret({ authMethod }: Pick<Client, 'authMethod'>): boolean {
  return authMethod !== 'none' && authMethod !== 'private_key_jwt'
}

export function hearsOfLogout(client: ClientSettings): boolean {
  return client.backchannelLogoutUri !== undefined || client.frontchannelLogoutUri !== undefined
}

interface Dependencies {
  queries: Queries
  revision: Revision
  vault: Vault
}

const clientById = prepared((queries, { id }: { id: string }) =>
  queries.selectFrom('clients').selectAll().where('id', '=', id),
)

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
    const row = await clientById.first(queries, { id })
    return row && this.#open(row)
  }

  /** In the order of their ids. */
  async readMany(queries: Queries, ids: string[]): Promise<Client[]> {
    if (ids.length === 0) return []
    const query = queries.selectFrom('clients').selectAll().where('id', 'in', ids).orderBy('id')
    return (await query.execute()).map((row) => this.#open(row))
  }

  async put(tx: Queries, client: Client, manager: ManagedBy, now: number): Promise<void> {
    const { id, epoch, secrets, jwks, ...settings } = client
    const values = {
      epoch,
      settings: JSON.stringify(settings),
      name_key: nameKey(client.name),
      status: client.status,
      sealed_secret: null,
      sealed_secrets: this.#vault.seal('client-secrets', id, JSON.stringify(secrets)),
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

  #open(row: Selectable<Tables['clients']>): Client {
    const { id, epoch, created_at: createdAt, updated_at: updatedAt } = row
    const settings: StoredSettings = JSON.parse(row.settings)
    const older = { status: 'active', createdAt, updatedAt } as const
    const keys =
      settings.keys ??
      (settings.jwks?.keys ?? []).map((value, index) => {
        return { ...older, id: idFromNames('clientKey', id, String(index)), value }
      })
    const secrets: Credential<string>[] = row.sealed_secrets
      ? JSON.parse(this.#vault.open('client-secrets', id, row.sealed_secrets))
      : []
    if (row.sealed_secret) {
      const value = this.#vault.open('client-secret', id, row.sealed_secret)
      secrets.push({ ...older, id: idFromNames('clientSecret', id), value })
    }
    return { ...settings, id, epoch, secrets, keys, jwks: activeJwks(keys) }
  }
}
