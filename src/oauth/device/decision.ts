import type { FastifyReply } from 'fastify'
import type { Change } from '../../audit/audit-log.ts'
import { clientParty, oauthEvent, serverParty } from '../../audit/event.ts'
import { traceRefusal } from '../../http/errors.ts'
import { Refusal } from '../../http/refusal.ts'
import { deviceConnectedView, deviceDeniedView, staleCodeView } from '../../pages/views/device.tsx'
import type { Client } from '../../registry/clients.ts'
import { ConsentDenied } from '../../signin/authorization-flow.ts'
import type { DeviceRequest } from '../../signin/authorization-request.ts'
import { findGrant, type Grant } from '../../tokens/grants.ts'
import type { Call } from '../endpoint.ts'
import { auditRefusal } from '../refusal-audit.ts'
import type { OAuthServices } from '../services.ts'

interface Activation {
  client: Client
  request: DeviceRequest
}

export function userCodeOf({ device }: DeviceRequest, { vault }: OAuthServices): string {
  return vault.open('activation', device.hash, device.sealedUserCode)
}

/** Gives the device its grant, and returns what tells the user once that has committed. */
export async function approveDevice(
  { server, reply }: Call,
  { deviceCodes, pages }: OAuthServices,
  { client, request }: Activation,
  { change, grant }: { change: Change; grant: Grant },
) {
  if (!(await deviceCodes.settle(change.tx, request.device.hash, grant.id))) throw staleCode()
  change.record({
    type: oauthEvent(server, 'authorize.device'),
    targets: [clientParty(client), serverParty(server)],
    facts: { scopes: grant.scopes, grantId: grant.id },
  })
  return () => pages.send(reply, deviceConnectedView(client.name))
}

/** Runs the rest of an activation while its device waits. A refusal ends the device's wait. */
export async function refusingToDevice(
  call: Call,
  services: OAuthServices,
  activation: Activation,
  work: () => Promise<FastifyReply>,
): Promise<FastifyReply> {
  const { deviceCodes, queries } = services
  const { hash } = activation.request.device
  try {
    if (deviceCodes.isPending(await deviceCodes.findByHash(hash))) return await work()
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    if (await deviceCodes.settle(queries, hash, undefined)) {
      auditRefusal(call, services, 'authorize.device', error)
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
  const { status, grantId } = (await deviceCodes.findByHash(request.device.hash)) ?? {}
  if (status === 'denied') return pages.send(reply, deviceDeniedView(client.name))
  const grant = grantId ? await findGrant(queries, grantId) : undefined
  if (grant && grant.userId === trace.user?.id) {
    return pages.send(reply, deviceConnectedView(client.name))
  }
  const refusal = staleCode()
  traceRefusal(refusal, trace)
  return pages.refuse(reply, refusal, staleCodeView())
}

function staleCode(): Refusal {
  return new Refusal('invalid_request', 'The user code has expired, or has been answered.')
}
