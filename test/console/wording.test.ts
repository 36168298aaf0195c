import { beforeAll, expect, test } from 'vitest'
import { useConsole } from '../support/console.ts'
import { addApp, post } from '../support/console-apps.ts'

const { api, admin } = useConsole()

const paths = {}
beforeAll(async () => {
  for (const type of ['web', 'spa', 'service']) paths[type] = (await addApp(admin, type)).path
  await post(admin, `${paths.web}/credentials`, 'makeKey')
  const [policy] = await api.all('/authorizationServers/default/policies')
  paths.rule = `/admin/servers/default/policies/${policy.id}/rules/~new`
})

const APP = { name: 'Shop', grantTypes: 'authorization_code', redirectUris: 'https://a.test/' }
const SERVICE = { name: 'Job', grantTypes: 'client_credentials' }
const SERVER = { name: 'Orders', audience: 'orders', profile: 'okta', signingAlgorithm: 'RS256' }
const HOOK = { name: 'Hook', url: 'https://a.test/hook', onFailure: 'deny' }
const PROVIDER = { name: 'Google', clientId: 'grantor', clientSecret: 'secret', logins: '*' }
const RULE = {
  name: 'Rule',
  who: 'all',
  grantTypesAre: 'all',
  scopesAre: 'all',
  accessTokenLifetime: '1h',
  refreshTokenIdleTimeout: '1d',
}

const saveApp = (type, page, fields) => post(admin, `${paths[type]}/${page}`, 'save', fields)
const saveMethod = (type, fields) => saveApp(type, 'credentials/method', fields)
const addProvider = (fields) =>
  post(admin, '/admin/providers/~new/google', 'create', { ...PROVIDER, ...fields })

test.each([
  [
    'Allow a wildcard in these',
    () => saveApp('web', 'settings', { ...APP, redirectUris: 'https://*.shop.a.test/' }),
  ],
  ['Signing in by redirect', () => saveApp('web', 'settings', { ...APP, redirectUris: '' })],
  ['can act in its own name', () => saveApp('spa', 'settings', { ...SERVICE, requirePkce: 'on' })],
  [
    'Add an RSA key',
    () => saveApp('service', 'settings', { ...SERVICE, idTokenEncryption: 'RSA-OAEP-256' }),
  ],
  [
    'or a long secret',
    () => saveApp('spa', 'settings', { ...APP, requirePkce: 'on', requireSignedRequests: 'on' }),
  ],
  ['Make a web app', () => saveMethod('spa', { authMethod: 'client_secret_post' })],
  ['Add a signing key', () => saveMethod('service', { authMethod: 'private_key_jwt' })],
  [
    'keys that were added here',
    () => saveMethod('web', { authMethod: 'secret', jwksUri: 'https://a.test/keys' }),
  ],
  ['with a private key', () => saveApp('service', 'api-scopes', { apiScopes: 'okta.users.read' })],
  [
    'As in the RFCs',
    () => post(admin, '/admin/servers/default', 'save', { ...SERVER, resources: 'https://a.test' }),
  ],
  [
    'as long as the access token',
    () => post(admin, paths.rule, 'save', { ...RULE, refreshTokenLifetime: '1m' }),
  ],
  ['or an OAuth token', () => post(admin, '/admin/hooks/~new', 'create', HOOK)],
  ['let people link an account', () => addProvider({ linkByEmail: 'a.test' })],
  [
    'a field of its own',
    () => addProvider({ 'profile.0.key': 'login', 'profile.0.value': 'idpuser.email' }),
  ],
])('a refusal says "%s", and names no key of the config file', async (words, send) => {
  const [, alert] = /role="alert">(.*?)<\/div>/s.exec((await send()).text)

  expect(alert).toContain(words)
  expect(alert).not.toMatch(/`|[a-z][A-Z_]/)
})
