import type { FastifyReply, FastifyRequest } from 'fastify'
import { Refusal } from '../../http/refusal.ts'
import { setOwnPassword } from '../../provisioning/users/passwords.ts'
import { randomToken } from '../../secrets/random.ts'
import { SAME_PASSWORD, UnfitPassword } from '../../signin/password-changes.ts'
import { passwordProblem } from '../../signin/password-rules.ts'
import { replaceSessionToken, type Session } from '../../signin/sessions.ts'
import { showingRefusal } from '../refusals.ts'
import type { PageServices } from '../services.ts'
import { withSession } from '../sign-in/own-pages.ts'
import { backTo, formTokenFor, outOfDate, type Submission, withSubmission } from './forms.ts'
import { ACCOUNT_PATHS } from './paths.ts'
import { type PasswordProblem, passwordView } from './views/password.tsx'

const PAGE = { ownPage: ACCOUNT_PATHS.password }

export function showPasswordForm(
  _request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  return withSession(reply, services, PAGE, async (session) => {
    if (!session.user.hasPassword) return backTo(reply, ACCOUNT_PATHS.overview)
    return services.pages.send(reply, await viewFor(session, services))
  })
}

export function changePassword(
  _request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  return withSubmission(reply, services, PAGE, (submission) => {
    const event = 'user.account.update_password'
    const view = (refusal: Refusal) => viewFor(submission.session, services, problemOf(refusal))
    return showingRefusal(reply, services, { event, view }, async () => {
      await change(reply, services, submission)
      return backTo(reply, ACCOUNT_PATHS.overview, 'password-changed')
    })
  })
}

async function change(
  reply: FastifyReply,
  services: PageServices,
  { session, form, author }: Submission,
) {
  const { passwords, cookies, installation, audit, accountNotices, random } = services
  const { request } = reply
  const { user } = session
  const [current, chosen = ''] = [form.get('current'), form.get('password')]
  if (current === undefined) throw new Refusal('invalid_request', 'Enter your current password.')
  const problem = await passwordProblem(chosen, { user, settings: await installation.settings() })
  if (problem) throw new UnfitPassword(problem)

  const browser = cookies.identifyBrowser(reply)
  const browserProof = cookies.get(request, 'browserProof')
  const attempt = { login: user.login, password: current, browser, browserProof }
  const verified = await passwords.verify(attempt, request.trace)
  if (chosen.normalize('NFKC') === current.normalize('NFKC')) {
    throw new UnfitPassword(SAME_PASSWORD)
  }

  const hash = await passwords.hash(chosen)
  const token = randomToken(random)
  await audit.commit(author, async (change) => {
    await verified.requireCurrent(change.tx)
    await setOwnPassword(change, user, hash, { keptSessionId: session.id })
    // Whoever has a copy of this browser's cookie is signed out with the rest.
    if (!(await replaceSessionToken(change.tx, session, token))) {
      throw outOfDate('The session ended a moment ago.')
    }
  })
  cookies.set(reply, 'session', token)
  cookies.set(reply, 'browserProof', passwords.browserProof(browser, hash))
  await accountNotices.tell(user, 'Your password was changed.')
}

function problemOf(refusal: Refusal): PasswordProblem {
  if (refusal instanceof UnfitPassword) return { field: 'password', text: refusal.message }
  const isWrong = refusal.code === 'invalid_grant'
  return {
    field: 'current',
    text: isWrong ? 'Your current password is not right.' : refusal.message,
  }
}

async function viewFor(session: Session, services: PageServices, problem?: PasswordProblem) {
  const { minLength } = (await services.installation.settings()).passwords
  const formToken = formTokenFor(session, services)
  return passwordView({ login: session.user.login, minLength, formToken, problem })
}
