import { demand } from '../checks.ts'
import { AuthError } from '../errors.ts'
import { Provider } from '../provider/provider.ts'
import { CookieJar, cookiePrefix } from './cookie-jar.ts'
import { answerError } from './error-answer.ts'
import { createLogouts } from './logouts.ts'
import type { WebSettings } from './options.ts'
import { ProviderLogout } from './provider-logout.ts'
import { type Context, JUST_SIGNED_IN, Routes } from './routes.ts'
import { createSession, type Session } from './session.ts'
import { Sessions } from './sessions.ts'
import type { Visit } from './visit.ts'

/** What every request passes through, whatever the framework. */
export class Gate {
  readonly #settings: WebSettings
  readonly #provider: Provider
  readonly #cookiePrefix: string
  readonly #sessions: Sessions
  readonly #routes: Routes
  /** By the framework's own request object, which is left as it is. */
  readonly #seen = new WeakMap<object, Context & { session?: Session | undefined }>()

  constructor(settings: WebSettings) {
    const provider = new Provider(settings)
    const logouts = createLogouts(settings)
    const providerLogout = new ProviderLogout(settings, provider, logouts)
    this.#settings = settings
    this.#provider = provider
    this.#cookiePrefix = cookiePrefix(settings)
    this.#sessions = new Sessions(settings, provider, logouts)
    this.#routes = new Routes(settings, provider, this.#sessions, providerLogout)
  }

  /** Resolves with the answer, or with undefined if the request is for the app to answer. */
  async enter(request: object, visit: Visit, required: boolean): Promise<Response | undefined> {
    try {
      const context = this.#seen.get(request) ?? (await this.#load(request, visit))
      const answer = await this.#routes.answer(context)
      if (answer || !required || context.record) return answer
      return this.#routes.challenge(context)
    } catch (error) {
      if (error instanceof AuthError) return answerError(error, visit, this.#settings)
      throw error
    }
  }

  /** The answer to an AuthError that the app's handler threw. Any other is thrown on. */
  async recover(request: object, error: unknown): Promise<Response> {
    const context = this.#seen.get(request)
    if (!context || !(error instanceof AuthError)) throw error
    const lacksSession = error.code === 'sign_in_required' && !context.record
    const challenge = lacksSession ? await this.enter(request, context.visit, true) : undefined
    return challenge ?? answerError(error, context.visit, this.#settings)
  }

  session(request: object): Session | undefined {
    const context = this.#seen.get(request)
    demand(
      context,
      'This request has not passed through express(), fastify(), node() or handler() of this client.',
    )
    return context.session
  }

  async #load(request: object, visit: Visit): Promise<Context> {
    const jar = new CookieJar(this.#cookiePrefix, visit.header('cookie') ?? '', visit.setCookies)
    const record = await this.#sessions.load(jar)
    if (record) jar.clear(JUST_SIGNED_IN)
    const session = record && createSession(this.#sessions, jar, record, this.#provider)
    const context = { visit, jar, record, session }
    this.#seen.set(request, context)
    return context
  }
}
