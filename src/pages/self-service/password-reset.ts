import type { FastifyReply, FastifyRequest } from 'fastify'
import { Parameters, queryOf } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { DeadLink } from '../../signin/self-service/mailed-links.ts'
import { SignInExpired } from '../../signin/sign-in-state.ts'
import { ownForm } from '../navigation.ts'
import { PATHS } from '../paths.ts'
import type { PageServices } from '../services.ts'
import { stateOf, toStep, visitOf } from '../sign-in/attempt.ts'
import { firstStepView } from '../sign-in/first-step.ts'
import { deadLinkView } from '../views/self-service/links.tsx'
import {
  forgotPasswordView,
  newPasswordView,
  resetLinkView,
  resetSentView,
} from '../views/self-service/password-reset.tsx'
import { linkInQuery, postedLink } from './link-forms.ts'
import { attemptInQuery, notOffered, showingRefusal, visitAfterLink } from './visits.ts'

const LINK_FAILURE = {
  event: 'user.account.reset_password',
  view: (refusal: Refusal) =>
    refusal instanceof DeadLink ? deadLinkView(PATHS.forgotPassword) : undefined,
} as const

export async function showForgotPassword(
  _request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  if (!(await services.passwordResets.isOffered())) throw notOffered('passwordReset')
  const attempt = await attemptInQuery(reply, services)
  return services.pages.send(reply, forgotPasswordView({ attempt }))
}

export async function requestReset(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { passwordResets, pages } = services
  if (!(await passwordResets.isOffered())) throw notOffered('passwordReset')
  const form = ownForm(request, services.url)
  const attempt = (await visitOf(reply, services, form)).attempt.handle
  const username = form.get('username')?.trim()

  const event = 'system.email.password_reset.sent_message'
  const view = ({ message }: Refusal) => forgotPasswordView({ attempt, username, problem: message })
  return showingRefusal(reply, services, { event, view }, async () => {
    if (!username) throw new Refusal('invalid_request', 'Enter your username.')
    await passwordResets.request(username, attempt, request.trace)
    return pages.send(reply, resetSentView(attempt))
  })
}

export function showResetLink(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const link = linkInQuery(reply, services)
  return showingRefusal(reply, services, LINK_FAILURE, async () => {
    const { user } = await services.passwordResets.read(link.token)
    request.trace.user = user
    return services.pages.send(reply, resetLinkView(link, user.login))
  })
}

export function openResetLink(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { passwordResets } = services
  const { token } = postedLink(reply, services).link
  return showingRefusal(reply, services, LINK_FAILURE, async () => {
    const { user, attempt } = await passwordResets.read(token)
    request.trace.user = user
    const visit = await visitAfterLink(reply, services, attempt)
    await passwordResets.begin(token, visit.attempt.handle)
    return toStep(visit)
  })
}

export async function showNewPassword(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const visit = await visitOf(reply, services, new Parameters(queryOf(request)))
  const state = await stateOf(visit, services)
  if (state?.step.next !== 'new-password') return toStep(visit)
  const { minLength } = (await services.installation.settings()).passwords
  const view = newPasswordView({ attempt: state.token, login: state.user.login, minLength })
  return services.pages.send(reply, view)
}

export async function submitNewPassword(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { passwordResets, passwords, installation, cookies, pages } = services
  const form = ownForm(request, services.url)
  const visit = await visitOf(reply, services, form)
  const state = await stateOf(visit, services)
  const { minLength } = (await installation.settings()).passwords

  const view = (refusal: Refusal) => {
    const isOver = refusal instanceof DeadLink || refusal instanceof SignInExpired
    if (!state || isOver) return deadLinkView(PATHS.forgotPassword)
    if (state.step.next !== 'new-password') return undefined
    return newPasswordView({
      attempt: state.token,
      login: state.user.login,
      minLength,
      problem: refusal.message,
    })
  }
  return showingRefusal(reply, services, { ...LINK_FAILURE, view }, async () => {
    if (!state) throw new DeadLink('The reset is finished, was withdrawn, or took too long.')
    const { user } = state
    const hash = await passwordResets.finish(
      state,
      form.get('password') ?? '',
      request.trace.origin,
    )
    // So that the wrong guesses which led here, their own or a stranger's, don't keep the user out.
    const { browserProof } = passwords.chosen(user, hash, cookies.identifyBrowser(reply))
    cookies.set(reply, 'browserProof', browserProof)
    const notice = 'Your password has been changed. Sign in with the new one.'
    return pages.send(reply, await firstStepView(visit, services, { username: user.login, notice }))
  })
}
