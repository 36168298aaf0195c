import type { FastifyReply, FastifyRequest } from 'fastify'
import { Refusal } from '../../http/refusal.ts'
import { DeadLink } from '../../signin/self-service/mailed-links.ts'
import { PATHS } from '../paths.ts'
import { showingRefusal } from '../refusals.ts'
import type { PageServices } from '../services.ts'
import { postedVisit, toStep } from '../sign-in/attempt.ts'
import { deadLinkView } from '../views/self-service/links.tsx'
import {
  forgotPasswordView,
  resetLinkView,
  resetSentView,
} from '../views/self-service/password-reset.tsx'
import { linkInQuery, postedLink } from './link-forms.ts'
import { attemptInQuery, notOffered, visitAfterLink } from './visits.ts'

export async function linkFailure({ passwordResets }: PageServices) {
  const deadLink = deadLinkView(
    (await passwordResets.isOffered()) ? PATHS.forgotPassword : undefined,
  )
  return {
    deadLink,
    event: 'user.account.reset_password',
    view: (refusal: Refusal) => (refusal instanceof DeadLink ? deadLink : undefined),
  } as const
}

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
  const { form, visit } = await postedVisit(request, reply, services)
  const attempt = visit.attempt.handle
  const username = form.get('username')?.trim()

  const event = 'system.email.password_reset.sent_message'
  const view = ({ message }: Refusal) => forgotPasswordView({ attempt, username, problem: message })
  return showingRefusal(reply, services, { event, view }, async () => {
    if (!username) throw new Refusal('invalid_request', 'Enter your username.')
    await passwordResets.request(username, attempt, request.trace)
    return pages.send(reply, resetSentView(attempt))
  })
}

export async function showResetLink(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const link = linkInQuery(reply, services)
  return showingRefusal(reply, services, await linkFailure(services), async () => {
    const { user, purpose } = await services.passwordResets.read(link.token)
    request.trace.user = user
    return services.pages.send(reply, resetLinkView(link, user.login, purpose))
  })
}

export async function openResetLink(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { passwordResets } = services
  const { token } = postedLink(reply, services).link
  return showingRefusal(reply, services, await linkFailure(services), async () => {
    const { user, attempt } = await passwordResets.read(token)
    request.trace.user = user
    const visit = await visitAfterLink(reply, services, attempt)
    await passwordResets.begin(token, visit.attempt.handle)
    return toStep(visit)
  })
}
