import type { FastifyReply } from 'fastify'
import type { Change } from '../../audit/audit-log.ts'
import { clientParty, serverParty } from '../../audit/event.ts'
import { oauthEvent } from '../../audit/event-types.ts'
import { traceRefusal } from '../../http/errors.ts'
import { Refusal } from '../../http/refusal.ts'
import {
  requestAllowedView,
  requestDeniedView,
  staleRequestView,
} from '../../pages/views/app-requests.tsx'
import { deviceConnectedView, deviceDeniedView, staleCodeView } from '../../pages/views/device.tsx'
import type { Client } from '../../registry/clients.ts'
import { CIBA } from '../../registry/grant-types.ts'
import { ConsentDenied } from '../../signin/authorization-flow.ts'
import type { DeviceRequest } from '../../signin/authorization-request.ts'
import type { Session } from '../../signin/sessions.ts'
import { findGrant, type Grant } from '../../tokens/grants.ts'
import { forgetPrompts } from '../ciba/prompt-cap.ts'
import type { Call } from '../endpoint.ts'
import { auditRefusal } from '../refusal-audit.ts'
import type { OAuthServices } from '../services.ts'

interface Activation {
  client: Client
  request: DeviceRequest
}

/** The two flows differ only in their words. */
const WORDINGS = {
  device: {
    event: 'authorize.device',
    allowedView: deviceConnectedView,
    deniedView: deviceDeniedView,
    staleView: staleCodeView,
  },
  ciba: {
    event: 'authorize.ciba',
    allowedView: requestAllowedView,
    deniedView: requestDeniedView,
    staleView: staleRequestView,
  },
} as const

function wordingOf({ grantTypes }: DeviceRequest) {
  return grantTypes.includes(CIBA) ? WORDINGS.ciba : WORDINGS.device
}

/** What the user can tell this request by. */
export function deviceShown({ device }: DeviceRequest, { vault }: OAuthServices) {
  const { hash, sealedUserCode, bindingMessage } = device
  return {
    userCode: sealedUserCode && vault.open('activation', hash, sealedUserCode),
    bindingMessage,
  }
}

/** Gives the device its grant, and returns what tells the user once that has committed. */
export async function approveDevice(
  { server, reply }: Call,
  { deviceCodes, guessLimits, pages }: OAuthServices,
  { client, request }: Activation,
  { change, grant }: { change: Change; grant: Grant },
) {
  if (!(await deviceCodes.settle(change.tx, request.device.hash, grant.id))) throw staleRequest()
  const { event, allowedView } = wordingOf(request)
  change.record({
    type: oauthEvent(server, event),
    targets: [clientParty(client), serverParty(server)],
    facts: { scopes: grant.scopes, grantId: grant.id },
  })
  return async () => {
    if (grant.grantType === CIBA) await forgetPrompts(guessLimits, grant.user)
    return pages.send(reply, allowedView(client.name))
  }
}

/** Runs the rest of an activation while its device waits. A refusal ends the device's wait. */
export async function refusingToDevice(
  call: Call,
  services: OAuthServices,
  activation: Activation & { session?: Session },
  work: () => Promise<FastifyReply>,
): Promise<FastifyReply> {
  const { deviceCodes, queries } = services
  const { request, session } = activation
  const { hash } = request.device
  const { event } = wordingOf(request)
  try {
    if (deviceCodes.isPending(await deviceCodes.findByHash(hash))) return await work()
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    // Whoever holds the link gets this far, so what they do must not answer for the user.
    if (request.expectedUserId !== undefined && request.expectedUserId !== session?.user.id) {
      const refusal = notTheirs(request.expectedUserId, session)
      auditRefusal(call, services, event, refusal)
      throw refusal
    }
    if (await deviceCodes.settle(queries, hash, undefined)) {
      auditRefusal(call, services, event, error)
      if (!(error instanceof ConsentDenied)) throw error
      traceRefusal(error, call.request.trace)
    }
  }
  return showOutcome(call, services, activation)
}

/** After a double click, a reload or another tab's answer, the page says what really happened. */
async function showOutcome(
  { request: { trace }, reply }: Call,
  { deviceCodes, queries, pages }: OAuthServices,
  { client, request }: Activation,
): Promise<FastifyReply> {
  const { allowedView, deniedView, staleView } = wordingOf(request)
  const { status, grantId } = (await deviceCodes.findByHash(request.device.hash)) ?? {}
  if (status === 'denied') return pages.send(reply, deniedView(client.name))
  const grant = grantId ? await findGrant(queries, grantId) : undefined
  if (grant && grant.userId === trace.user?.id) {
    return pages.send(reply, allowedView(client.name))
  }
  const refusal = staleRequest()
  traceRefusal(refusal, trace)
  return pages.refuse(reply, refusal, staleView())
}

export function staleRequest(): Refusal {
  return new Refusal('invalid_request', 'The request has expired, or has been answered.')
}

function notTheirs(userId: string, session: Session | undefined): Refusal {
  return new Refusal(
    'access_denied',
    'Only the account that was asked can answer. Open the link again, and sign in with that account.',
    {
      status: 403,
      cause: `The request is for ${userId}, and ${session?.user.id ?? 'nobody'} is signed in.`,
    },
  )
}
