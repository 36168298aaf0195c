import type { FastifyReply } from 'fastify'
import { traceRefusal } from '../../http/errors.ts'
import { OverLimit } from '../../http/limit-refusals.ts'
import type { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { isLoopbackHost } from '../../http/urls.ts'
import type { Client, Clients } from '../../registry/clients.ts'
import { isRegisteredUri } from '../../registry/redirect-uris.ts'
import { ConsentDenied } from '../../signin/authorization-flow.ts'
import type { Callback } from '../../signin/authorization-request.ts'
import { boundedText } from '../bounded-text.ts'
import { requireNamedClient } from '../client-auth/identify.ts'
import type { Call } from '../endpoint.ts'
import { auditRefusal } from '../refusal-audit.ts'
import type { OAuthServices } from '../services.ts'
import { unregisteredUri } from '../uri-mismatch.ts'
import { answerClient, usableModes } from './response-modes.ts'
import { asksForTokens } from './response-types.ts'

const MAX_STATE_LENGTH = 4096

/** RFC 6749 §4.1.2.1: it is shown as a page, even when the request names a good URI as well. */
class UnregisteredRedirect extends Refusal {
  constructor(client: Client, uri: string) {
    const description = "The 'redirect_uri' is not registered for this app."
    super('invalid_request', description, unregisteredUri('redirectUris', client, uri))
  }
}

export function requireRedirectUri(client: Client, uri: string): void {
  if (!isRegisteredUri(client, client.redirectUris, uri)) {
    throw new UnregisteredRedirect(client, uri)
  }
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
  return boundedText(parameters, 'state', MAX_STATE_LENGTH)
}

export function requireCallback(client: Client, parameters: Parameters): Callback {
  const redirectUri = parameters.require('redirect_uri')
  requireRedirectUri(client, redirectUri)
  const withTokens = asksForTokens(parameters)
  const usual = withTokens ? 'fragment' : 'query'
  const asked = parameters.get('response_mode') ?? usual
  const responseMode = usableModes(redirectUri, withTokens).includes(asked) ? asked : usual
  return { redirectUri, state: readState(parameters), responseMode }
}

export function findCallback(client: Client, parameters: Parameters): Callback | undefined {
  const uri = parameters.get('redirect_uri')
  const isRegistered = uri !== undefined && isRegisteredUri(client, client.redirectUris, uri)
  return isRegistered ? requireCallback(client, parameters) : undefined
}

/** Runs the rest of an authorization request, and sends a refusal from it to the client. */
export async function refusingToClient(
  call: Call & { client: Client },
  services: OAuthServices,
  callback: Callback | undefined,
  work: () => Promise<FastifyReply>,
): Promise<FastifyReply> {
  try {
    return await work()
  } catch (error) {
    const isForClient = error instanceof Refusal && !(error instanceof UnregisteredRedirect)
    // An app that answers an error by starting again would make the browser loop.
    if (!isForClient || !callback || error instanceof OverLimit) throw error
    if (!mayRedirect(call.client, callback, error)) throw error
    traceRefusal(error, call.request.trace)
    auditRefusal(call, services, 'authorize', error)
    return answerClient(call, services, callback, {
      error: error.code,
      error_description: error.description,
    })
  }
}

/**
 * RFC 9700 §4.11.2: whoever can register a URI could make a link of ours lead there. So the browser
 * leaves this machine for such a client only after its user has seen where to.
 */
function mayRedirect(client: Client, { redirectUri }: Callback, refusal: Refusal): boolean {
  if (!client.selfRegistered || refusal instanceof ConsentDenied) return true
  const { protocol, hostname } = new URL(redirectUri)
  return protocol === 'http:' && isLoopbackHost(hostname)
}
