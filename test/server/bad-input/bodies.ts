import { randomUUID } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { oidcBody } from '../../management/idps/bodies.ts'
import { CALLBACK, webApp } from '../../support/apps.ts'
import { clientKey } from '../../support/client-keys.ts'
import { totpCode } from '../../support/factors.ts'
import { claimBody, policyBody, ruleBody, serverBody } from '../../support/managed-servers.ts'
import { NEW_PASSWORD } from '../../support/self-service.ts'

export const PASSWORD = 'a-password-of-the-walk'
export const SECRET = 'a-secret-of-the-walk-0123456789abcdef'
const CERTIFICATE = readFileSync(
  new URL('../../fixtures/partner-certificate.pem', import.meta.url),
  'utf8',
)

export const word = () => `w${randomUUID().slice(0, 13).replace('-', '')}`

function user() {
  const login = `${word()}@example.com`
  const profile = { login, email: login, firstName: 'Wal', lastName: 'Ker', floor: 3 }
  return { profile, credentials: { password: { value: PASSWORD } } }
}

const hook = ({ site }) => ({
  name: word(),
  type: 'com.okta.oauth2.tokens.transform',
  version: '1.0.0',
  channel: {
    type: 'HTTP',
    version: '1.0.0',
    config: {
      uri: `${site}/hook`,
      headers: [{ key: 'X-Team', value: 'blue' }],
      authScheme: { type: 'HEADER', key: 'Authorization', value: SECRET },
    },
  },
})

async function passCode(world, factor) {
  const { sharedSecret } = (await world.get(factor))._embedded.activation
  // A code is good once.
  world.grantor.advance('30s')
  return { passCode: totpCode(world.grantor, sharedSecret) }
}

/** Sound bodies of the management API, by the last word of an operation's path or by its id. */
export const BODIES = {
  'api-tokens': () => ({ name: word(), access: 'full' }),
  apps: () => webApp({ label: word(), oauthClient: { consent_method: 'REQUIRED' } }),
  clients: () => ({ client_name: word(), application_type: 'web', redirect_uris: [CALLBACK] }),
  secrets: () => ({ client_secret: SECRET }),
  jwks: () => ({ ...clientKey(word()).jwk, use: 'sig' }),
  grants: ({ grantor }) => ({ issuer: grantor.url, scopeId: 'okta.users.read' }),
  idToken: () => ({ name: 'groups', value: '.*', valueType: 'GROUPS', groupFilterType: 'REGEX' }),
  roles: () => ({ type: 'SUPER_ADMIN' }),
  authorizationServers: () => serverBody({ name: word(), grantor: { signingAlgorithm: 'ES256' } }),
  scopes: () => ({ name: word() }),
  claims: () => claimBody({ name: word() }),
  policies: () => policyBody({ name: word() }),
  rules: () => ruleBody({}, { name: word() }),
  rotate: async (world) => ({ server: await world.id('server'), force: true }),
  dropAll: async (world) => ({ server: await world.id('server') }),
  keyRotate: () => ({ use: 'sig' }),
  associatedServers: () => ({ trusted: ['default'] }),
  idps: ({ site }) => oidcBody(site),
  keys: () => ({ x5c: [CERTIFICATE.replaceAll(/-.*-|\s/g, '')] }),
  inlineHooks: hook,
  execute: () => ({ data: {} }),
  trustedOrigins: () => ({
    name: word(),
    origin: `https://${word()}.test`,
    scopes: [{ type: 'CORS' }],
  }),
  users: user,
  groups: () => ({ profile: { name: word(), description: 'Walkers' } }),
  factors: () => ({ factorType: 'token:software:totp', provider: 'OKTA' }),
  change_password: () => ({
    oldPassword: { value: PASSWORD },
    newPassword: { value: NEW_PASSWORD },
  }),
  activateFactor: (world) => passCode(world, 'newFactor'),
  verifyFactor: (world) => passCode(world, 'factor'),
  assignUserToApplication: async (world) => ({ id: await world.id('user') }),
  updateApplicationUser: () => ({ scope: 'USER' }),
  assignGroupToApplication: () => ({ priority: 0 }),
  updateUserProfile: () => ({
    definitions: { custom: { id: '#custom', properties: { floor: { type: 'string' } } } },
  }),
  linkUserToIdentityProvider: () => ({ externalId: word() }),
}
