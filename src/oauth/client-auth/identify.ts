import { Refusal } from '../../http/refusal.ts'
import {
  documentUrlProblem,
  looksLikeDocumentUrl,
} from '../../provisioning/self-registration/document-url.ts'
import { CLIENT_ID, type Client, type Clients } from '../../registry/clients.ts'
import { isKnownAt } from '../../registry/self-registrations.ts'
import { quote } from '../../text/quote.ts'
import { didYouMean } from '../../text/spelling.ts'
import type { Call } from '../endpoint.ts'

/** Ids up to this long are logged. A longer one may be a secret that was sent in the id's place. */
const LONGEST_LOGGED_ID = 20

/** Finds the client that a request names, which it has not yet proved to be. */
export async function findNamedClient(call: Call, clients: Clients, id: string | undefined) {
  const isWellFormed = id !== undefined && (CLIENT_ID.test(id) || !documentUrlProblem(id))
  const found = isWellFormed ? await clients.find(id) : undefined
  const client = found && isKnownAt(call.server, found) ? found : undefined
  call.request.trace.client = client
  return client
}

export async function requireNamedClient(
  call: Call,
  clients: Clients,
  id: string,
  sentSecret?: string,
): Promise<Client> {
  const client = await findNamedClient(call, clients, id)
  if (client) return client

  const ids = await clients.someIds()
  const shown =
    id.length <= LONGEST_LOGGED_ID ? quote(id) : `that was sent (${id.length} characters)`
  const isSwapped = sentSecret !== undefined && ids.includes(sentSecret)
  const { code, status } = call.server.profile.errors.unknownClient
  throw new Refusal(code, "Invalid value for 'client_id' parameter.", {
    status,
    oktaCode: code,
    cause: isSwapped
      ? 'The client id and the secret are swapped.'
      : `No client has the id ${shown}.${didYouMean(id, ids)}`,
    fix: looksLikeDocumentUrl(id)
      ? 'A URL is an id only at a server with `selfRegistration.metadataDocuments`.'
      : 'Send the id of a configured client.',
  })
}
