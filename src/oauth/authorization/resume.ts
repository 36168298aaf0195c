import type { FastifyReply, FastifyRequest } from 'fastify'
import { Parameters, queryOf } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { currentSession } from '../../pages/current-session.ts'
import { ownForm } from '../../pages/navigation.ts'
import { scopeField } from '../../pages/views/consent.tsx'
import { ORG_SERVER_ID } from '../../registry/servers.ts'
import { ConsentDenied } from '../../signin/authorization-flow.ts'
import { refusingToDevice } from '../device/decision.ts'
import { requireServer } from '../require-server.ts'
import type { OAuthServices } from '../services.ts'
import { refusingToClient, requireActiveClient, requireRedirectUri } from './callback.ts'
import { proceed } from './proceed.ts'

/** Where the sign-in page sends the browser once there is a session. */
export async function resumeAuthorization(
  request: FastifyRequest,
  reply: FastifyReply,
  services: OAuthServices,
): Promise<FastifyReply> {
  const handle = new Parameters(queryOf(request)).get('attempt')
  const { call, waiting, tellingClient } = await findWaiting(reply, services, handle)
  return tellingClient(() => proceed(call, services, waiting))
}

export async function submitConsent(
  request: FastifyRequest,
  reply: FastifyReply,
  services: OAuthServices,
): Promise<FastifyReply> {
  const form = ownForm(request, services.url)
  const { call, waiting, tellingClient } = await findWaiting(reply, services, form.get('attempt'))
  const decision = form.get('decision')
  if (decision !== 'allow' && decision !== 'deny') {
    throw new Refusal('invalid_request', "The 'decision' must be allow or deny.")
  }

  return tellingClient(async () => {
    if (decision === 'deny') throw new ConsentDenied('The user chose Deny on the consent page.')
    const keeps = (scope: string) => form.has(scopeField(scope))
    const consent = { question: form.get('question') ?? '', keeps }
    return proceed(call, services, { ...waiting, consent })
  })
}

/** Ends a waiting request with a refusal, of which its client is told. */
export async function refuseWaiting(
  reply: FastifyReply,
  services: OAuthServices,
  handle: string,
  refusal: Refusal,
): Promise<FastifyReply> {
  const { tellingClient } = await findWaiting(reply, services, handle)
  return tellingClient(() => Promise.reject(refusal))
}

// The server, the client or its redirect URI may have gone while the user was typing.
async function findWaiting(
  reply: FastifyReply,
  services: OAuthServices,
  handle: string | undefined,
) {
  const { attempts, cookies, servers, clients } = services
  const attempt = await attempts.resume(handle, cookies.get(reply.request, 'browser'))
  const { request } = attempt
  if ('ownPage' in request) throw new Refusal('invalid_request', 'No app waits for this sign-in.')
  const customId = request.serverId === ORG_SERVER_ID ? undefined : request.serverId
  const call = { request: reply.request, reply, server: await requireServer(servers, customId) }
  const client = await requireActiveClient(call, clients, request.clientId)
  if (!('device' in request)) requireRedirectUri(client, request.redirectUri)

  const session = await currentSession(reply.request, services)
  const tellingClient = (work: () => Promise<FastifyReply>) =>
    'device' in request
      ? refusingToDevice(call, services, { client, request, session }, work)
      : refusingToClient({ ...call, client }, services, request, work)
  return { call, waiting: { client, request, attempt, session }, tellingClient }
}
