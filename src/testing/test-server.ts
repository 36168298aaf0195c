import type { ConfigSetting } from '../config/setting.ts'
import type { LogChoice } from '../logging/choice.ts'

export interface TestServerOptions {
  /** The path of a config file, or its content. Left out: the demo data of `grantor dev`. */
  config?: ConfigSetting
  /** Left out: a free one. */
  port?: number
  log?: LogChoice
  /** Admits its holder to the whole management API, as `Authorization: SSWS …`. */
  apiToken?: string
}

type Acr =
  | 'urn:okta:loa:1fa:any'
  | 'urn:okta:loa:1fa:pwd'
  | 'urn:okta:loa:2fa:any'
  | 'urn:okta:loa:2fa:any:ifpossible'
  | 'phr'
  | 'phrh'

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
  /** The level that the user signs in at. One that their factors can't reach is refused. */
  acr?: Acr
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

export interface CookieOrder {
  /** A login. */
  user: string
  /** The app that the user signs in to, which may require a second factor. */
  client?: string
  /** A level that the session must meet. One that the user's factors can't reach is refused. */
  acr?: Acr
}

/** What would have been sent to a user. */
export interface OutboxMessage {
  id: string
  sentAt: string
  channel: 'email' | 'sms' | 'voice' | 'push'
  purpose: 'code' | 'approval' | 'password-reset' | 'activation' | 'registration' | 'notice'
  /** An address, a phone number or, for a push, a login. */
  to: string
  subject: string
  text: string
  code?: string
  link?: string
  user?: { id: string; login: string }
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
  cookieFor(order: CookieOrder): Promise<SessionCookie>
  /** The last 200 messages, the newest last. `to` keeps those for one login, address or number. */
  readOutbox(order?: { to?: string }): Promise<OutboxMessage[]>
  /** What the user's authenticator app shows now. It is good once more, even if it has been used. */
  totpFor(order: { user: string }): Promise<string>
  /** Answers the user's newest push, with the right number. */
  approvePush(order: { user: string }): Promise<void>
  denyPush(order: { user: string }): Promise<void>
  /** Moves the server's clock on by a duration such as `90s`, `2h` or `8d`. It keeps ticking. */
  advanceClock(by: string): Promise<void>
  /** The server's time, in milliseconds since the epoch. */
  now(): number
  /** The next key signs from now on, and the old one stays published. */
  rotateKeys(order?: { server?: string }): Promise<{ kid: string }>
  /** Ends the user's sessions and tokens, and keeps them out until a reset. */
  suspendUser(order: { user: string }): Promise<void>
  failNext(failure: Failure): Promise<void>
  /** Ends all tokens, sessions and consents, and undoes what controls, users and the API did. */
  reset(): Promise<void>
  close(): Promise<void>
}
