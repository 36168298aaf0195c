import type { Charged } from './columns.ts'

/** A user's sign-in to an app. `session_id` is null where no browser session stood behind it. */
export interface AppSession {
  id: string
  user_id: string
  session_id: string | null
  server_id: string
  client_id: string
}

export interface SignInTables {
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
}
