import type { FastifyReply } from 'fastify'
import type { Change } from '../../audit/audit-log.ts'
import { clientParty, oauthEvent, serverParty } from '../../audit/event.ts'
import { traceRefusal } from '../../http/errors.ts'
import { Refusal } from '../../http/refusal.ts'
import { deviceConnectedView, deviceDeniedView } from '../../pages/views/device.tsx'
import type { Client } from '../../registry/clients.ts'
import { ConsentDenied } from '../../signin/authorization-flow.ts'
import type { DeviceRequest } from '../../signin/authorization-request.ts'
import type { Grant } from '../../tokens/grants.ts'
import type { Call } from '../endpoint.ts'
import { auditRefusal } from '../refusal-audit.ts'
import type { OAuthServices } from '../services.ts'

export function userCodeOf({ device }: DeviceRequest, { vault }: OAuthServices): string {
  return vault.open('activation', device.hash, device.sealedUserCode)
}

export async function requireStillPending(request: DeviceRequest, services: OAuthServices) {
  const pending = await services.deviceCodes.findPending(userCodeOf(request, services))
  if (pending?.hash !== request.device.hash) throw noLongerPending()
}

/** Gives the device its grant, and returns what tells the user once that has committed. */
export async function approveDevice(
  { server, reply }: Call,
  { deviceCodes, pages }: OAuthServices,
  { client, request }: { client: Client; request: DeviceRequest },
  { change, grant }: { change: Change; grant: Grant },
) {
  if (!(await deviceCodes.settle(change.tx, request.device.hash, grant.id))) throw noLongerPending()
  change.record({
    type: oauthEvent(server, 'authorize.device'),
    targets: [clientParty(client), serverParty(server)],
    facts: { scopes: grant.scopes, grantId: grant.id },
  })
  return () => pages.send(reply, deviceConnectedView(client.name))
}

/** Runs the rest of an activation. A refusal is shown to the user, and ends the device's wait. */
export async function denyingDevice(
  call: Call,
  services: OAuthServices,
  request: DeviceRequest,
  work: () => Promise<FastifyReply>,
): Promise<FastifyReply> {
  try {
    return await work()
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    await services.deviceCodes.settle(services.queries, request.device.hash, undefined)
    auditRefusal(call, services, 'authorize', error)
    if (!(error instanceof ConsentDenied)) throw error
    traceRefusal(error, call.request.trace)
    return services.pages.send(call.reply, deviceDeniedView())
  }
}

function noLongerPending(): Refusal {
  return new Refusal('invalid_request', 'This code has expired, or has already been answered.')
}
