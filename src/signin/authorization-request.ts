/** Where and how the answer to an authorization request goes. The URI is a registered one. */
export interface Callback {
  redirectUri: string
  responseMode: string
  state?: string
}

/** An authorization request that has passed every check that needs no user. */
export interface AuthorizationRequest extends Callback {
  serverId: string
  clientId: string
  /** Left out when the client asked for the default scopes. */
  scopes?: string[]
  nonce?: string
  codeChallenge?: string
  prompt: ('none' | 'login' | 'consent')[]
  /** In milliseconds. */
  maxAge?: number
  loginHint?: string
  /** The subject of `id_token_hint`: nobody else will do. */
  expectedUserId?: string
}
