import { cacheFor } from '../../http/headers.ts'
import { appendQuery } from '../../http/urls.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import { DAY } from '../../time/clock.ts'
import { userClaimNames } from '../../tokens/claims/user-claims.ts'
import { PROMPTS, RESPONSE_TYPES } from '../authorization/read-request.ts'
import { RESPONSE_MODE_NAMES } from '../authorization/response-modes.ts'
import { AUTH_METHOD_NAMES } from '../client-auth/authenticate.ts'
import { requireNamedClient } from '../client-auth/identify.ts'
import type { Endpoint } from '../endpoint.ts'
import { parametersOf } from '../endpoint.ts'
import { grantTypesOf } from '../grants/index.ts'
import { CHALLENGE_METHOD } from '../pkce.ts'

const ACCESS_TOKEN_CLAIMS = {
  okta: 'ver jti iss aud iat exp cid uid scp auth_time sub'.split(' '),
  standard: 'jti iss aud iat exp sub client_id scope auth_time'.split(' '),
}
const ID_TOKEN_CLAIMS = {
  okta: 'iss ver sub aud iat exp jti auth_time amr idp nonce at_hash'.split(' '),
  standard: 'iss sub aud iat exp jti auth_time amr nonce at_hash'.split(' '),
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
    grant_types_supported: grantTypesOf(server),
    subject_types_supported: ['public'],
    scopes_supported: published.map((scope) => scope.name),
    token_endpoint_auth_methods_supported: AUTH_METHOD_NAMES,
    claims_supported: ACCESS_TOKEN_CLAIMS[server.profile.tokenShape],
    code_challenge_methods_supported: [CHALLENGE_METHOD],
    introspection_endpoint: `${base}/introspect`,
    introspection_endpoint_auth_methods_supported: AUTH_METHOD_NAMES,
    revocation_endpoint: `${base}/revoke`,
    revocation_endpoint_auth_methods_supported: AUTH_METHOD_NAMES,
    revocation_feed_endpoint: `${base}/revocations`,
    end_session_endpoint: `${base}/logout`,
    request_parameter_supported: false,
    request_uri_parameter_supported: false,
    authorization_response_iss_parameter_supported: true,
  }
}

/** OpenID Connect Discovery §3 */
function openidMetadata(server: AuthorizationServer, clientId: string | undefined) {
  const { profile } = server
  return {
    ...oauthMetadata(server, clientId),
    userinfo_endpoint: `${server.endpointBase}/userinfo`,
    id_token_signing_alg_values_supported: [server.signingAlgorithm],
    claims_supported: [...ID_TOKEN_CLAIMS[profile.tokenShape], ...userClaimNames(profile)],
    prompt_values_supported: [...PROMPTS.keys()],
  }
}

function document(name: string, describe: typeof oauthMetadata): Endpoint {
  return {
    name,
    methods: ['GET', 'HEAD'],
    caller: 'anyone',
    async handle(call, { clients, clock }) {
      const clientId = parametersOf(call).get('client_id')
      if (clientId !== undefined) await requireNamedClient(call, clients, clientId)
      return call.reply.headers(cacheFor(DAY, clock.now())).send(describe(call.server, clientId))
    },
  }
}

/** Each is named as it is under `/.well-known/`. */
export const DISCOVERY_DOCUMENTS = [
  document('openid-configuration', openidMetadata),
  document('oauth-authorization-server', oauthMetadata),
]
