import { ADA, BEN, SERVICE, SPA, WEB_APP } from './example.ts'
import { basic } from './issuer.ts'

export const OFFLINE = 'openid offline_access'

/** A small config, whose `default` server has keys that are quick to make. */
export function smallExample({ users = [], clients = [], server = {}, ...rest } = {}) {
  const scopes = [{ name: 'weather:read' }]
  return {
    users: [ADA, BEN, ...users],
    clients: [SERVICE, WEB_APP, SPA, ...clients],
    authorizationServers: [{ id: 'default', signingAlgorithm: 'ES256', scopes, ...server }],
    ...rest,
  }
}

export const machineToken = (node, client = SERVICE, scope = 'weather:read') =>
  node.at().clientCredentials(client, scope)

/** The same, for a test that must choose its connection. */
export function tokenRequest(node, { id, secret }) {
  const type = 'application/x-www-form-urlencoded'
  return {
    url: `${node.at().base}/token`,
    method: 'POST',
    headers: { authorization: basic(id, secret), 'content-type': type },
    body: 'grant_type=client_credentials&scope=weather:read',
  }
}

/** Makes a service client through the management API, which may then also change it. */
export async function createService(api, name = 'A service') {
  const { client_id, client_secret } = await api.ok('POST', '/oauth2/v1/clients', {
    client_name: name,
    application_type: 'service',
    grant_types: ['client_credentials'],
    response_types: ['token'],
    token_endpoint_auth_method: 'client_secret_basic',
  })
  return { id: client_id, secret: client_secret }
}
