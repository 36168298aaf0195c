import type { FastifyReply, FastifyRequest } from 'fastify'
import { Refusal } from '../http/refusal.ts'
import { secretsMatch } from '../secrets/digest.ts'
import { normalizeCode } from '../signin/authenticators/authenticator.ts'
import { appRequestsFor } from './app-requests.ts'
import { currentSession } from './current-session.ts'
import { ownForm } from './navigation.ts'
import type { PageServices } from './services.ts'
import { approvalsView, pushAnsweredView } from './views/approvals.tsx'

/** Pushes show only to a browser that was set up for them. Apps' requests also show to a session. */
export async function showApprovals(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { pushPrompts, cookies, pages, clock } = services
  const cookie = cookies.get(request, 'approver')
  const approvers = await pushPrompts.approversBy(cookie)
  const prompts = (await Promise.all(approvers.map((one) => pushPrompts.waitingFor(one)))).flat()
  // Browsers keep a cookie for 400 days at most.
  if (cookie && approvers.length > 0) cookies.set(reply, 'approver', cookie)
  const formToken = formTokenFor(cookie, services)
  const session = await currentSession(request, services)
  const users = [...approvers, ...(session ? [session] : [])].map(({ user }) => user)
  const apps = {
    requests: await appRequestsFor(users, services),
    isSignedIn: session !== undefined,
  }
  return pages.send(
    reply,
    approvalsView({ isSetUp: approvers.length > 0, prompts, formToken, ...apps, now: clock.now() }),
  )
}

export async function answerPush(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { pushPrompts, cookies, pages } = services
  const form = ownForm(request, services.url)
  const cookie = cookies.get(request, 'approver')
  if (!cookie || !secretsMatch(form.get('token') ?? '', formTokenFor(cookie, services))) {
    throw new Refusal('invalid_request', 'This browser is not set up to approve sign-ins.', {
      status: 403,
    })
  }
  const isAllowed = form.get('decision') === 'allow'
  const number = isAllowed ? normalizeCode(form.require('code')) : undefined

  for (const approver of await pushPrompts.approversBy(cookie)) {
    const status = await pushPrompts.answer(
      approver,
      form.require('prompt'),
      number,
      request.trace.origin,
    )
    if (!status) continue
    request.trace.user = approver.user
    return pages.send(
      reply,
      pushAnsweredView(status === 'denied' && isAllowed ? 'mismatched' : status),
    )
  }
  throw new Refusal('invalid_request', 'This request has expired, or has already been answered.')
}

function formTokenFor(cookie: string | undefined, { vault }: PageServices): string {
  return vault.digest('approval-form', cookie ?? '')
}
