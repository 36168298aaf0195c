import type { Generated, Kysely } from 'kysely'

// Both databases hold the same three kinds of value: text, JSON as text, and integers.
// Times are milliseconds since the epoch; flags are 0 or 1.

/** Applying a config file removes only what an earlier file made. */
export type ManagedBy = 'config' | 'api'

interface Managed {
  managed_by: ManagedBy
  created_at: number
  updated_at: number
}

/** Whose share of a store a row counts against. Null in rows of older releases. */
interface Charged {
  sender_kind: string | null
  sender_id: string | null
}

type Document = Managed & { id: string; sealed_settings: string }

/** A user's sign-in to an app. `session_id` is null where no browser session stood behind it. */
interface AppSession {
  id: string
  user_id: string
  session_id: string | null
  server_id: string
  client_id: string
}

export interface Tables {
  schema_migrations: { version: number }
  installation: {
    singleton: 1
    organization_id: string
    secret_check: string
    /** Sealed under the master secret, for a while after that has replaced it. */
    former_secret: string | null
    secret_rotated_at: number | null
    revision: number
    settings: string
  }

  users: Managed & {
    id: string
    login: string
    login_key: string
    /** The part before the `@`. */
    short_login_key: string
    status:
      | 'STAGED'
      | 'PROVISIONED'
      | 'ACTIVE'
      | 'RECOVERY'
      | 'PASSWORD_EXPIRED'
      | 'SUSPENDED'
      | 'DEPROVISIONED'
    profile: string
    email_verified: number
    /** In one of the forms of `secrets/stored-passwords.ts`. */
    password_hash: string | null
    /** The password that the config file last set, to tell whether the file has changed it. */
    configured_password_hash: string | null
    password_changed_at: number | null
    is_admin: Generated<number>
    /** These three serve searches, and are empty where the profile lacks the attribute. */
    email_key: string
    first_name_key: string
    last_name_key: string
    activated_at: number | null
    status_changed_at: number | null
    last_login_at: number | null
  }
  groups: Managed & {
    id: string
    name: string
    name_key: string
    description: string | null
    /** The API made it, described it or gave it a member, so no config file deletes it. */
    used_by_api: number
    members_changed_at: number
  }
  factors: {
    id: string
    user_id: string
    type: 'passkey' | 'totp' | 'push' | 'email' | 'phone' | 'recovery'
    lookup_key: string
    label: string
    sealed_secret: string
    counter: number
    managed_by: ManagedBy
    created_at: number
    last_used_at: number | null
  }
  identity_links: {
    issuer: string
    subject: string
    user_id: string
    made_user: number
    created_at: number
  }
  push_prompts: {
    id: string
    user_id: string
    number: string
    details: string
    status: 'pending' | 'approved' | 'denied'
    expires_at: number
  }
  group_members: { user_id: string; group_id: string }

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

  sessions: {
    id: string
    token_hash: string
    user_id: string
    proofs: string
    address: string | null
    user_agent: string | null
    signed_in_at: number
    last_used_at: number
    expires_at: number
  }
  sign_in_attempts: Charged & {
    handle_hash: string
    browser_hash: string
    request: string
    signed_in_user_id: string | null
    expires_at: number
  }
  app_sessions: AppSession & { expires_at: number }
  logout_notices: AppSession & { attempts: number; created_at: number; due_at: number }
  tickets: Charged & {
    hash: string
    user_id: string | null
    sealed_content: string
    expires_at: number
  }
  spent_ids: Charged & { hash: string; expires_at: number }
  guess_counters: { key: string; failures: number; locked_until: number; expires_at: number }
  consents: {
    user_id: string
    client_id: string
    server_id: string
    scope: string
    granted: number
    decided_at: number
  }

  grants: {
    id: string
    server_id: string
    client_id: string
    user_id: string
    session_id: string | null
    grant_type: string
    scopes: string
    amr: string
    signed_in_at: number
    created_at: number
    refresh_ends_at: number | null
    acr: string | null
    named_claims: string | null
    resources: string | null
    parent_id: string | null
    provider_id: string | null
    key_thumbprint: string | null
    device_hash: string | null
    revoked_at: number | null
    revoked_because: string | null
    expires_at: number
  }
  authorization_codes: {
    hash: string
    grant_id: string
    binding: string
    spent_at: number | null
    expires_at: number
  }
  refresh_tokens: {
    hash: string
    grant_id: string
    created_at: number
    rotated_at: number | null
    expires_at: number
  }
  device_authorizations: Charged & {
    hash: string
    user_code_hash: string
    /** With `details`, for a request that names its user (CIBA). */
    user_id: string | null
    details: string | null
    server_id: string
    client_id: string
    scopes: string | null
    resources: string | null
    status: 'pending' | 'approved' | 'denied' | 'spent'
    grant_id: string | null
    poll_interval: number
    polled_at: number
    /** When its codes stop working. The row stays longer, so that a late poll is told why. */
    ends_at: number
    expires_at: number
  }
  device_secrets: {
    hash: string
    server_id: string
    client_id: string
    user_id: string
    provider_id: string | null
    sign_in: string
    idle_timeout: number
    ends_at: number | null
    expires_at: number
  }
  revoked_tokens: { jti: string; expires_at: number }
  revocation_feed: {
    sequence: Generated<number>
    server_id: string | null
    jti_prefix: string
    expires_at: number
  }

  audit_events: {
    sequence: Generated<number>
    uuid: string
    published: number
    event_type: string
    outcome: string
    anonymous: number
    request_id: string
    client_id: string | null
    user_id: string | null
    body: string
  }
  activity: {
    id: string
    hour: number
    kind: 'sign-in' | 'token' | 'refusal'
    total: number
    expires_at: number
  }
}

/** The database, or a transaction on it. */
export type Queries = Kysely<Tables>
