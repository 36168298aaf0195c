import { isCrossSitePost, redirect } from '../../pages/navigation.ts'
import { readCallback, refusingToClient, requireClientAt } from '../authorization/callback.ts'
import { proceed } from '../authorization/proceed.ts'
import { readAuthorizationRequest } from '../authorization/read-request.ts'
import { type Endpoint, parametersOf } from '../endpoint.ts'

/** RFC 6749 §4.1.1 and OIDC Core §3.1.2 */
export const authorizationEndpoint: Endpoint = {
  name: 'authorize',
  methods: ['GET', 'POST'],
  caller: 'browser',
  refusalEvent: 'authorize',

  async handle(call, services) {
    const parameters = parametersOf(call)
    const clientId = parameters.require('client_id')
    const redirectUri = parameters.require('redirect_uri')
    const client = await requireClientAt(call, services.clients, clientId, redirectUri)
    const callback = readCallback(parameters, redirectUri)

    return refusingToClient(call, services, callback, async () => {
      const caller = { server: call.server, client }
      const request = await readAuthorizationRequest(caller, callback, parameters, services)
      if (isCrossSitePost(call.request, services.url)) {
        const { pathname } = new URL(call.server.endpointBase)
        return redirect(call.reply, `${pathname}/authorize?${parameters}`)
      }
      return proceed(call, services, { client, request })
    })
  },
}
