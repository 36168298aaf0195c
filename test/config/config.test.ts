import { generateKeyPairSync } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { load, mistakesIn } from '../support/config-file.ts'

const SECRET = 'a-secret-that-is-long-enough'
const URIS = ['https://app.test/callback']
const USER = { login: 'ada@example.com' }
const CLIENT = { id: 'app', type: 'web', secret: SECRET, redirectUris: URIS }
const SERVER = { id: 'api', audience: 'api://test' }
const CLAIM = { name: 'team', token: 'access', value: 'user.team' }
const HOOK = { name: 'enrich', url: 'https://hook.test/', headers: { Authorization: SECRET } }
const OAUTH = { tokenUrl: 'https://hook.test/token', clientId: 'app', clientSecret: SECRET }
const EC_KEY = generateKeyPairSync('ec', { namedCurve: 'P-256' }).publicKey.export({
  format: 'jwk',
})

// Each makes a sound file, but for the changes that it is given.
const user = (changes) => ({ users: [{ ...USER, ...changes }] })
const client = (changes) => ({ clients: [{ ...CLIENT, ...changes }] })
const spa = (changes) => client({ type: 'spa', secret: undefined, ...changes })
const redirect = (uri = URIS[0]) => client({ redirectUris: [uri] })
const wildcard = (uri = 'https://pr-*.app.test/') =>
  client({ wildcardRedirects: true, redirectUris: [uri] })
const implicit = (changes) => client({ grantTypes: ['implicit'], ...changes })
const hook = (changes) => ({ hooks: [{ ...HOOK, ...changes }] })
const server = (changes) => ({ authorizationServers: [{ ...SERVER, ...changes }] })
const scope = (changes) => server({ scopes: [{ name: 'read', ...changes }] })
const claim = (changes) => server({ claims: [{ ...CLAIM, ...changes }] })
const filter = (groups = { equals: 'Admin' }) => claim({ value: undefined, groups })
const policy = (changes) => server({ policies: [{ name: 'All', rules: [], ...changes }] })
const rule = (changes) => policy({ rules: [{ name: 'Any', ...changes }] })
const root = (changes) => ({ ...changes })
const twice = (item) => [item, item]

const REFUSALS = [
  [user, { id: 'a b' }, 'id: Must be 1 to 64'],
  [user, { login: ' ' }, 'login: Must not be empty'],
  [user, { login: 'a\nb' }, 'login: Must not hold line breaks'],
  [user, { login: 'a\ud800' }, 'login: Must not hold'],
  [user, { login: 'a'.repeat(256) }, 'login: Must be at most 255'],
  [user, { password: '' }, 'password: Must not be empty'],
  [user, { password: 'a'.repeat(1025) }, 'password: Must be at most 1024'],
  [user, { password: 123456 }, 'password: Must be text. Put it in quotes'],
  [user, { password: 'a\0b' }, 'password: Must not hold a NUL'],
  [user, { emailVerified: 'yes' }, 'emailVerified: Must be true or false'],
  [user, { groups: 'Admin' }, 'groups: Must be a list'],
  [user, { profile: [] }, 'profile: Must be a mapping'],
  [user, { profile: { login: 'other' } }, 'profile.login: Must be left out'],
  [user, { totpSecret: '0189' }, 'totpSecret: Must be at least 16 base32'],

  [client, { id: 'a:b' }, 'id: Must be 1 to 100'],
  [client, { type: 1 }, 'type: Must be one of [web, native, spa, service]'],
  [client, { secret: undefined }, 'secret: This web client needs a secret'],
  [client, { authMethod: 'none' }, 'secret: A client with `authMethod: none` has no secret'],
  [client, { redirectUris: [] }, 'redirectUris: The grant type authorization_code needs'],
  [client, { postLogoutRedirectUris: ['javascript:1'] }, 'Uris[0]: The scheme javascript:'],
  [client, { refreshToken: { gracePeriod: '61s' } }, 'gracePeriod: Must be from 0s to 1m'],
  [client, { assignments: { users: ['nobody'] } }, 'users[0]: There is no user "nobody"'],
  [client, { groupsClaim: { name: 'iss', value: '1' } }, 'name: This claim name is reserved'],
  [client, { groupsClaim: {} }, 'groupsClaim: Give either value or groups'],
  [client, { backchannelLogoutUri: 'my.app:/out' }, 'LogoutUri: Must be an https or http URL'],
  [client, { backchannelLogoutUri: 'https://app.test/#out' }, 'Uri: Must not have a fragment'],
  [client, { frontchannelLogoutUri: 'https://*.app.test/' }, 'URL without a wildcard'],
  [client, { frontchannelLogoutUri: 'javascript:out()' }, 'LogoutUri: The scheme javascript:'],
  [client, { frontchannelLogoutUri: 'http://[::1]/' }, 'LogoutUri: Must have a host name'],
  [
    client,
    { grantTypes: ['client_credentials'], apiScopes: ['okta.users.read'] },
    'need `authMethod: private_key_jwt`',
  ],
  [client, { apiScopes: ['okta.everything'] }, '"okta.everything" is not valid here'],
  [spa, { secret: SECRET }, 'secret: A spa cannot keep a secret'],
  [spa, { authMethod: 'client_secret_post' }, 'authMethod: A spa cannot keep a secret'],
  [spa, { requirePkce: false }, 'requirePkce: A client without a secret must use PKCE'],
  [spa, { grantTypes: ['client_credentials'] }, 'grantTypes: Only a client with a secret'],
  [redirect, '/callback', 'Must be an absolute URL'],
  [redirect, 'localhost:8080/callback', 'Must be an absolute URL'],
  [redirect, 'https:app.test', 'Must be an absolute URL'],
  [redirect, 'JavaScript:alert(1)', 'The scheme javascript: is not allowed'],
  [redirect, 'data:text/html,hi', 'The scheme data: is not allowed'],
  [redirect, 'https://app.test/#', 'Must not have a fragment'],
  [redirect, 'https://me@app.test/', 'Must not hold a user name'],
  [redirect, 'https://*.app.test/', 'A wildcard needs `wildcardRedirects: true`'],
  [redirect, 'https://app.test/a b', 'Percent-encode'],
  [client, { postLogoutRedirectUris: ['https://*.app.test/'] }, 'Uris[0]: A wildcard needs'],
  [wildcard, 'http://*.app.test/', 'lowest label of an https host'],
  [wildcard, 'https://*.test/', 'lowest label of an https host'],
  [wildcard, 'https://www.*.app.test/', 'lowest label of an https host'],
  [wildcard, 'https://*-*.app.test/', 'lowest label of an https host'],
  [wildcard, 'https://www.app.test/*', 'lowest label of an https host'],
  [wildcard, 'https://*.app.test/?next=*', 'lowest label of an https host'],
  [client, { responseTypes: ['code', 'token'] }, 'Types[1]: Needs the grant type implicit'],
  [implicit, { responseTypes: ['code'] }, 'Types[0]: Needs the grant type authorization_code'],
  [implicit, { responseTypes: ['id_token token'] }, 'responseTypes[0]: Must be one of'],
  [implicit, { responseTypes: ['token'], dpop: true }, 'cannot be bound by DPoP'],
  [implicit, { redirectUris: [] }, 'redirectUris: The grant type implicit needs'],
  [client, { requireSignedRequests: true }, 'requireSignedRequests: Needs a signing key'],
  [client, { idTokenEncryption: 'RSA1_5' }, 'idTokenEncryption: "RSA1_5" is not valid'],
  [client, { idTokenEncryption: 'RSA-OAEP-256' }, 'idTokenEncryption: Needs an RSA key'],
  [client, { idTokenEncryption: 'RSA-OAEP-256', jwks: { keys: [EC_KEY] } }, 'Needs an RSA key'],

  [hook, { url: 'http://hook.test/' }, 'url: Must be an https URL'],
  [hook, { url: 'https://me:secret@hook.test/' }, 'url: Must be an https URL'],
  [hook, { headers: {} }, 'headers: A hook on another machine needs a secret'],
  [hook, { headers: { 'a b': SECRET } }, 'a b: This is not a header name'],
  [hook, { headers: { Host: SECRET } }, 'Host: Grantor sets this header itself'],
  [hook, { headers: { key: 'a\r\nb' } }, 'key: Must be printable ASCII'],
  [hook, { oauth: OAUTH }, 'Authorization: Grantor sets this header itself'],

  [server, { id: 'a/b' }, 'id: Must be 1 to 64'],
  [server, { id: 'v1' }, 'id: This id is taken by the org server'],
  [server, { id: 'org' }, 'id: This id is taken by the org server'],
  [server, { audience: undefined }, 'audience: This key is missing'],
  [server, { signingAlgorithm: 'none' }, 'signingAlgorithm: "none" is not valid here'],
  [server, { hook: 'absent' }, 'hook: There is no hook "absent"'],
  [server, { scopes: twice({ name: 'a' }) }, 'scopes[1].name: This name is used twice'],
  [server, { claims: twice(CLAIM) }, 'claims[1].name: The access token has this claim twice'],
  [server, { policies: twice({ name: 'a', rules: [] }) }, 'policies[1].name: This name is used'],
  [scope, { name: 'a b' }, 'name: Must be ASCII without spaces'],
  [scope, { name: '*' }, 'name: This scope name is reserved'],
  [scope, { name: 'okta.users.read' }, 'name: This scope name is reserved'],
  [scope, { name: '<b>' }, 'name: Must not hold both < and >'],
  [scope, { name: 'openid', optional: true }, 'optional: openid cannot be optional'],
  [claim, { name: 'iss' }, 'name: The server sets "iss"'],
  [claim, { value: undefined }, 'Give either value or groups'],
  [claim, { groups: { equals: 'Admin' } }, 'Give either value or groups'],
  [claim, { value: 'user.team +' }, 'value: At character'],
  [claim, { alwaysInclude: false }, 'alwaysInclude: Only a claim with `token: id`'],
  [claim, { scopes: ['absent'] }, 'scopes[0]: This server has no scope "absent"'],
  [claim, { name: 'sub', value: undefined, groups: { equals: 'A' } }, '`sub` needs a value'],
  [filter, {}, 'groups: Give exactly one of'],
  [filter, { equals: 'A', contains: 'B' }, 'groups: Give exactly one of'],
  [filter, { matches: '(' }, 'matches: At character'],
  [filter, { equals: 'A', limit: 0 }, 'limit: Must be at least 1'],
  [policy, { clients: [] }, 'clients: Must not be empty'],
  [policy, { rules: twice({ name: 'a' }) }, 'rules[1].name: This name is used twice'],
  [rule, { groups: [] }, 'groups: Must not be empty'],
  [rule, { scopes: ['*'] }, 'Leave the key out for all scopes'],
  [rule, { excludeUsers: ['nobody'] }, 'excludeUsers[0]: There is no user "nobody"'],
  [rule, { hook: 'absent' }, 'hook: There is no hook "absent"'],
  [rule, { grantTypes: ['refresh_token'] }, 'grantTypes: A refresh is matched by'],
  [rule, { accessTokenLifetime: 3600 }, 'accessTokenLifetime: Must be a duration with its unit'],
  [rule, { accessTokenLifetime: '1 week' }, 'accessTokenLifetime: Must be a duration'],
  [rule, { accessTokenLifetime: '2d' }, 'accessTokenLifetime: Must be from 1s to 1d'],
  [rule, { refreshTokenLifetime: '5m' }, 'refreshTokenLifetime: Must be at least accessToken'],

  [root, { users: [USER, { login: 'ÁDA@example.com' }] }, 'users[1].login: This login is used'],
  [root, { users: twice({ id: 'a', ...USER }) }, 'users[1].id: This id is used twice'],
  [root, { clients: twice(CLIENT) }, 'clients[1].id: This id is used twice'],
  [root, { hooks: twice(HOOK) }, 'hooks[1].name: This name is used twice'],
  [root, { authorizationServers: twice(SERVER) }, 'Servers[1].id: This id is used twice'],
  [root, { ...user({ login: 'App' }), ...client() }, 'clients[0].id: A user has this login or id'],
  [root, { ...user({ id: 'app' }), ...client() }, 'clients[0].id: A user has this login or id'],
  [root, { organization: { color: 'red;x' } }, 'color: Must be a colour'],
  [root, { organization: { logo: 'http://cdn.test/a.png' } }, 'logo: Must be an https URL'],
  [root, { organization: { logo: 'logo.html' } }, 'logo: The file must end in one of'],
  [root, { organization: { logo: 'absent.png' } }, 'absent.png: There is no such file'],
  [root, { sessions: { lifetime: '0s' } }, 'lifetime: Must be from 1s'],
].map(([make, changes, message]) => ({ kind: make.name, make, changes, message }))

test.each(REFUSALS)('$kind: $message', async ({ make, changes, message }) => {
  const mistakes = await mistakesIn(make(changes))
  expect(mistakes).toMatch(/^grantor\.yaml:\d+:\d+: \w+[.[]/)
  expect(mistakes).toContain(message)
  await expect(load(make())).resolves.toBeDefined()
})

test('implicit tokens for a plain http address beyond this machine get a warning', async () => {
  const redirectUris = [...URIS, 'http://localhost:3000/', 'my.app:/done', 'http://app.test/']

  expect((await load(implicit({ redirectUris }))).warnings).toEqual([
    expect.stringContaining('redirectUris[3]: The implicit grant sends tokens here'),
  ])
  expect((await load(client({ redirectUris }))).warnings).toEqual([])
})

test('a back-channel logout URI on this machine gets a warning until it is allowed', async () => {
  const local = client({ backchannelLogoutUri: 'http://localhost:3000/out' })

  expect((await load(local)).warnings).toEqual([expect.stringContaining('`outbound.allow`')])
  expect((await load({ ...local, outbound: { allow: ['localhost'] } })).warnings).toEqual([])
})

describe('what a file leaves out', () => {
  test.each([
    ['service', SECRET, ['client_credentials'], false, false],
    ['web', SECRET, ['authorization_code', 'refresh_token'], false, false],
    ['native', undefined, ['authorization_code', 'refresh_token'], true, false],
    ['spa', undefined, ['authorization_code', 'refresh_token'], true, true],
  ])('follows from the type %s', async (type, secret, grantTypes, requirePkce, rotate) => {
    const { data } = await load(client({ type, secret }))
    expect(data.clients[0]).toMatchObject({
      grantTypes,
      requirePkce,
      refreshToken: { rotate },
      consent: 'trusted',
      assignments: { groups: ['Everyone'] },
    })
  })

  test('includes the default server, which always exists', async () => {
    const { data } = await load(server())
    expect(data.authorizationServers).toMatchObject([
      { id: 'api', profile: 'okta', signingAlgorithm: 'RS256' },
      { id: 'default', audience: 'api://default' },
    ])
  })

  test('may be everything under a section', async () => {
    expect((await load('users:\nclients:\n')).data).toMatchObject({ users: [], clients: [] })
  })
})

test('a logo file is read with the config', async () => {
  const { settings } = await load({ organization: { logo: 'a.svg' } }, { 'a.svg': '<svg/>' })
  expect(settings.organization.logo).toEqual({ mediaType: 'image/svg+xml', base64: btoa('<svg/>') })
})
