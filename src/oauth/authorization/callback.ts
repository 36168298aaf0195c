import type { FastifyReply } from 'fastify'
import { traceRefusal } from '../../http/errors.ts'
import type { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Client, Clients } from '../../registry/clients.ts'
import { isRegisteredUri } from '../../registry/redirect-uris.ts'
import type { Callback } from '../../signin/authorization-request.ts'
import { requireNamedClient } from '../client-auth/identify.ts'
import type { Call } from '../endpoint.ts'
import { auditRefusal } from '../refusal-audit.ts'
import type { OAuthServices } from '../services.ts'
import { unregisteredUri } from '../uri-mismatch.ts'
import { answerClient, RESPONSE_MODE_NAMES } from './response-modes.ts'

const MAX_STATE_LENGTH = 4096

/** RFC 6749 §4.1.2.1: until this has passed, an error is shown as a page and never redirected. */
export async function requireClientAt(
  call: Call,
  clients: Clients,
  clientId: string,
  redirectUri: string,
): Promise<Client> {
  const client = await requireActiveClient(call, clients, clientId)
  if (isRegisteredUri(client, client.redirectUris, redirectUri)) return client
  const description = "The 'redirect_uri' is not registered for this app."
  throw new Refusal(
    'invalid_request',
    description,
    unregisteredUri('redirectUris', client, redirectUri),
  )
}

/** No browser is sent to an inactive client, whose addresses may have changed hands. */
export async function requireActiveClient(call: Call, clients: Clients, clientId: string) {
  const client = await requireNamedClient(call, clients, clientId)
  if (client.status === 'active') return client
  throw new Refusal('invalid_client', 'This app has been switched off.', {
    cause: `The client ${client.id} is inactive.`,
    fix: 'Set `status: active` on the client.',
  })
}

export function readState(parameters: Parameters): string | undefined {
  const state = parameters.get('state')
  if (state === undefined || state.length <= MAX_STATE_LENGTH) return state
  // It can't be cut, and it is too long to send back.
  throw new Refusal('invalid_request', `The 'state' is over ${MAX_STATE_LENGTH} characters long.`)
}

export function readCallback(parameters: Parameters, redirectUri: string): Callback {
  const state = readState(parameters)
  // A client that asked for tokens looks for its answer, errors too, in the fragment.
  const wantsTokens = parameters.words('response_type')?.some((type) => type.endsWith('token'))
  const usual = wantsTokens ? 'fragment' : 'query'
  const asked = parameters.get('response_mode') ?? usual
  return { redirectUri, state, responseMode: RESPONSE_MODE_NAMES.includes(asked) ? asked : usual }
}

/** Runs the rest of an authorization request, and sends a refusal from it to the client. */
export async function refusingToClient(
  call: Call,
  services: OAuthServices,
  callback: Callback,
  work: () => Promise<FastifyReply>,
): Promise<FastifyReply> {
  try {
    return await work()
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    traceRefusal(error, call.request.trace)
    auditRefusal(call, services, 'authorize', error)
    return answerClient(call, callback, { error: error.code, error_description: error.description })
  }
}
