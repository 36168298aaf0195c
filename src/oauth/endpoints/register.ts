import { clientParty, UNKNOWN_PARTY } from '../../audit/event.ts'
import { notFound } from '../../http/errors.ts'
import { credentialsOf, NO_STORE } from '../../http/headers.ts'
import { Refusal } from '../../http/refusal.ts'
import { restateClient } from '../../provisioning/clients/changes.ts'
import { removeClient } from '../../provisioning/clients/clients.ts'
import { hashInitialToken } from '../../provisioning/definitions/self-registration.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import { addSelfRegistered } from '../../provisioning/self-registration/roster.ts'
import { CLIENT_ID, type Client } from '../../registry/clients.ts'
import { holdsRegistration, isKnownAt, noteUse } from '../../registry/self-registrations.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import { hashToken } from '../../secrets/digest.ts'
import { randomToken } from '../../secrets/random.ts'
import type { Call, Endpoint } from '../endpoint.ts'
import {
  asMetadataRefusal,
  clientInformation,
  readRegistration,
  readUpdate,
} from '../registration/messages.ts'
import type { OAuthServices } from '../services.ts'

export function takesRegistrations({ selfRegistration }: AuthorizationServer): boolean {
  return selfRegistration !== undefined && selfRegistration.endpoint !== 'closed'
}

/** RFC 7591 §3 */
export const registrationEndpoint: Endpoint = {
  name: 'register',
  methods: ['POST'],
  caller: 'anyone',
  refusalEvent: 'register',

  async handle(call, services) {
    services.rateLimits.countAddress(call.request.trace)
    const { server, request, reply } = call
    const isInvited = admitRegistrant(call)
    const given = readRegistration(call)
    if (!isInvited) await countChange(call, services)

    const token = randomToken(services.random)
    const author = { actor: UNKNOWN_PARTY, origin: request.trace.origin }
    const client = await services.provisioning
      .edit(author, 'api', async (edit) => {
        const added = await addSelfRegistered(edit, server, given, hashToken(token))
        // It may have been registered well ahead of its first sign-in.
        if (isInvited) await noteUse(edit.tx, server, added.id, edit.now)
        return added
      })
      .catch(asMetadataRefusal)
    request.trace.client = client
    const information = await clientInformation(call, services, client, token)
    return reply.status(201).headers(NO_STORE).send(information)
  },
}

/** RFC 7592 §2 */
export const clientConfigurationEndpoint: Endpoint = {
  name: 'register/:clientId',
  methods: ['GET', 'PUT', 'DELETE'],
  caller: 'anyone',
  refusalEvent: 'register',

  async handle(call, services) {
    services.rateLimits.countAddress(call.request.trace)
    const { request, reply } = call
    const token = bearerTokenOf(call)
    let client = await requireHolder(call, services, token)
    reply.headers(NO_STORE)

    if (request.method === 'DELETE') {
      await editOwn(call, services, client, (edit) => removeClient(edit, client.id))
      return reply.status(204).send()
    }
    if (request.method === 'PUT') {
      const changes = readUpdate(call, client)
      await countChange(call, services)
      client = await editOwn(call, services, client, (edit, known) =>
        restateClient(edit, known, changes),
      )
    }
    return reply.send(await clientInformation(call, services, client, token))
  },
}

/** Whether the caller has an initial access token. Without one, the endpoint must be open. */
function admitRegistrant(call: Call): boolean {
  const { server, request } = call
  if (!takesRegistrations(server)) {
    throw notFound('register (Path)', {
      cause: `Clients cannot register themselves at the server ${server.id}.`,
      fix: 'Set `selfRegistration.endpoint` on a server with `profile: standard`.',
    })
  }
  const { endpoint, initialAccessTokens = [] } = server.selfRegistration ?? {}
  const isInvited = initialAccessTokens.includes(hashInitialToken(bearerTokenOf(call)))
  request.trace.proven = isInvited
  if (isInvited || endpoint === 'open') return isInvited
  throw invalidToken('initial access token')
}

/** RFC 7592 §2.1: a client that does not exist gets the same answer as a wrong token. */
async function requireHolder(call: Call, { queries, clients }: OAuthServices, token: string) {
  const { clientId = '' } = call.request.params as { clientId?: string }
  const isHolder =
    CLIENT_ID.test(clientId) && (await holdsRegistration(queries, clientId, hashToken(token)))
  const client = isHolder ? await clients.read(queries, clientId) : undefined
  if (!client || !isKnownAt(call.server, client)) throw invalidToken('registration access token')
  call.request.trace.client = client
  if (client.status === 'active') return client
  throw new Refusal('access_denied', 'This client has been switched off.', { status: 403 })
}

function editOwn<Result>(
  { request }: Call,
  { provisioning }: OAuthServices,
  client: Client,
  work: (edit: Edit, known: Client) => Promise<Result>,
): Promise<Result> {
  const author = { actor: clientParty(client), origin: request.trace.origin }
  return provisioning
    .edit(author, 'api', async (edit) => {
      // It may have been deleted or switched off since its token was checked.
      const known = await edit.clients.read(edit.tx, client.id)
      if (known?.epoch === client.epoch && known.selfRegistered) return work(edit, known)
      throw invalidToken('registration access token')
    })
    .catch(asMetadataRefusal)
}

/** Each change empties the caches of every node, so strangers get only so many. */
function countChange({ request }: Call, { guessLimits }: OAuthServices): Promise<void> {
  return guessLimits.charge({ of: 'registration', address: request.trace.origin.address ?? '' })
}

function bearerTokenOf({ request }: Call): string {
  return credentialsOf(request.headers.authorization, 'Bearer') ?? ''
}

/** RFC 6750 §3 */
function invalidToken(kind: string): Refusal {
  return new Refusal('invalid_token', `The ${kind} is missing or wrong.`, {
    headers: { 'www-authenticate': 'Bearer error="invalid_token"' },
    fix: 'Send it as Authorization: Bearer <token>.',
  })
}
