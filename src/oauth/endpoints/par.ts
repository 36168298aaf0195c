import { NO_STORE } from '../../http/headers.ts'
import { Refusal } from '../../http/refusal.ts'
import { senderOf } from '../../http/senders.ts'
import { toSeconds } from '../../time/clock.ts'
import { dpopProofOf } from '../access-token.ts'
import { requireCallback } from '../authorization/callback.ts'
import { pushRequest } from '../authorization/pushed-requests.ts'
import { readAuthorizationRequest } from '../authorization/read-request.ts'
import { unpackRequestObject } from '../authorization/request-object.ts'
import { authenticateClient } from '../client-auth/authenticate.ts'
import type { Endpoint } from '../endpoint.ts'
import { provenKey } from '../key-binding.ts'

/** RFC 9126 §2 */
export const pushedRequestEndpoint: Endpoint = {
  name: 'par',
  methods: ['POST'],
  caller: 'client',
  refusalEvent: 'authorize.push',

  async handle(call, services) {
    const { client, parameters: sent } = await authenticateClient(call, services, {
      exactMethod: true,
      followsDocument: true,
    })
    if (sent.has('request_uri')) {
      throw new Refusal('invalid_request', "A pushed request must not have a 'request_uri'.")
    }
    // RFC 9449 §10.1: a proof may stand in for dpop_jkt.
    const hasProof = dpopProofOf(call.request) !== undefined
    const proven = hasProof ? await provenKey(call, services, client) : undefined

    const caller = { server: call.server, client }
    const sender = senderOf(call.request.trace)
    const parameters = await unpackRequestObject(caller, sent, services, sender)
    const callback = requireCallback(client, parameters)
    const request = await readAuthorizationRequest(caller, callback, parameters, services)
    if (proven && (request.keyThumbprint ?? proven) !== proven) {
      throw new Refusal('invalid_dpop_proof', "The DPoP proof is not by the key of 'dpop_jkt'.")
    }

    const arrival = {
      request: { ...request, keyThumbprint: proven ?? request.keyThumbprint },
      sessionToken: parameters.get('sessionToken'),
    }
    const uri = await pushRequest(services, arrival, sender)
    return call.reply
      .status(201)
      .headers(NO_STORE)
      .send({ request_uri: uri, expires_in: toSeconds(services.pushedRequests.lifetime) })
  },
}
