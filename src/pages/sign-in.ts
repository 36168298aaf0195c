import type { FastifyReply, FastifyRequest } from 'fastify'
import { refusalEvent } from '../audit/refusals.ts'
import { traceRefusal } from '../http/errors.ts'
import { Refusal } from '../http/refusal.ts'
import { appendQuery } from '../http/urls.ts'
import { ownForm, redirect } from './navigation.ts'
import { PATHS } from './paths.ts'
import type { PageServices } from './services.ts'
import { signInView } from './views/sign-in.tsx'

/** Checks the password, starts a session, and sends the browser on with the request that waits. */
export async function submitSignIn(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
): Promise<FastifyReply> {
  const { cookies, attempts, sessions, clients, pages, audit } = services
  const { trace } = request
  const form = ownForm(request, services.url)
  const attempt = await attempts.resume(form.get('attempt'), cookies.get(request, 'browser'))
  const client = await clients.find(attempt.request.clientId)
  trace.client = client

  const login = form.get('username')
  try {
    const verified = await checkPassword(reply, services, login, form.get('password'))
    const { user, requireCurrent } = verified
    const replacedToken = cookies.get(request, 'session')
    const signIn = { user, amr: ['pwd'], client, replacedToken, requireCurrent }
    cookies.set(reply, 'session', await sessions.start(signIn, trace.origin))
    cookies.set(reply, 'browserProof', verified.browserProof)
    await attempts.setSignedInUser(attempt, user.id)
    return redirect(reply, appendQuery(PATHS.resume, { attempt: attempt.handle }))
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    traceRefusal(error, trace)
    audit.enqueue(
      refusalEvent('user.session.start', error, trace, { actedBy: 'user' }),
      trace.origin,
    )
    const appName = client?.name ?? attempt.request.clientId
    const view = signInView({
      attempt: attempt.handle,
      appName,
      username: login,
      problem: error.message,
    })
    return pages.refuse(reply, error, view)
  }
}

async function checkPassword(
  reply: FastifyReply,
  { cookies, passwords }: PageServices,
  login: string | undefined,
  password: string | undefined,
) {
  if (!login || !password) throw new Refusal('invalid_request', 'Enter your username and password.')
  const { request } = reply
  const browser = cookies.identifyBrowser(reply)
  const attempt = { login, password, browser, browserProof: cookies.get(request, 'browserProof') }
  return passwords.verify(attempt, request.trace)
}
