import type { FastifyReply } from 'fastify'
import { appendQuery } from '../../http/urls.ts'
import { redirect } from '../../pages/navigation.ts'
import { PATHS } from '../../pages/paths.ts'
import { firstStepView } from '../../pages/sign-in/first-step.ts'
import { stepUp } from '../../pages/sign-in/progress.ts'
import { toProvider } from '../../pages/sign-in/providers.ts'
import { consentView } from '../../pages/views/consent.tsx'
import type { UnverifiedApp } from '../../pages/views/unverified.tsx'
import type { Client } from '../../registry/clients.ts'
import type { Attempt } from '../../signin/attempts.ts'
import type { Progress, Step } from '../../signin/authorization-flow.ts'
import { approveDevice, deviceShown } from '../device/decision.ts'
import type { Call } from '../endpoint.ts'
import type { OAuthServices } from '../services.ts'
import { prepareAnswer } from './answer.ts'

interface Authorization extends Omit<Progress, 'server'> {
  client: Client
  /** There is none until the request has had to show a page. */
  attempt?: Attempt
  /** Its URL works only once, so its pages need another that survives a reload. */
  isSingleUse?: boolean
}

/** Shows the page that the request needs next, or gives the client its answer. */
export async function proceed(
  call: Call,
  services: OAuthServices,
  authorization: Authorization,
): Promise<FastifyReply> {
  const { flow, attempts, cookies, pages } = services
  const { server, reply } = call
  const { client, request, session, consent, attempt } = authorization
  const signedInUserId = authorization.signedInUserId ?? attempt?.signedInUserId

  const progress = { server, client, request, session, signedInUserId, consent }
  const step = await flow.advance(progress, call.request.trace.origin, (change, grant) =>
    'device' in request
      ? approveDevice(call, services, { client, request }, { change, grant })
      : prepareAnswer(call, services, { client, request }, { change, grant }),
  )
  if (step.next === 'done') {
    if (attempt?.signedInUserId) await attempts.setSignedInUser(attempt, null)
    return step.result()
  }

  const opened =
    attempt ?? (await attempts.open(request, cookies.identifyVisitor(reply), signedInUserId))
  const { handle } = opened
  const visit = { reply, attempt: opened, client }
  if (step.next === 'step-up') return stepUp(visit, services, step.session)
  if (step.next === 'sign-in' && request.provider) {
    return toProvider(visit, services, request.provider.id)
  }
  if (authorization.isSingleUse) {
    return redirect(reply, appendQuery(PATHS.resume, { attempt: handle }))
  }
  if (step.next === 'sign-in') {
    const isWanted = (request.expectedUserId ?? session?.user.id) === session?.user.id
    const username = request.loginHint ?? (isWanted ? session?.user.login : undefined)
    return pages.send(reply, await firstStepView(visit, services, { username }))
  }
  return pages.send(reply, askForConsent(authorization, services, handle, step))
}

function askForConsent(
  authorization: Authorization,
  services: OAuthServices,
  attempt: string,
  { session, scopes, question }: Extract<Step<unknown>, { next: 'consent' }>,
) {
  const { client, request } = authorization
  return consentView({
    attempt,
    appName: client.name,
    login: session.user.login,
    scopes,
    question,
    device: 'device' in request ? deviceShown(request, services) : undefined,
    resources: request.resources,
    unverified: unverifiedApp(authorization),
  })
}

function unverifiedApp({ client, request }: Authorization): UnverifiedApp | undefined {
  if (!client.selfRegistered) return undefined
  return {
    documentUrl: client.selfRegistered.by === 'document' ? client.id : undefined,
    redirectUri: 'device' in request ? undefined : request.redirectUri,
  }
}
