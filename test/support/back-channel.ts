import { ADA, BEN, example } from './example.ts'

/** A public client whose refresh tokens don't rotate by its own setting. */
export const NATIVE = { id: 'native', type: 'native', redirectUris: ['http://127.0.0.1/callback'] }

/** A second confidential client, which may use every grant. */
export const PORTAL = {
  id: 'portal',
  type: 'web',
  secret: 'portal-test-secret-0123456789abcdef',
  grantTypes: ['authorization_code', 'refresh_token', 'client_credentials'],
  redirectUris: ['https://portal.test/callback'],
}

/** The example with two more clients, and quicker to start: two users, and no RSA keys to make. */
export function quickExample(edit = (_config) => {}) {
  return example((config) => {
    config.users = structuredClone([ADA, BEN])
    config.clients.push(...structuredClone([NATIVE, PORTAL]))
    for (const server of config.authorizationServers) server.signingAlgorithm = 'ES256'
    edit(config)
  })
}

/** A response in short: `200`, or `400 invalid_grant`. An error must come with a description. */
export function outcome({ status, body }) {
  if (body?.error === undefined) return String(status)
  return `${status} ${body.error}${body.error_description ? '' : ' without a description'}`
}

/** Whether introspection calls each token active. */
export function activity(issuer, client, ...tokens) {
  return Promise.all(tokens.map(async (token) => (await issuer.introspect(client, token)).active))
}
