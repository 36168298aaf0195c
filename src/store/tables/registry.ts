import type { Managed } from './columns.ts'

type Document = Managed & { id: string; sealed_settings: string }

export interface RegistryTables {
  clients: Managed & {
    id: string
    epoch: string
    settings: string
    /** Copies from `settings`, to search by. */
    name_key: string
    status: 'active' | 'inactive'
    /** The one secret of a row that has not been written since schema 5. */
    sealed_secret: string | null
    sealed_secrets: string | null
  }
  /** `assignee_id` is a user's or a group's id. */
  assignments: { client_id: string; assignee_id: string; priority: number; assigned_at: number }
  self_registrations: {
    client_id: string
    /** The server whose limit it counts against. */
    server_id: string
    /** Of its registration access token. The client of a metadata document has none. */
    token_hash: string | null
    created_at: number
    used_at: number | null
    expires_at: number
  }
  authorization_servers: Managed & { id: string; settings: string }
  api_tokens: {
    id: string
    hash: string
    name: string
    access: 'read-only' | 'full'
    user_id: string | null
    created_at: number
    last_used_at: number | null
  }
  hooks: Document
  trusted_origins: Document
  trusted_issuers: Document
  identity_providers: Document
  provider_certificates: { kid: string; certificate: string; created_at: number }
  channels: Document
  signing_keys: {
    kid: string
    server_id: string
    algorithm: 'RS256' | 'ES256'
    status: 'ACTIVE' | 'NEXT' | 'EXPIRED'
    public_jwk: string
    /** Empty once the key has stopped signing. */
    sealed_private_key: string
    created_at: number
    /** When a rotation made it the signing key. One that signed from the start has none. */
    activated_at: number | null
    retired_at: number | null
  }
}
