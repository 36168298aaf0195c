import { checkBareUrl, checkKeys, checkOptional, checkSeconds, demand } from '../checks.ts'
import type { AuthError } from '../errors.ts'
import { readSignInSettings, SIGN_IN_KEYS, type SignInOptions } from '../provider/options.ts'

/** Keeps sessions on the server. Keys are digests and values are encrypted. A `Map` fits. */
export interface SessionStore {
  get(key: string): string | null | undefined | Promise<string | null | undefined>
  /** The entry is of no use after `ttl` milliseconds. A promise is awaited. */
  set(key: string, value: string, ttl: number): unknown
  delete(key: string): unknown
}

export interface WebClientOptions extends SignInOptions {
  /** The app's URL as browsers see it. No URL is ever built from a request's headers. */
  baseUrl: string
  /** Encrypts the session: 32 random characters or more. Of several, the first encrypts. */
  sessionSecret: string | readonly string[]
  /** Seconds from sign-in until the session ends. A day by default. */
  sessionLifetime?: number
  /** Keeps sessions on the server. Without it they are kept in cookies. */
  store?: SessionStore
  /** Below `baseUrl`. By default `/login`, `/callback`, `/logout`, and `/` after logout. */
  paths?: { login?: string; callback?: string; logout?: string; afterLogout?: string }
  /** Whether logout also ends the session at the provider. True by default. */
  logoutAtProvider?: boolean
  /** Return a response to replace the error page, or throw to reach the framework's handler. */
  onError?: (error: AuthError) => Awaitable<Response | undefined> | Awaitable<void>
}

type Awaitable<Value> = Value | Promise<Value>

const WEB_KEYS = [
  'baseUrl',
  'sessionSecret',
  'sessionLifetime',
  'store',
  'paths',
  'logoutAtProvider',
  'onError',
]
const DAY = 86_400

export type WebSettings = ReturnType<typeof readWebSettings>

export function readWebSettings(options: WebClientOptions) {
  checkKeys('options', options, [...SIGN_IN_KEYS, ...WEB_KEYS])
  const settings = readSignInSettings(options)
  const base = checkBareUrl('baseUrl', options.baseUrl, settings.allowHttp)
  checkOptional('logoutAtProvider', options.logoutAtProvider, 'boolean')
  checkOptional('onError', options.onError, 'function')
  return {
    ...settings,
    urls: readUrls(base, options.paths ?? {}),
    secrets: readSecrets(options.sessionSecret),
    sessionLifetime: checkSeconds('sessionLifetime', options.sessionLifetime ?? DAY, 60),
    store: readStore(options.store),
    logoutAtProvider: options.logoutAtProvider ?? true,
    onError: options.onError,
  }
}

function readUrls(base: URL, paths: NonNullable<WebClientOptions['paths']>) {
  checkKeys('paths', paths, ['login', 'callback', 'logout', 'afterLogout'])
  const below = (name: string, path: string) => {
    const isPath = typeof path === 'string' && /^\/(?!\/)[^?#\\\s]*$/.test(path)
    demand(isPath, `paths.${name} must start with one "/" and have no query.`)
    return new URL(base.origin + base.pathname.replace(/\/$/, '') + path)
  }
  const urls = {
    home: below('home', '/'),
    login: below('login', paths.login ?? '/login'),
    callback: below('callback', paths.callback ?? '/callback'),
    logout: below('logout', paths.logout ?? '/logout'),
    afterLogout: below('afterLogout', paths.afterLogout ?? '/'),
  }
  const distinct = new Set([urls.home, urls.login, urls.callback, urls.logout].map(String))
  demand(distinct.size === 4, 'The login, callback and logout paths must differ, and not be "/".')
  demand(urls.afterLogout.href !== urls.logout.href, 'paths.afterLogout must not be paths.logout.')
  return urls
}

function readSecrets(given: string | readonly string[]): [string, ...string[]] {
  const [first, ...others] = [given].flat()
  demand(
    first && [first, ...others].every((one) => typeof one === 'string' && one.length >= 32),
    'sessionSecret must have 32 characters or more. Make one with: openssl rand -base64 32',
  )
  return [first, ...others]
}

function readStore(store: SessionStore | undefined): SessionStore | undefined {
  if (store === undefined) return undefined
  const methods = [store?.get, store?.set, store?.delete]
  demand(
    methods.every((method) => typeof method === 'function'),
    'store must have the methods get, set and delete.',
  )
  return store
}
