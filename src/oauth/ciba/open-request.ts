import type { FastifyReply, FastifyRequest } from 'fastify'
import { traceRefusal } from '../../http/errors.ts'
import { Parameters, queryOf } from '../../http/parameters.ts'
import { appendQuery } from '../../http/urls.ts'
import { redirect } from '../../pages/navigation.ts'
import { PATHS } from '../../pages/paths.ts'
import { staleRequestView } from '../../pages/views/app-requests.tsx'
import { CIBA } from '../../registry/grant-types.ts'
import type { DeviceRequest } from '../../signin/authorization-request.ts'
import { staleRequest } from '../device/decision.ts'
import type { OAuthServices } from '../services.ts'

/** Where a notice's link leads. Opening it answers nothing, so a mail scanner does no harm. */
export async function openRequest(
  request: FastifyRequest,
  reply: FastifyReply,
  { deviceCodes, attempts, cookies, pages }: OAuthServices,
): Promise<FastifyReply> {
  const hash = new Parameters(queryOf(request)).get('id') ?? ''
  const found = await deviceCodes.findByHash(hash)
  if (!found?.addressee || !deviceCodes.isPending(found)) {
    const refusal = staleRequest()
    traceRefusal(refusal, request.trace)
    return pages.refuse(reply, refusal, staleRequestView())
  }

  const { serverId, clientId, scopes, resources } = found
  const { userId, loginHint, acrValues, bindingMessage } = found.addressee
  const waiting: DeviceRequest = {
    serverId,
    clientId,
    scopes,
    resources,
    grantTypes: [CIBA],
    prompt: ['confirm'],
    expectedUserId: userId,
    loginHint,
    acrValues,
    device: { hash, bindingMessage },
  }
  const { handle } = await attempts.open(waiting, cookies.identifyVisitor(reply))
  return redirect(reply, appendQuery(PATHS.resume, { attempt: handle }))
}
