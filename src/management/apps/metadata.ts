import { z } from 'zod'
import type { ClientChanges } from '../../provisioning/clients/changes.ts'
import { attributes } from '../../provisioning/definitions/fields.ts'
import { AUTH_METHODS, type Client } from '../../registry/clients.ts'
import { notImplemented } from '../api/shapes.ts'
import { type Annotations, annotationsOf, clientAnnotations } from './annotations.ts'
import { sentJwks } from './jwk.ts'

// The members of RFC 7591 §2 that an app's `settings.oauthClient` shares with /oauth2/v1/clients.

const APPLICATION_TYPES = ['web', 'native', 'browser', 'service'] as const
const CONSENT = { TRUSTED: 'trusted', REQUIRED: 'required' } as const

const texts = z.array(z.string()).max(1000)
export const authMethod = z.enum(AUTH_METHODS)

export const selfRegistered = z
  .object({ by: z.enum(['endpoint', 'document']), serverId: z.string().optional() })
  .optional()
  .describe('Set if the client registered itself, so that nobody has verified it. Read-only.')

export const sentMetadata = clientAnnotations.extend({
  application_type: z.enum(APPLICATION_TYPES).nullish(),
  grant_types: texts.nullish(),
  response_types: texts.nullish(),
  redirect_uris: texts.nullish(),
  post_logout_redirect_uris: texts.nullish(),
  frontchannel_logout_uri: z.string().max(2048).nullish(),
  consent_method: z.enum(['TRUSTED', 'REQUIRED']).nullish(),
  dpop_bound_access_tokens: z.boolean().nullish(),
  id_token_encrypted_response_alg: z.string().nullish(),
  jwks: sentJwks.nullish(),
  jwks_uri: z.string().nullish(),
  request_object_signing_alg: notImplemented('The keys decide. See requireSignedRequests.'),
  backchannel_authentication_request_signing_alg: notImplemented('The keys decide.'),
  backchannel_custom_authenticator_id: notImplemented(),
  sector_identifier_uri: notImplemented(),
})

type SentMetadata = z.output<typeof sentMetadata>

export const shownMetadata = clientAnnotations.extend({
  application_type: z.enum(APPLICATION_TYPES),
  grant_types: texts,
  response_types: texts,
  redirect_uris: texts,
  post_logout_redirect_uris: texts,
  frontchannel_logout_uri: z.string().nullish(),
  consent_method: z.enum(['TRUSTED', 'REQUIRED']),
  dpop_bound_access_tokens: z.boolean(),
  id_token_encrypted_response_alg: z.string().optional(),
  jwks: z.object({ keys: z.array(attributes) }).optional(),
  jwks_uri: z.string().optional(),
})

/** Each member that is left out gets its default, but for the type and the consent of a known client. */
export function metadataChanges(
  sent: SentMetadata,
  method: Client['authMethod'] | null,
  known: Client | undefined,
): ClientChanges {
  const named = sent.application_type === 'browser' ? 'spa' : sent.application_type
  const type = named ?? known?.type ?? 'web'
  const responseTypes = sent.response_types ?? undefined
  return {
    type,
    authMethod: authMethodFor(type, method, known),
    grantTypes: sent.grant_types ?? undefined,
    responseTypes: responseTypes && partsIn(responseTypes, sent.grant_types ?? []),
    redirectUris: sent.redirect_uris ?? undefined,
    postLogoutRedirectUris: sent.post_logout_redirect_uris ?? undefined,
    frontchannelLogoutUri: sent.frontchannel_logout_uri || undefined,
    consent: sent.consent_method ? CONSENT[sent.consent_method] : known?.consent,
    dpop: sent.dpop_bound_access_tokens ?? undefined,
    idTokenEncryption: sent.id_token_encrypted_response_alg || undefined,
    jwks: sent.jwks?.keys?.length ? sent.jwks : undefined,
    jwksUri: sent.jwks_uri || undefined,
  }
}

export function metadataAnnotations(sent: SentMetadata): Annotations {
  const names = clientAnnotations.keyof().options
  const cosmetic = Object.fromEntries(names.map((name) => [name, sent[name]]))
  return { ...cosmetic, response_types: sent.response_types }
}

export function showMetadata(client: Client): z.input<typeof shownMetadata> {
  const annotations = annotationsOf(client)
  return {
    client_uri: null,
    logo_uri: null,
    ...clientAnnotations.parse(annotations),
    application_type: client.type === 'spa' ? 'browser' : client.type,
    grant_types: client.grantTypes,
    response_types: showResponseTypes(client, annotations.response_types),
    redirect_uris: client.redirectUris,
    post_logout_redirect_uris: client.postLogoutRedirectUris,
    frontchannel_logout_uri: client.frontchannelLogoutUri,
    consent_method: client.consent === 'required' ? 'REQUIRED' : 'TRUSTED',
    dpop_bound_access_tokens: client.dpop,
    id_token_encrypted_response_alg: client.idTokenEncryption,
    jwks: client.jwks,
    jwks_uri: client.jwksUri,
  }
}

/** Okta has no name for a client that may use both Basic and the form. */
export function showAuthMethod(client: Client) {
  return client.authMethod ?? 'client_secret_basic'
}

function authMethodFor(
  type: Client['type'],
  sent: Client['authMethod'] | null,
  known: Client | undefined,
) {
  if (known && (!sent || sent === showAuthMethod(known))) return known.authMethod
  return sent ?? (type === 'spa' ? 'none' : 'client_secret_basic')
}

/** Okta wants `token` of an app with client credentials too. It counts only with the implicit grant. */
function partsIn(responseTypes: string[], grantTypes: string[]): string[] {
  const parts = new Set(responseTypes.flatMap((type) => type.split(' ')))
  if (!grantTypes.includes('implicit')) parts.delete('token')
  return [...parts]
}

function showResponseTypes(client: Client, sent: Annotations['response_types']): string[] {
  const stillHolds =
    sent && String(partsIn(sent, client.grantTypes)) === String(client.responseTypes)
  return stillHolds ? sent : client.responseTypes
}
