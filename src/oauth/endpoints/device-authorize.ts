import { NO_STORE } from '../../http/headers.ts'
import { senderOf } from '../../http/senders.ts'
import { appendQuery } from '../../http/urls.ts'
import { PATHS } from '../../pages/paths.ts'
import { requireGrantType } from '../../policy/access.ts'
import { resolveScopes } from '../../policy/requested-scopes.ts'
import { requestedResources } from '../../policy/resources.ts'
import { DEVICE_CODE } from '../../registry/grant-types.ts'
import { toSeconds } from '../../time/clock.ts'
import { DEVICE_CODE_LIFETIME, POLL_INTERVAL } from '../../tokens/device-codes.ts'
import { authenticateClient } from '../client-auth/authenticate.ts'
import type { Endpoint } from '../endpoint.ts'
import { requestedScopes } from '../grants/grant-type.ts'

/** RFC 8628 §3.1 and §3.2 */
export const deviceAuthorizationEndpoint: Endpoint = {
  name: 'device/authorize',
  methods: ['POST'],
  caller: 'client',
  refusalEvent: 'authorize.device',

  async handle(call, services) {
    const { server, reply } = call
    const { client, parameters } = await authenticateClient(call, services, { exactMethod: true })
    requireGrantType(client, DEVICE_CODE)
    const scopes = requestedScopes(parameters)
    await resolveScopes(services.servers, { server, client, scopes }, true)

    const resources = requestedResources(server, parameters)
    const asked = { scopes, resources, sender: senderOf(call.request.trace) }
    const { deviceCode, userCode } = await services.deviceCodes.issue({ server, client }, asked)
    const page = services.url + PATHS.activate
    return reply.headers(NO_STORE).send({
      device_code: deviceCode,
      user_code: userCode,
      verification_uri: page,
      verification_uri_complete: appendQuery(page, { user_code: userCode }),
      expires_in: toSeconds(DEVICE_CODE_LIFETIME),
      interval: toSeconds(POLL_INTERVAL),
    })
  },
}
