import type { FastifyReply } from 'fastify'
import { currentSession } from '../../pages/current-session.ts'
import { consentView } from '../../pages/views/consent.tsx'
import { signInView } from '../../pages/views/sign-in.tsx'
import type { Client } from '../../registry/clients.ts'
import type { Attempt } from '../../signin/attempts.ts'
import type { AuthorizationRequest } from '../../signin/authorization-request.ts'
import type { ConsentAnswer } from '../../signin/consent-question.ts'
import type { Call } from '../endpoint.ts'
import type { OAuthServices } from '../services.ts'
import { answerClient } from './response-modes.ts'

interface Authorization {
  client: Client
  request: AuthorizationRequest
  /** There is none until the request has had to show a page. */
  attempt?: Attempt
  consent?: ConsentAnswer
}

/** Shows the page that the request needs next, or sends the browser back with a code. */
export async function proceed(
  call: Call,
  services: OAuthServices,
  { client, request, attempt, consent }: Authorization,
): Promise<FastifyReply> {
  const { flow, attempts, cookies, pages } = services
  const { server, reply } = call
  const session = await currentSession(call.request, services)
  const signedInUserId = attempt?.signedInUserId
  const progress = { server, client, request, session, signedInUserId, consent }
  const step = await flow.advance(progress, call.request.trace.origin)

  if (step.next === 'callback') {
    if (attempt?.signedInUserId) await attempts.setSignedInUser(attempt, null)
    return answerClient(call, request, { code: step.code })
  }

  const { handle } = attempt ?? (await attempts.open(request, cookies.identifyBrowser(reply)))
  const page = { attempt: handle, appName: client.name }
  if (step.next === 'sign-in') {
    const isWanted = (request.expectedUserId ?? session?.user.id) === session?.user.id
    const username = request.loginHint ?? (isWanted ? session?.user.login : undefined)
    return pages.send(reply, signInView({ ...page, username }))
  }
  const { scopes, question } = step
  return pages.send(
    reply,
    consentView({ ...page, login: step.session.user.login, scopes, question }),
  )
}
