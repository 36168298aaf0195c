import type { Documents, Switchable } from './documents.ts'

export interface HookOAuthClient {
  tokenUrl: string
  clientId: string
  clientSecret: string
  /** Left out: `client_secret_basic`. */
  clientAuthentication?: 'client_secret_basic' | 'client_secret_post'
  scope?: string
}

export interface Hook extends Switchable {
  id: string
  name: string
  url: string
  /** Sent with every call. This is where a shared secret goes. */
  headers: Record<string, string>
  /** Sent too, and not secret. */
  plainHeaders?: Record<string, string>
  /** Gets a bearer token for the calls by client credentials. */
  oauth?: HookOAuthClient
  onFailure: 'ignore' | 'deny'
}

export type Hooks = Documents<Hook>
