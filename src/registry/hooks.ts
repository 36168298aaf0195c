import type { Documents } from './documents.ts'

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

export type Hooks = Documents<Hook>
