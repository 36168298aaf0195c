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
  paths?: Paths
  /** Whether logout also ends the session at the provider. True by default. */
  logoutAtProvider?: boolean
  /** Return a response to replace the error page, or throw to reach the framework's handler. */
  onError?: (error: AuthError) => Awaitable<Response | undefined> | Awaitable<void>
}

interface Paths {
  login?: string
  callback?: string
  logout?: string
  afterLogout?: string
  /** Takes the provider's logout tokens. There is no such route unless this is given. */
  backChannelLogout?: string
  /** For the provider's logout page to load in a frame. There is no such route unless this is given. */
  frontChannelLogout?: string
}

type Urls = Record<'home' | 'login' | 'callback' | 'logout' | 'afterLogout', URL> &
  Record<'backChannelLogout' | 'frontChannelLogout', URL | undefined>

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
const PATH_KEYS = [
  'login',
  'callback',
  'logout',
  'afterLogout',
  'backChannelLogout',
  'frontChannelLogout',
]
const DAY = 86_400

export type WebSettings = ReturnType<typeof readWebSettings>

export function readWebSettings(options: WebClientOptions) {
  checkKeys('options', options, [...SIGN_IN_KEYS, ...WEB_KEYS])
  const settings = readSignInSettings(options)
  const base = checkBareUrl('baseUrl', options.baseUrl, settings.allowHttp)
  checkOptional('logoutAtProvider', options.logoutAtProvider, 'boolean')
  checkOptional('onError', options.onError, 'function')
  const { endpoints, scopes } = settings
  demand(!endpoints || endpoints.authorization, 'endpoints.authorization is required for sign-in.')
  const urls = readUrls(base, options.paths ?? {})
  demand(
    scopes.includes('openid') || !(urls.backChannelLogout || urls.frontChannelLogout),
    'Back-channel and front-channel logout need the openid scope.',
  )
  return {
    ...settings,
    urls,
    secrets: readSecrets(options.sessionSecret),
    sessionLifetime: checkSeconds('sessionLifetime', options.sessionLifetime ?? DAY, 60),
    store: readStore(options.store),
    logoutAtProvider: options.logoutAtProvider ?? true,
    onError: options.onError,
  }
}

/** The URLs that the client answers itself. */
export function routesOf(urls: Urls): URL[] {
  const { login, callback, logout, backChannelLogout, frontChannelLogout } = urls
  return [login, callback, logout, backChannelLogout, frontChannelLogout].filter(
    (url) => url !== undefined,
  )
}

function readUrls(base: URL, paths: Paths): Urls {
  checkKeys('paths', paths, PATH_KEYS)
  const below = (name: string, path: string) => {
    const isPath = typeof path === 'string' && /^\/(?!\/)[^?#\\\s]*$/.test(path)
    demand(isPath, `paths.${name} must start with one "/" and have no query.`)
    return new URL(base.origin + base.pathname.replace(/\/$/, '') + path)
  }
  const ifGiven = (name: keyof Paths) =>
    paths[name] === undefined ? undefined : below(name, paths[name])
  const urls = {
    home: below('home', '/'),
    login: below('login', paths.login ?? '/login'),
    callback: below('callback', paths.callback ?? '/callback'),
    logout: below('logout', paths.logout ?? '/logout'),
    afterLogout: below('afterLogout', paths.afterLogout ?? '/'),
    backChannelLogout: ifGiven('backChannelLogout'),
    frontChannelLogout: ifGiven('frontChannelLogout'),
  }
  const taken = [urls.home, ...routesOf(urls)].map(String)
  demand(
    new Set(taken).size === taken.length,
    'The paths of the routes must differ, and not be "/".',
  )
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
