import type { ConfigSetting } from '../config/setting.ts'
import type { LogChoice } from '../logging/choice.ts'

export interface TestServerOptions {
  /** The path of a config file, or its content. Left out: the demo data of `grantor dev`. */
  config?: ConfigSetting
  /** Left out: a free one. */
  port?: number
  log?: LogChoice
}

export interface TokenOrder {
  /** A client's id. */
  client: string
  /** A login. Left out: the client gets a token for itself. */
  user?: string
  /** Left out: the server's default scopes or, for a user where it has none, `openid`. */
  scopes?: readonly string[] | string
  /** A custom server's id, or `org`. Left out: `default`. */
  server?: string
  nonce?: string
  /** Makes tokens that are bad in this one way. */
  flaw?:
    | 'expired'
    | 'not-yet-valid'
    | 'wrong-issuer'
    | 'wrong-audience'
    | 'unknown-key'
    | 'wrong-signature'
    | 'unsigned'
    | 'revoked'
}

export interface TestTokens {
  accessToken: string
  /** With the scope `openid`. */
  idToken: string | undefined
  /** With the scope `offline_access`. */
  refreshToken: string | undefined
  scopes: string[]
  /** In seconds. */
  expiresIn: number
}

/** In the shape that Playwright and Puppeteer take. */
export interface SessionCookie {
  name: string
  value: string
  domain: string
  path: string
  httpOnly: boolean
  secure: boolean
  sameSite: 'Lax' | 'None'
}

export interface Failure {
  /** Left out: the call succeeds, after the delay. */
  status?: 429 | 500 | 502 | 503 | 504
  delayMs?: number
  /** Left out: whichever is called next, other than `revocations`. */
  endpoint?:
    | 'authorize'
    | 'token'
    | 'userinfo'
    | 'introspect'
    | 'revoke'
    | 'revocations'
    | 'keys'
    | 'logout'
    | 'discovery'
  /** How many calls fail. Left out: one. */
  times?: number
}

export interface TestServer {
  /** Also the issuer of the org server. A custom server's is `${url}/oauth2/${id}`. */
  readonly url: string
  /** The issuer of the `default` authorization server. */
  readonly issuer: string
  /** Tokens by the real policies. A refusal rejects with its cause, and its OAuth error as `code`. */
  tokenFor(order: TokenOrder): Promise<TestTokens>
  /** A browser that has this cookie is signed in. */
  cookieFor(order: { user: string }): Promise<SessionCookie>
  /** Moves the server's clock on by a duration such as `90s`, `2h` or `8d`. It keeps ticking. */
  advanceClock(by: string): Promise<void>
  /** The server's time, in milliseconds since the epoch. */
  now(): number
  /** The next key signs from now on, and the old one stays published. */
  rotateKeys(order?: { server?: string }): Promise<{ kid: string }>
  /** Ends the user's sessions and tokens, and keeps them out until a reset. */
  suspendUser(order: { user: string }): Promise<void>
  failNext(failure: Failure): Promise<void>
  /** Ends all tokens, sessions and consents, and undoes the other controls. Keys stay. */
  reset(): Promise<void>
  close(): Promise<void>
}
