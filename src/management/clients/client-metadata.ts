import { z } from 'zod'
import type { ClientChanges } from '../../provisioning/clients/changes.ts'
import type { Client } from '../../registry/clients.ts'
import type { Stamp } from '../../registry/ownership.ts'
import { SECOND } from '../../time/clock.ts'
import { notImplemented, only, stamped } from '../api/shapes.ts'
import {
  authMethod,
  metadataChanges,
  selfRegistered,
  sentMetadata,
  showAuthMethod,
  showMetadata,
  shownMetadata,
} from '../apps/metadata.ts'

/** RFC 7591 §2 has unknown members ignored. Those that other standards give a meaning are refused. */
export const clientInput = sentMetadata.extend({
  client_name: z.string(),
  client_id: z.string().nullish().describe('Cannot be chosen or changed.'),
  client_secret: z.string().nullish().describe('Cannot be chosen or changed.'),
  token_endpoint_auth_method: authMethod.nullish(),
  backchannel_logout_uri: z.string().nullish(),
  require_pushed_authorization_requests: z.boolean().nullish(),
  require_signed_request_object: z.boolean().nullish(),
  id_token_signed_response_alg: only('RS256'),
  scope: notImplemented("A server's policies decide which scopes a client gets."),
  software_statement: notImplemented(),
  default_max_age: notImplemented('Send max_age with the request.'),
  default_acr_values: notImplemented('Send acr_values with the request.'),
  userinfo_signed_response_alg: notImplemented(),
  userinfo_encrypted_response_alg: notImplemented(),
  token_endpoint_auth_signing_alg: notImplemented('The keys decide.'),
  tls_client_certificate_bound_access_tokens: notImplemented(),
})

export type ClientInput = z.output<typeof clientInput>

export const clientObject = shownMetadata.extend({
  client_id: z.string(),
  client_name: z.string(),
  client_id_issued_at: z.int(),
  client_secret: z.string().optional().describe('Never in the answer to a GET.'),
  client_secret_expires_at: z.literal(0).optional(),
  token_endpoint_auth_method: authMethod,
  backchannel_logout_uri: z.string().optional(),
  require_pushed_authorization_requests: z.boolean(),
  require_signed_request_object: z.boolean(),
  managedBy: stamped.managedBy,
  selfRegistered,
})

/** A script for Okta knows nothing of the last three, so they stay when they are left out. */
export function clientChanges(sent: ClientInput, known?: Client): ClientChanges {
  const { backchannel_logout_uri: logoutUri = known?.backchannelLogoutUri } = sent
  return {
    ...metadataChanges(sent, sent.token_endpoint_auth_method, known),
    name: sent.client_name,
    requirePkce: known?.requirePkce || undefined,
    backchannelLogoutUri: logoutUri || undefined,
    requirePushedRequests:
      sent.require_pushed_authorization_requests ?? known?.requirePushedRequests,
    requireSignedRequests: sent.require_signed_request_object ?? known?.requireSignedRequests,
  }
}

/** RFC 7591 §3.2.1, without the secret. */
export function showClient(client: Client, stamp: Stamp): z.input<typeof clientObject> {
  return {
    client_id: client.id,
    client_name: client.name,
    client_id_issued_at: Math.floor(stamp.createdAt / SECOND),
    client_secret_expires_at: client.secrets.length > 0 ? 0 : undefined,
    token_endpoint_auth_method: showAuthMethod(client),
    ...showMetadata(client),
    backchannel_logout_uri: client.backchannelLogoutUri,
    require_pushed_authorization_requests: client.requirePushedRequests,
    require_signed_request_object: client.requireSignedRequests,
    managedBy: stamp.managedBy,
    selfRegistered: client.selfRegistered,
  }
}
