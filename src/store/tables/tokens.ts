import type { Generated } from 'kysely'
import type { Charged } from './columns.ts'

export interface TokenTables {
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
}
