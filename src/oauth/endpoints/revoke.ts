import { NO_STORE } from '../../http/headers.ts'
import { authenticateClient } from '../client-auth/authenticate.ts'
import type { Endpoint } from '../endpoint.ts'

export const revocationEndpoint: Endpoint = {
  name: 'revoke',
  methods: ['POST'],
  caller: 'client',
  refusalEvent: 'token.revoke',

  async handle(call, services) {
    const { server, request, reply } = call
    const { client, parameters } = await authenticateClient(call, services, { exactMethod: false })
    const token = parameters.require('token')
    const whyNot = await services.revoker.revoke({ server, client }, token, request.trace.origin)
    if (whyNot) request.trace.diagnosis = { cause: `Nothing was revoked. ${whyNot}` }
    // RFC 7009 §2.2: the answer is the same whether or not there was anything to revoke.
    return reply.headers(NO_STORE).send()
  },
}
