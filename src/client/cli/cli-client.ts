import { checkBareUrl, checkKeys, checkOptional, demand, isText } from '../checks.ts'
import { AuthError, hasCode } from '../errors.ts'
import { finishSignIn, startSignIn } from '../provider/code-flow.ts'
import { readSignInSettings, SIGN_IN_KEYS, type SignInOptions } from '../provider/options.ts'
import { Provider } from '../provider/provider.ts'
import { SingleFlight } from '../single-flight.ts'
import { createTokenSource, type TokenSource } from '../token-source.ts'
import { areSame, type SignIn, type Tokens, type User, userOf } from '../tokens.ts'
import { Loopback } from './loopback.ts'
import { openSystemBrowser } from './open-browser.ts'
import { inFile, inMemory, type TokenStorage } from './token-file.ts'

export interface CliClientOptions extends SignInOptions {
  /** Where tokens are kept between runs, with mode 0600. Without it they stay in memory. */
  tokenFile?: string | undefined
  /** `http://127.0.0.1/callback` by default. If it names no port, a free one is used. */
  redirectUri?: string | undefined
  /** Shows the sign-in page. By default the URL goes to standard error and the system's browser. */
  openBrowser?: (url: string) => unknown
}

/** `tokens` and `fetch` never open a browser. They throw `sign_in_required` instead. */
export interface CliClient extends TokenSource {
  /** Signs in through the browser. It waits five minutes, or until `signal` aborts. */
  login(options?: { signal?: AbortSignal }): Promise<Tokens>
  /** Who is signed in, if anyone. It makes no request. */
  user(): Promise<User | undefined>
  /** Forgets the tokens and revokes them. */
  logout(): Promise<void>
}

const PATIENCE = 300_000

/** Sign-in for a command-line tool, through a redirect to loopback (RFC 8252). */
export function createCliClient(options: CliClientOptions): CliClient {
  checkKeys('options', options, [...SIGN_IN_KEYS, 'tokenFile', 'redirectUri', 'openBrowser'])
  const { tokenFile, openBrowser = openSystemBrowser } = options
  const settings = readSignInSettings(options)
  const redirectUri = readRedirectUri(options.redirectUri ?? 'http://127.0.0.1/callback')
  demand(tokenFile === undefined || isText(tokenFile), 'tokenFile must be a path.')
  checkOptional('openBrowser', openBrowser, 'function')

  const provider = new Provider(settings)
  const storage = tokenFile ? inFile(tokenFile, settings) : inMemory()
  const renewals = new SingleFlight<Tokens>()
  const keeper = {
    current: async () => (await signedIn(storage)).tokens,
    renew: (stale: Tokens) =>
      renewals.run(stale.accessToken, () =>
        storage.exclusively(() => renew(provider, storage, stale)),
      ),
  }

  return {
    ...createTokenSource(keeper, settings),
    async login({ signal = AbortSignal.timeout(PATIENCE) } = {}) {
      const loopback = await Loopback.listen(redirectUri)
      try {
        return await login({ provider, storage, loopback, openBrowser, signal })
      } finally {
        await loopback.close()
      }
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

interface Login {
  provider: Provider
  storage: TokenStorage
  loopback: Loopback
  openBrowser(url: string): unknown
  signal: AbortSignal
}

async function login({ provider, storage, loopback, openBrowser, signal }: Login): Promise<Tokens> {
  const { url, attempt } = await startSignIn(provider, loopback.redirectUri)
  const arrival = loopback.callback(attempt.state, signal)
  const open = async () => signal.aborted || openBrowser(url)
  // An opener may return at once, or only when the browser has our page. Its failure ends the wait.
  const { query, show } = await Promise.race([arrival, open().then(() => arrival)])
  try {
    const signIn = await finishSignIn(provider, loopback.redirectUri, attempt, query)
    await storage.exclusively(() => storage.write(signIn))
    await show({ title: 'You are signed in', text: 'Close this tab and return to the terminal.' })
    return signIn.tokens
  } catch (error) {
    const text = error instanceof AuthError ? error.message : 'The terminal says why.'
    await show({ status: 400, title: 'Sign-in did not finish', text })
    throw error
  }
}

async function renew(provider: Provider, storage: TokenStorage, stale: Tokens): Promise<Tokens> {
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
