// The peer at its best: all in memory, on node:http, with no log, rate limit or needless feature.

import { createServer } from 'node:http'
import Provider from 'oidc-provider'
import { API_SCOPE, APP, AUDIENCE, REDIRECT_URI, SERVICE, TOKEN_SECONDS, USER } from '../cast.js'
import { MapAdapter } from './map-adapter.js'

const { port, issuer, algorithm, key, format } = JSON.parse(process.env.SETTINGS)

const api = {
  audience: AUDIENCE,
  scope: API_SCOPE,
  accessTokenFormat: format,
  jwt: { sign: { alg: algorithm } },
}
const credentials = ({ id, secret }) => ({ client_id: id, client_secret: secret })
const lasting = ['AccessToken', 'ClientCredentials', 'IdToken', 'RefreshToken']

const provider = new Provider(issuer, {
  adapter: MapAdapter,
  jwks: { keys: [key] },
  clientDefaults: { id_token_signed_response_alg: algorithm },
  clients: [
    { ...credentials(SERVICE), grant_types: ['client_credentials'], response_types: [] },
    {
      ...credentials(APP),
      grant_types: ['authorization_code', 'refresh_token'],
      redirect_uris: [REDIRECT_URI],
    },
  ],
  claims: { openid: ['sub', 'department'] },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, department: 'Research' }) }),
  rotateRefreshToken: true,
  // Grantor's tokens outlive their session too, and this spares the peer a look-up.
  expiresWithSession: () => false,
  ttl: Object.fromEntries(
    [...lasting, 'Grant', 'Interaction', 'Session'].map((name) => [name, TOKEN_SECONDS]),
  ),
  features: {
    devInteractions: { enabled: false },
    dPoP: { enabled: false },
    clientCredentials: { enabled: true },
    introspection: { enabled: true, allowedPolicy: () => true },
    resourceIndicators: {
      defaultResource: () => AUDIENCE,
      useGrantedResource: () => true,
      getResourceServerInfo: () => api,
    },
  },
})

/** It has no passwords of its own. A sign-in here is never timed. */
async function signInAndConsent(request, response) {
  const grant = new provider.Grant({ accountId: USER.login, clientId: APP.id })
  grant.addOIDCScope('openid offline_access')
  grant.addResourceScope(AUDIENCE, API_SCOPE)
  const result = { login: { accountId: USER.login }, consent: { grantId: await grant.save() } }
  await provider.interactionFinished(request, response, result)
}

const answer = provider.callback()
createServer((request, response) => {
  const handle = request.url.startsWith('/interaction/') ? signInAndConsent : answer
  handle(request, response)
}).listen(port, '127.0.0.1')
