import { API_SCOPE, APP, AUDIENCE, REDIRECT_URI, SERVICE, TOKEN_SECONDS, USER } from '../cast.js'

const mapper = (name, config) => ({
  name,
  protocol: 'openid-connect',
  protocolMapper: `oidc-${name}-mapper`,
  config: { 'access.token.claim': 'true', ...config },
})

const client = ({ id, secret }, settings) => ({
  clientId: id,
  secret,
  fullScopeAllowed: false,
  defaultClientScopes: [],
  optionalClientScopes: [API_SCOPE],
  ...settings,
})

/** Without Keycloak's usual scopes and roles, its tokens hold no more than the others' do. */
export const REALM = {
  realm: 'bench',
  enabled: true,
  accessTokenLifespan: TOKEN_SECONDS,
  ssoSessionIdleTimeout: TOKEN_SECONDS,
  revokeRefreshToken: true,
  clientScopes: [
    {
      name: API_SCOPE,
      protocol: 'openid-connect',
      protocolMappers: [
        mapper('sub'),
        mapper('audience', { 'included.custom.audience': AUDIENCE }),
      ],
    },
  ],
  clients: [
    client(SERVICE, { serviceAccountsEnabled: true, standardFlowEnabled: false }),
    client(APP, { redirectUris: [REDIRECT_URI] }),
  ],
  users: [
    {
      username: USER.login,
      email: USER.login,
      firstName: 'Ada',
      lastName: 'Example',
      enabled: true,
      credentials: [{ type: 'password', value: USER.password }],
    },
  ],
}
