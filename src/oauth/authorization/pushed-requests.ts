import { Refusal } from '../../http/refusal.ts'
import type { Sender } from '../../http/senders.ts'
import type { Arrival } from '../../signin/authorization-request.ts'
import type { Caller } from '../../tokens/grants.ts'
import type { OAuthServices } from '../services.ts'

const PREFIX = 'urn:ietf:params:oauth:request_uri:'

/** Keeps a checked request, and returns the `request_uri` that stands for it. */
export async function pushRequest(
  { pushedRequests, queries }: OAuthServices,
  arrival: Arrival,
  sender: Sender,
) {
  return PREFIX + (await pushedRequests.issue(queries, arrival, { sender }))
}

/** RFC 9126 §4 */
export async function takePushedRequest(
  { server, client }: Caller,
  uri: string,
  { pushedRequests, queries }: OAuthServices,
): Promise<Arrival> {
  if (!uri.startsWith(PREFIX)) throw invalid('It did not come from /par, and no other is fetched.')
  const ticket = uri.slice(PREFIX.length)
  const arrival = await pushedRequests.find(ticket)
  if (!arrival) throw invalid('It is unknown, has expired, or was used before.')
  // Before it is spent, so that another client can't use it up.
  const { clientId, serverId } = arrival.request
  if (clientId !== client.id || serverId !== server.id) {
    throw invalid(`It was pushed by the client ${clientId} to the server ${serverId}.`)
  }
  if (await pushedRequests.spend(queries, ticket)) return arrival
  throw invalid('It was used a moment ago.')
}

function invalid(problem: string): Refusal {
  return new Refusal('invalid_request_uri', 'The authorize request_uri is invalid.', {
    cause: `The request_uri is not good. ${problem}`,
    fix: 'Push a new request for each sign-in.',
  })
}
