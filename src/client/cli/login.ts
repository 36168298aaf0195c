import { AuthError, cancelled } from '../errors.ts'
import { finishSignIn, startSignIn } from '../provider/code-flow.ts'
import { type DeviceCode, finishDeviceSignIn, startDeviceSignIn } from '../provider/device-flow.ts'
import type { Provider } from '../provider/provider.ts'
import type { SignIn } from '../tokens.ts'
import { Loopback } from './loopback.ts'
import type { TokenStorage } from './token-file.ts'

const PATIENCE = 300_000

interface Login {
  provider: Provider
  storage: TokenStorage
  signal: AbortSignal | undefined
}

interface BrowserLogin extends Login {
  redirectUri: URL
  openBrowser(url: string): unknown
}

interface CodeLogin extends Login {
  showCode(code: DeviceCode): unknown
}

export async function loginInBrowser(login: BrowserLogin): Promise<SignIn> {
  const loopback = await Loopback.listen(login.redirectUri)
  try {
    return await throughLoopback(loopback, login)
  } finally {
    await loopback.close()
  }
}

export async function loginByCode({ provider, storage, showCode, signal }: CodeLogin) {
  const authorization = await startDeviceSignIn(provider)
  if (signal?.aborted) throw cancelled()
  await showCode(authorization.code)
  const signIn = await finishDeviceSignIn(provider, authorization, signal)
  await storage.exclusively(() => storage.write(signIn))
  return signIn
}

async function throughLoopback(loopback: Loopback, login: BrowserLogin): Promise<SignIn> {
  const { provider, storage, openBrowser, signal = AbortSignal.timeout(PATIENCE) } = login
  const { url, attempt } = await startSignIn(provider, loopback.redirectUri)
  const arrival = loopback.callback(attempt.state, signal)
  const open = async () => signal.aborted || openBrowser(url)
  // An opener may return at once, or only when the browser has our page. Its failure ends the wait.
  const { query, show } = await Promise.race([arrival, open().then(() => arrival)])
  try {
    const signIn = await finishSignIn(provider, loopback.redirectUri, attempt, query)
    await storage.exclusively(() => storage.write(signIn))
    await show({ title: 'You are signed in', text: 'Close this tab and return to the terminal.' })
    return signIn
  } catch (error) {
    const text = error instanceof AuthError ? error.message : 'The terminal says why.'
    await show({ status: 400, title: 'Sign-in did not finish', text })
    throw error
  }
}
