import { cacheFor } from '../../http/headers.ts'
import { appendQuery } from '../../http/urls.ts'
import {
  ENCRYPTION_ALGORITHMS,
  PUBLIC_KEY_ALGORITHMS,
  SECRET_ALGORITHMS,
} from '../../keys/foreign-key.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import { ACR_VALUES } from '../../signin/steps.ts'
import { DatabaseUnavailable } from '../../store/unavailable.ts'
import { DAY } from '../../time/clock.ts'
import { userClaimNames } from '../../tokens/claims/user-claims.ts'
import { CONTENT_ENCRYPTION } from '../../tokens/signer.ts'
import { PROMPTS } from '../authorization/read-request.ts'
import { RESPONSE_MODE_NAMES } from '../authorization/response-modes.ts'
import { RESPONSE_TYPES } from '../authorization/response-types.ts'
import { AUTH_METHOD_NAMES } from '../client-auth/authenticate.ts'
import { requireNamedClient } from '../client-auth/identify.ts'
import type { Endpoint } from '../endpoint.ts'
import { parametersOf } from '../endpoint.ts'
import { grantTypesOf } from '../grants/index.ts'
import { CHALLENGE_METHOD } from '../pkce.ts'
import { takesRegistrations } from './register.ts'

export const GLOBAL_REVOCATION_PATH = '/oauth2/v1/global-token-revocation'

const SIGNING_ALGORITHMS = [...SECRET_ALGORITHMS, ...PUBLIC_KEY_ALGORITHMS]
/** Nimbus, and so Spring Security, refuses the whole document for a prompt that it does not know. */
const STANDARD_PROMPTS = [...PROMPTS.keys()].filter((name) => name !== 'enroll_authenticator')
const ACCESS_TOKEN_CLAIMS = {
  okta: 'ver jti iss aud iat exp cid uid scp auth_time sub'.split(' '),
  standard: 'jti iss aud iat exp sub client_id scope auth_time'.split(' '),
}
const ID_TOKEN_CLAIMS = {
  okta: 'iss ver sub aud iat exp jti auth_time amr idp nonce at_hash c_hash sid'.split(' '),
  standard: 'iss sub aud iat exp jti auth_time amr nonce at_hash c_hash sid'.split(' '),
}

/** RFC 8414 §2. The lists come from the tables that serve requests, so they can't drift. */
function oauthMetadata(server: AuthorizationServer, clientId: string | undefined) {
  const base = server.endpointBase
  const published = [...server.scopes.values()].filter((scope) => scope.publish)
  return {
    issuer: server.issuer,
    authorization_endpoint: `${base}/authorize`,
    token_endpoint: `${base}/token`,
    jwks_uri: appendQuery(`${base}/keys`, { client_id: server.isOrg ? clientId : undefined }),
    response_types_supported: RESPONSE_TYPES,
    response_modes_supported: RESPONSE_MODE_NAMES,
    grant_types_supported: grantTypesOf(server).map((grantType) => grantType.name),
    subject_types_supported: ['public'],
    scopes_supported: published.map((scope) => scope.name),
    token_endpoint_auth_methods_supported: AUTH_METHOD_NAMES,
    token_endpoint_auth_signing_alg_values_supported: SIGNING_ALGORITHMS,
    claims_supported: ACCESS_TOKEN_CLAIMS[server.profile.tokenShape],
    code_challenge_methods_supported: [CHALLENGE_METHOD],
    introspection_endpoint: `${base}/introspect`,
    introspection_endpoint_auth_methods_supported: AUTH_METHOD_NAMES,
    introspection_endpoint_auth_signing_alg_values_supported: SIGNING_ALGORITHMS,
    revocation_endpoint: `${base}/revoke`,
    revocation_endpoint_auth_methods_supported: AUTH_METHOD_NAMES,
    revocation_endpoint_auth_signing_alg_values_supported: SIGNING_ALGORITHMS,
    revocation_feed_endpoint: `${base}/revocations`,
    global_token_revocation_endpoint: new URL(GLOBAL_REVOCATION_PATH, base).href,
    end_session_endpoint: `${base}/logout`,
    request_parameter_supported: true,
    request_object_signing_alg_values_supported: SIGNING_ALGORITHMS,
    // RFC 9126 §5: this is about URIs that would be fetched, not those from /par.
    request_uri_parameter_supported: false,
    device_authorization_endpoint: `${base}/device/authorize`,
    pushed_authorization_request_endpoint: `${base}/par`,
    backchannel_authentication_endpoint: `${base}/bc/authorize`,
    backchannel_token_delivery_modes_supported: ['poll'],
    backchannel_authentication_request_signing_alg_values_supported: SIGNING_ALGORITHMS,
    backchannel_user_code_parameter_supported: false,
    dpop_signing_alg_values_supported: PUBLIC_KEY_ALGORITHMS,
    authorization_response_iss_parameter_supported: true,
    registration_endpoint: takesRegistrations(server) ? `${base}/register` : undefined,
    client_id_metadata_document_supported: server.selfRegistration?.metadataDocuments || undefined,
  }
}

/** OpenID Connect Discovery §3 */
function openidMetadata(server: AuthorizationServer, clientId: string | undefined) {
  const { profile } = server
  return {
    ...oauthMetadata(server, clientId),
    userinfo_endpoint: `${server.endpointBase}/userinfo`,
    id_token_signing_alg_values_supported: [server.signingAlgorithm],
    id_token_encryption_alg_values_supported: ENCRYPTION_ALGORITHMS,
    id_token_encryption_enc_values_supported: [CONTENT_ENCRYPTION],
    claims_supported: [...ID_TOKEN_CLAIMS[profile.tokenShape], ...userClaimNames(profile)],
    ...(profile.readsClaimsParameter && { claims_parameter_supported: true }),
    acr_values_supported: ACR_VALUES,
    prompt_values_supported: STANDARD_PROMPTS,
    backchannel_logout_supported: true,
    backchannel_logout_session_supported: true,
    frontchannel_logout_supported: true,
    frontchannel_logout_session_supported: true,
    native_sso_supported: !server.isOrg,
  }
}

function document(name: string, describe: typeof oauthMetadata): Endpoint {
  return {
    name,
    methods: ['GET', 'HEAD'],
    caller: 'anyone',
    isUnlimited: true,
    outlivesDatabase: true,
    async handle(call, { clients, clock, management, url }) {
      const clientId = parametersOf(call).get('client_id')
      if (clientId !== undefined) {
        await requireNamedClient(call, clients, clientId).catch((error) => {
          // The document is public, and the check only points out a mistake.
          if (!(error instanceof DatabaseUnavailable)) throw error
        })
      }
      const registers = management && call.server.profile.advertisesClientsApi
      return call.reply.headers(cacheFor(DAY, clock.now())).send({
        ...describe(call.server, clientId),
        ...(registers && { registration_endpoint: `${url}/oauth2/v1/clients` }),
      })
    },
  }
}

/** Each is named as it is under `/.well-known/`. */
export const DISCOVERY_DOCUMENTS = [
  document('openid-configuration', openidMetadata),
  document('oauth-authorization-server', oauthMetadata),
]
