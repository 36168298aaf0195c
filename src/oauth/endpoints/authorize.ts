import type { FastifyReply } from 'fastify'
import type { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { senderOf } from '../../http/senders.ts'
import { appendQuery } from '../../http/urls.ts'
import { currentSession } from '../../pages/current-session.ts'
import { isCrossSitePost, redirect } from '../../pages/navigation.ts'
import type { Client } from '../../registry/clients.ts'
import type { Arrival } from '../../signin/authorization-request.ts'
import { BadSessionToken } from '../../signin/session-tokens.ts'
import {
  findCallback,
  refusingToClient,
  requireActiveClient,
  requireCallback,
  requireRedirectUri,
} from '../authorization/callback.ts'
import { proceed } from '../authorization/proceed.ts'
import { pushRequest, takePushedRequest } from '../authorization/pushed-requests.ts'
import { readAuthorizationRequest } from '../authorization/read-request.ts'
import { namedClientId, unpackRequestObject } from '../authorization/request-object.ts'
import { type Call, type Endpoint, parametersOf } from '../endpoint.ts'
import type { OAuthServices } from '../services.ts'

interface ClientCall extends Call {
  client: Client
  isSingleUse: boolean
}

/** RFC 6749 §4.1.1 and §4.2.1, and OIDC Core §3 */
export const authorizationEndpoint: Endpoint = {
  name: 'authorize',
  methods: ['GET', 'POST'],
  caller: 'browser',
  refusalEvent: 'authorize',

  async handle(call, services) {
    const sent = parametersOf(call)
    const clientId = namedClientId(sent)
    await services.clientDocuments.follow(call.server, clientId, call.request.trace.origin)
    const client = await requireActiveClient(call, services.clients, clientId)
    const answer = sent.has('request_uri') ? answerPushed : answerDirect
    const isSingleUse = sent.has('request_uri') || sent.has('request')
    const clientCall = { client, isSingleUse, ...call }
    // Until a pushed or signed request has been opened, errors go where the plain parameters say.
    return refusingToClient(clientCall, services, findCallback(client, sent), () =>
      answer(clientCall, sent, services),
    )
  },
}

async function answerPushed(call: ClientCall, sent: Parameters, services: OAuthServices) {
  if (sent.has('request')) {
    throw new Refusal('invalid_request', "Send 'request' or 'request_uri', not both.")
  }
  const arrival = await takePushedRequest(call, sent.require('request_uri'), services)
  requireRedirectUri(call.client, arrival.request.redirectUri)
  return refusingToClient(call, services, arrival.request, () => begin(call, arrival, services))
}

async function answerDirect(call: ClientCall, sent: Parameters, services: OAuthServices) {
  if (call.client.requirePushedRequests) {
    throw new Refusal('invalid_request', 'This client must push its authorization requests.', {
      fix: 'Post the parameters to /par, and send only client_id and request_uri here.',
    })
  }
  const parameters = await unpackRequestObject(call, sent, services, senderOf(call.request.trace))
  const callback = requireCallback(call.client, parameters)
  return refusingToClient(call, services, callback, async () => {
    const request = await readAuthorizationRequest(call, callback, parameters, services)
    return begin(call, { request, sessionToken: parameters.get('sessionToken') }, services)
  })
}

async function begin(
  call: ClientCall,
  arrival: Arrival,
  services: OAuthServices,
): Promise<FastifyReply> {
  const { client, server, reply, isSingleUse } = call
  if (isCrossSitePost(call.request, services.url)) {
    // Repeated as a GET, which brings our cookies. An app posts to keep its request out of URLs.
    const uri = await pushRequest(services, arrival, senderOf(call.request.trace))
    const query = { client_id: client.id, request_uri: uri }
    return redirect(reply, appendQuery(`${new URL(server.endpointBase).pathname}/authorize`, query))
  }

  const { request, sessionToken } = arrival
  const authorization = { client, request, isSingleUse }
  if (sessionToken === undefined) {
    const session = await currentSession(call.request, services)
    return proceed(call, services, { session, ...authorization })
  }
  const session = await signInByToken(call, sessionToken, services)
  // Setting up a factor is a step of the hosted sign-in, which a token must not pass over.
  const signedInUserId = request.enroll ? undefined : session?.user.id
  return proceed(call, services, { session, signedInUserId, ...authorization })
}

/** A bad token counts as no session, since the browser's own may be another user's. */
async function signInByToken(call: ClientCall, token: string, services: OAuthServices) {
  const { cookies, sessions, sessionTokens } = services
  const { client, request, reply } = call
  try {
    const browser = { client, replacedToken: cookies.get(request, 'session') }
    const cookie = await sessionTokens.redeem(token, browser, request.trace)
    cookies.set(reply, 'session', cookie)
    request.trace.proven = true
    return await sessions.find(cookie)
  } catch (error) {
    if (!(error instanceof BadSessionToken)) throw error
    request.trace.diagnosis = error.diagnosis
    return undefined
  }
}
