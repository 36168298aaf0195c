import { Refusal } from '../../http/refusal.ts'
import type { ClientChanges } from '../../provisioning/clients/changes.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import {
  describeProblems,
  MAX_METADATA_BYTES,
  readClientMetadata,
} from '../../provisioning/self-registration/client-metadata.ts'
import { activeValues } from '../../registry/client-credentials.ts'
import type { Client } from '../../registry/clients.ts'
import { stampOf } from '../../registry/ownership.ts'
import { secretsMatch } from '../../secrets/digest.ts'
import { type JsonObject, parseJsonObject } from '../../store/json.ts'
import { toSeconds } from '../../time/clock.ts'
import type { Call } from '../endpoint.ts'
import type { OAuthServices } from '../services.ts'

/** RFC 7591 §2 chooses the method. */
const DEFAULTS = { name: 'An app without a name', authMethod: 'client_secret_basic' } as const

/** RFC 7591 §3.1 */
export function readRegistration(call: Call): ClientChanges {
  return toChanges(call, bodyOf(call))
}

/** RFC 7592 §2.2: it replaces all that the client has said, and can't choose an id or a secret. */
export function readUpdate(call: Call, client: Client): ClientChanges {
  const sent = bodyOf(call)
  if (sent.client_id !== client.id) throw invalidMetadata("client_id: Must be this client's id.")
  const { client_secret: sentSecret } = sent
  const isOwn = (secret: string) =>
    typeof sentSecret === 'string' && secretsMatch(secret, sentSecret)
  if (sentSecret && !activeValues(client.secrets).some(isOwn)) {
    throw invalidMetadata('client_secret: It cannot be chosen.')
  }
  return toChanges(call, sent)
}

/** RFC 7591 §3.2.1 and RFC 7592 §3 */
export async function clientInformation(
  { server }: Call,
  { queries }: OAuthServices,
  client: Client,
  token: string,
) {
  const stamp = await stampOf(queries, 'clients', client.id)
  const [secret] = activeValues(client.secrets)
  return {
    client_id: client.id,
    client_id_issued_at: stamp && toSeconds(stamp.createdAt),
    ...(secret && { client_secret: secret, client_secret_expires_at: 0 }),
    registration_client_uri: `${server.endpointBase}/register/${client.id}`,
    registration_access_token: token,
    client_name: client.name,
    application_type: client.type === 'native' ? 'native' : 'web',
    redirect_uris: client.redirectUris,
    grant_types: client.grantTypes,
    response_types: client.responseTypes,
    scope: server.selfRegistration?.scopes.join(' '),
    token_endpoint_auth_method: client.authMethod,
    jwks: client.jwks,
    jwks_uri: client.jwksUri,
    id_token_signed_response_alg: server.signingAlgorithm,
    dpop_bound_access_tokens: client.dpop,
    require_pushed_authorization_requests: client.requirePushedRequests,
  }
}

/** RFC 7591 §3.2.2 */
export function asMetadataRefusal(error: unknown): never {
  if (!(error instanceof ProvisioningError)) throw error
  const problems = describeProblems(error)
  if (problems.startsWith('redirect_uris')) throw new Refusal('invalid_redirect_uri', problems)
  throw invalidMetadata(problems)
}

function bodyOf({ request }: Call): JsonObject {
  const text = typeof request.body === 'string' ? request.body : ''
  if (Buffer.byteLength(text) > MAX_METADATA_BYTES) {
    throw invalidMetadata(`The body is larger than ${MAX_METADATA_BYTES} bytes.`)
  }
  const sent = parseJsonObject(text.replace(/^\uFEFF/, ''))
  if (sent) return sent
  throw invalidMetadata('The body must be a JSON object.')
}

function toChanges({ server }: Call, sent: JsonObject): ClientChanges {
  const { signingAlgorithm } = server
  if ((sent.id_token_signed_response_alg || signingAlgorithm) !== signingAlgorithm) {
    throw invalidMetadata(`id_token_signed_response_alg: Must be ${signingAlgorithm}.`)
  }
  try {
    return readClientMetadata(sent, DEFAULTS)
  } catch (error) {
    return asMetadataRefusal(error)
  }
}

function invalidMetadata(description: string): Refusal {
  return new Refusal('invalid_client_metadata', description)
}
