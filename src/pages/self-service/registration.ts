import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Refusal } from '../../http/refusal.ts'
import { DeadLink } from '../../signin/self-service/mailed-links.ts'
import { UnfitDetail } from '../../signin/self-service/registrations.ts'
import { PATHS } from '../paths.ts'
import { showingRefusal } from '../refusals.ts'
import type { PageServices } from '../services.ts'
import { postedVisit } from '../sign-in/attempt.ts'
import { identify } from '../sign-in/progress.ts'
import { deadLinkView } from '../views/self-service/links.tsx'
import {
  accountDetailsView,
  registerView,
  registrationSentView,
} from '../views/self-service/registration.tsx'
import { linkInQuery, postedLink } from './link-forms.ts'
import { attemptInQuery, notOffered, visitAfterLink } from './visits.ts'

const LINK_FAILURE = {
  event: 'user.account.register',
  view: (refusal: Refusal) =>
    refusal instanceof DeadLink ? deadLinkView(PATHS.register) : undefined,
} as const

export async function showRegister(
  _request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  if (!(await services.registrations.isOffered())) throw notOffered('registration')
  const attempt = await attemptInQuery(reply, services)
  return services.pages.send(reply, registerView({ attempt }))
}

export async function requestRegistration(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { registrations, pages } = services
  if (!(await registrations.isOffered())) throw notOffered('registration')
  const { form, visit } = await postedVisit(request, reply, services)
  const attempt = visit.attempt.handle
  const username = form.get('username')?.trim() ?? ''

  const event = 'system.email.registration.sent_message'
  const view = ({ message }: Refusal) => registerView({ attempt, username, problem: message })
  return showingRefusal(reply, services, { event, view }, async () => {
    await registrations.request(username, attempt, request.trace)
    return pages.send(reply, registrationSentView(attempt, username))
  })
}

export function showRegistrationLink(
  _request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { registrations, installation, pages } = services
  const link = linkInQuery(reply, services)
  return showingRefusal(reply, services, LINK_FAILURE, async () => {
    const { email } = await registrations.read(link.token)
    const { minLength } = (await installation.settings()).passwords
    return pages.send(reply, accountDetailsView({ link, email, minLength }))
  })
}

/** The new user goes on as one who has typed their password, so a required factor is set up next. */
export function submitAccount(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { registrations, passwords, installation, cookies, clock } = services
  const { form, link } = postedLink(reply, services)
  const names = { firstName: form.get('firstName') ?? '', lastName: form.get('lastName') ?? '' }
  const details = { ...names, password: form.get('password') ?? '' }

  return showingRefusal(reply, services, LINK_FAILURE, async () => {
    const { email, attempt } = await registrations.read(link.token)
    const { minLength } = (await installation.settings()).passwords
    const view = (problem: Refusal) =>
      problem instanceof UnfitDetail
        ? accountDetailsView({ link, email, minLength, ...names, problem })
        : LINK_FAILURE.view(problem)

    return showingRefusal(reply, services, { ...LINK_FAILURE, view }, async () => {
      const { user, hash } = await registrations.finish(link.token, details, request.trace.origin)
      const verified = passwords.chosen(user, hash, cookies.identifyBrowser(reply))
      request.trace.user = user
      cookies.set(reply, 'browserProof', verified.browserProof)
      const visit = await visitAfterLink(reply, services, attempt)
      return identify(visit, services, {
        ...verified,
        proof: { method: 'password', at: clock.now() },
      })
    })
  })
}
