import { checkBareUrl, checkKeys, checkOptional, demand, isText } from '../checks.ts'
import { AuthError, hasCode } from '../errors.ts'
import type { DeviceCode } from '../provider/device-flow.ts'
import { readSignInSettings, SIGN_IN_KEYS, type SignInOptions } from '../provider/options.ts'
import { Provider } from '../provider/provider.ts'
import { SingleFlight } from '../single-flight.ts'
import { createTokenSource, type TokenSource } from '../token-source.ts'
import {
  areSame,
  type HeldTokens,
  type SignIn,
  type Tokens,
  type User,
  userOf,
  withoutKey,
} from '../tokens.ts'
import { loginByCode, loginInBrowser } from './login.ts'
import { openSystemBrowser } from './open-browser.ts'
import { printCode } from './print-code.ts'
import { inFile, inMemory, type TokenStorage } from './token-file.ts'

export interface CliClientOptions extends SignInOptions {
  /** Where tokens are kept between runs, with mode 0600. Without it they stay in memory. */
  tokenFile?: string | undefined
  /** `http://127.0.0.1/callback` by default. If it names no port, a free one is used. */
  redirectUri?: string | undefined
  /** Shows the sign-in page. By default the URL goes to standard error and the system's browser. */
  openBrowser?: (url: string) => unknown
  /** Shows the code of the device flow. By default it goes to standard error, with a QR code. */
  showCode?: (code: DeviceCode) => unknown
}

interface LoginOptions {
  /** `browser`, the default, needs one on this machine. With `device`, any other will do. */
  flow?: 'browser' | 'device'
  /** Ends the wait. Without it, that is after five minutes, or when the device's code expires. */
  signal?: AbortSignal | undefined
}

/** `tokens` and `fetch` never open a browser. They throw `sign_in_required` instead. */
export interface CliClient extends TokenSource {
  /** Signs in, in place of whoever was signed in. */
  login(options?: LoginOptions): Promise<Tokens>
  /** Who is signed in, if anyone. It makes no request. */
  user(): Promise<User | undefined>
  /** Forgets the tokens and revokes them. */
  logout(): Promise<void>
}

/** Sign-in for a command-line tool, by a redirect to loopback (RFC 8252) or a code (RFC 8628). */
export function createCliClient(options: CliClientOptions): CliClient {
  checkKeys('options', options, [
    ...SIGN_IN_KEYS,
    'tokenFile',
    'redirectUri',
    'openBrowser',
    'showCode',
  ])
  const { tokenFile, openBrowser = openSystemBrowser, showCode = printCode } = options
  const settings = readSignInSettings(options)
  const redirectUri = readRedirectUri(options.redirectUri ?? 'http://127.0.0.1/callback')
  demand(tokenFile === undefined || isText(tokenFile), 'tokenFile must be a path.')
  checkOptional('openBrowser', openBrowser, 'function')
  checkOptional('showCode', showCode, 'function')
  const { endpoints } = settings
  demand(
    !endpoints || endpoints.authorization || endpoints.deviceAuthorization,
    'endpoints.authorization or endpoints.deviceAuthorization is required for sign-in.',
  )

  const provider = new Provider(settings)
  const storage = tokenFile ? inFile(tokenFile, settings) : inMemory()
  const renewals = new SingleFlight<HeldTokens>()
  const keeper = {
    current: async () => (await signedIn(storage)).tokens,
    renew: (stale: HeldTokens) =>
      renewals.run(stale.accessToken, () =>
        storage.exclusively(() => renew(provider, storage, stale)),
      ),
  }

  return {
    ...createTokenSource(keeper, provider),
    async login(how = {}) {
      checkKeys('login', how, ['flow', 'signal'])
      const { flow = 'browser', signal } = how
      demand(flow === 'browser' || flow === 'device', 'flow must be "browser" or "device".')
      const signIn = await (flow === 'device'
        ? loginByCode({ provider, storage, showCode, signal })
        : loginInBrowser({ provider, storage, redirectUri, openBrowser, signal }))
      return withoutKey(signIn.tokens)
    },
    async user() {
      const signIn = await storage.read()
      return signIn && userOf(signIn)
    },
    logout: () =>
      storage.exclusively(async () => {
        const signIn = await storage.read()
        if (!signIn) return
        await storage.remove()
        await provider.revoke(signIn.tokens)
      }),
  }
}

async function renew(
  provider: Provider,
  storage: TokenStorage,
  stale: HeldTokens,
): Promise<HeldTokens> {
  const signIn = await signedIn(storage)
  if (!areSame(signIn.tokens, stale)) return signIn.tokens
  try {
    const tokens = await provider.refresh(stale)
    await storage.write({ ...signIn, tokens })
    return tokens
  } catch (error) {
    if (hasCode(error, 'sign_in_required')) await storage.remove()
    throw error
  }
}

async function signedIn(storage: TokenStorage): Promise<SignIn> {
  const signIn = await storage.read()
  if (!signIn) throw new AuthError('sign_in_required', 'Nobody is signed in. Sign in first.')
  return signIn
}

function readRedirectUri(given: string): URL {
  const url = checkBareUrl('redirectUri', given, true)
  demand(
    url.protocol === 'http:' && ['127.0.0.1', '[::1]', 'localhost'].includes(url.hostname),
    'redirectUri must be an http URL on 127.0.0.1, [::1] or localhost.',
  )
  return url
}
