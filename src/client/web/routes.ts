import { AuthError } from '../errors.ts'
import { page } from '../page.ts'
import { finishSignIn, startSignIn } from '../provider/code-flow.ts'
import type { Provider } from '../provider/provider.ts'
import { Attempts } from './attempts.ts'
import type { CookieJar } from './cookie-jar.ts'
import { answerError } from './error-answer.ts'
import type { WebSettings } from './options.ts'
import type { ProviderLogout } from './provider-logout.ts'
import { localPath } from './return-url.ts'
import type { SessionRecord } from './session-storage.ts'
import type { Sessions } from './sessions.ts'
import { readStepUp } from './step-up.ts'
import { isFromOrigin, isNavigation, redirect, targetOf, type Visit } from './visit.ts'

/** Set beside a new session. If it comes back alone, another sign-in would only go round again. */
export const JUST_SIGNED_IN = 'new'
const JUST_SIGNED_IN_SECONDS = 30

export interface Context {
  visit: Visit
  jar: CookieJar
  record?: SessionRecord | undefined
}

/** Login, callback and logout. */
export class Routes {
  readonly #settings: WebSettings
  readonly #provider: Provider
  readonly #sessions: Sessions
  readonly #providerLogout: ProviderLogout
  readonly #attempts: Attempts

  constructor(
    settings: WebSettings,
    provider: Provider,
    sessions: Sessions,
    providerLogout: ProviderLogout,
  ) {
    this.#settings = settings
    this.#provider = provider
    this.#sessions = sessions
    this.#providerLogout = providerLogout
    this.#attempts = new Attempts(settings)
  }

  /** Undefined if the path is none of ours. */
  async answer(context: Context): Promise<Response | undefined> {
    const { login, callback, logout, backChannelLogout, frontChannelLogout } = this.#settings.urls
    const { visit } = context
    const { method } = visit
    switch (targetOf(visit).path) {
      case login.pathname:
        return method === 'GET' ? this.#login(context) : onlyAllow('GET')
      case callback.pathname:
        return method === 'GET' ? this.#callback(context) : onlyAllow('GET')
      case logout.pathname:
        if (method === 'GET') return this.#confirmLogout(context)
        return method === 'POST' ? this.#logout(context) : onlyAllow('GET, POST')
      case backChannelLogout?.pathname:
        return method === 'POST' ? this.#providerLogout.backChannel(visit) : onlyAllow('POST')
      case frontChannelLogout?.pathname:
        return method === 'GET' ? this.#providerLogout.frontChannel(visit) : onlyAllow('GET')
      default:
        return undefined
    }
  }

  /** The answer to a request that needs a session and has none. */
  challenge({ visit, jar }: Context): Response {
    const { urls, store } = this.#settings
    if (!isNavigation(visit)) throw new AuthError('sign_in_required', 'Sign in first.')
    const started = jar.get(JUST_SIGNED_IN)
    // A sign-in in another tab may have replaced that session in the meantime.
    if (started && !this.#sessions.hasEnded(started)) {
      jar.clear(JUST_SIGNED_IN)
      const suspect = store
        ? 'every process shares the store and the sessionSecret'
        : 'every process has the same sessionSecret and that no proxy drops large cookies'
      const message = `Sign-in succeeded but the session was not kept. Check that ${suspect}.`
      throw new AuthError('session_not_kept', message)
    }
    // By way of baseUrl, so that the attempt's cookie is set on the host of the callback.
    const login = new URL(urls.login)
    login.searchParams.set('returnTo', localPath(visit.target, urls) ?? urls.home.pathname)
    return redirect(login)
  }

  async #login({ visit, jar }: Context): Promise<Response> {
    const { urls, parameters } = this.#settings
    const { query } = targetOf(visit)
    const stepUp = readStepUp(query, parameters)
    const { url, attempt } = await startSignIn(this.#provider, urls.callback.href, stepUp)
    await this.#attempts.add(jar, attempt, localPath(query.get('returnTo'), urls))
    return redirect(url)
  }

  async #callback({ visit, jar, record }: Context): Promise<Response> {
    const { home, callback } = this.#settings.urls
    const { query } = targetOf(visit)
    const attempt = await this.#attempts.take(jar, query.get('state'))
    // Back was pressed after sign-in. Nothing is redeemed, and the session stays as it is.
    if (!attempt && record) return redirect(home)
    if (!attempt) {
      throw new AuthError(
        'invalid_callback',
        'This sign-in has expired, or was not started in this browser. ' +
          `It must start at ${home.origin}, with cookies allowed.`,
      )
    }
    const signIn = await finishSignIn(this.#provider, callback.href, attempt, query)
    const id = await this.#sessions.start(jar, signIn, record)
    jar.set(JUST_SIGNED_IN, id, JUST_SIGNED_IN_SECONDS)
    return redirect(attempt.returnTo ? home.origin + attempt.returnTo : home)
  }

  /** Any site can link here, so a GET only asks. */
  #confirmLogout({ record }: Context): Response {
    const { logout, afterLogout } = this.#settings.urls
    if (!record) return redirect(afterLogout)
    const button = { label: 'Sign out', url: logout.href }
    return page({ title: 'Sign out', text: 'Do you want to sign out?', button })
  }

  async #logout({ visit, jar, record }: Context): Promise<Response> {
    const { urls, logoutAtProvider } = this.#settings
    const { origin, href: afterLogout } = urls.afterLogout
    if (!isFromOrigin(visit, origin)) {
      throw new AuthError('cross_site_request', `Only a page of ${origin} can sign you out.`)
    }
    if (!record) return redirect(afterLogout)

    const tokens = await this.#sessions.close(record)
    const [endSession, ...steps] = await Promise.allSettled([
      logoutAtProvider ? this.#provider.endSessionUrl(tokens, afterLogout) : undefined,
      this.#provider.revoke(tokens),
      this.#sessions.discard(jar, record),
    ])
    // That URL fails only when discovery does, which the revocation then reports.
    const next = (endSession.status === 'fulfilled' && endSession.value) || afterLogout
    const failure = steps.find((step) => step.status === 'rejected')
    if (!failure) return redirect(next)
    return answerError(failure.reason, visit, this.#settings, {
      title: 'You are signed out of this app',
      link: { label: 'Continue', url: next },
    })
  }
}

function onlyAllow(allow: string): Response {
  return new Response(null, { status: 405, headers: { allow } })
}
