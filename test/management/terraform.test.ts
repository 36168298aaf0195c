import { describe, expect, test } from 'vitest'
import { createApiClient } from '../support/apps.ts'
import { assertionBy, clientKey } from '../support/client-keys.ts'
import { dpopKey, provingCaller } from '../support/dpop-caller.ts'
import { API_TOKEN, useManagedGrantor } from '../support/management.ts'
import { rawRequest } from '../support/raw-request.ts'
import { oidcBody, withChanges } from './idps/bodies.ts'

// The calls of Okta's Terraform provider 6.12, by its source. The provider itself does not run here.

const { grantor, api } = useManagedGrantor()

/** With `http_proxy` the provider sends a whole URL as the target, and drops its port. */
async function sendAsToProxy(method, path, body, headers = { authorization: `SSWS ${API_TOKEN}` }) {
  const answer = await rawRequest(grantor.url, {
    method,
    path: `http://localhost${/^\/(oauth2|\.well-known)\//.test(path) ? '' : '/api/v1'}${path}`,
    headers: {
      host: 'localhost',
      'proxy-authorization': 'Basic Og==',
      'content-type': 'application/json',
      ...headers,
    },
    body: body && `${JSON.stringify(body)}\n`,
  })
  return { ...answer, body: answer.text && JSON.parse(answer.text) }
}

async function call(method, path, body) {
  const answer = await sendAsToProxy(method, path, body)
  if (answer.status < 300) return answer.body
  throw new Error(`${method} ${path}: ${answer.status} ${answer.text}`)
}

/** Each write is read back, and a value that differs would be a change in every later plan. */
async function write(method, path, body, expected = body) {
  const { id } = await call(method, path, body)
  const self = method === 'POST' ? `${path.split('?')[0]}/${id}` : path
  expect(await call('GET', self)).toMatchObject(expected)
  return { id, self, body }
}

const create = (path, body, expected) => write('POST', path, body, expected)

/** `changes` are by dotted paths. The provider always sends the whole object. */
function update({ self, body }, changes, expected) {
  return write('PUT', self, withChanges(body, changes), expected)
}

async function destroy({ self }, { deactivates = false } = {}) {
  if (deactivates) await call('POST', `${self}/lifecycle/deactivate`)
  await call('DELETE', self)
  expect((await sendAsToProxy('GET', self)).status).toBe(404)
}

const createGroup = (name) => create('/groups', { profile: { name, description: 'By Terraform' } })

const createServer = (name) =>
  create('/authorizationServers', {
    name,
    description: 'Orders',
    audiences: ['api://shop'],
    issuerMode: 'ORG_URL',
    credentials: { signing: { rotationMode: 'AUTO' } },
  })

describe('at the start', () => {
  test('it learns who it is, and that there are no authentication policies', async () => {
    expect(await call('GET', '/users/me')).toMatchObject({ status: 'ACTIVE' })
    expect(await call('GET', '/.well-known/okta-organization')).toMatchObject({
      pipeline: 'v1',
      _links: { organization: { href: grantor.url } },
    })
  })

  test('it gets a token with every parameter in the query, and the log shows only the path', async () => {
    const client = await createApiClient(grantor, api, ['okta.groups.read'])
    const proof = await assertionBy(grantor, client, client.key, {
      aud: `${grantor.url}/oauth2/v1/token`,
    })
    const query = new URLSearchParams({
      grant_type: 'client_credentials',
      scope: 'okta.groups.read',
      ...proof,
    })
    const form = { 'content-type': 'application/x-www-form-urlencoded' }

    const { body } = await sendAsToProxy('POST', `/oauth2/v1/token?${query}`, undefined, form)
    const bearer = { authorization: `Bearer ${body.access_token}` }

    expect((await sendAsToProxy('GET', '/groups', undefined, bearer)).status).toBe(200)
    expect(grantor.requests.map(({ path }) => path)).toContain('/oauth2/v1/token')
  })

  test.each([
    ['with its port', () => grantor.url, undefined],
    ['without its port', () => 'http://localhost', 'invalid_dpop_proof'],
  ])('a DPoP proof that names the URL %s is held to the real one', async (_, origin, error) => {
    const client = await createApiClient(grantor, api, ['okta.groups.read'])
    await update(
      { self: client.path, body: client.app },
      { 'settings.oauthClient.dpop_bound_access_tokens': true },
      {},
    )
    const assertion = await assertionBy(grantor, client, client.key, { aud: grantor.url })
    const query = new URLSearchParams({
      grant_type: 'client_credentials',
      scope: 'okta.groups.read',
      ...assertion,
    })
    const htu = `${origin()}/oauth2/v1/token`
    const dpop = await provingCaller(grantor, await dpopKey(), 'org').prove('token', { htu })

    const { body } = await sendAsToProxy('POST', `/oauth2/v1/token?${query}`, undefined, { dpop })

    expect([body.error, body.token_type]).toEqual([error, error ? undefined : 'DPoP'])
  })

  test.each([
    '/policies?type=ACCESS_POLICY',
    '/eventHooks',
    '/groups/rules/0pr1',
    '/apps/0oa1/logo',
  ])('%s, which Grantor lacks, gets a status that is not retried', async (path) => {
    expect((await sendAsToProxy('GET', path)).status).toBe(404)
  })
})

test('okta_auth_server, with its scope, claims, policy and rules', async () => {
  const server = await createServer('Shop')
  await update(server, { 'credentials.signing.rotationMode': 'MANUAL' })
  const found = await call('GET', '/authorizationServers?limit=200&q=Shop')
  expect(found).toMatchObject([{ id: server.id, default: false }])

  const scope = await create(`${server.self}/scopes`, {
    name: 'orders:read',
    consent: 'IMPLICIT',
    metadataPublish: 'ALL_CLIENTS',
    default: false,
    optional: false,
  })
  await update(scope, { consent: 'REQUIRED', displayName: 'See your orders', optional: true })

  const claim = await create(`${server.self}/claims`, {
    name: 'unit',
    status: 'ACTIVE',
    claimType: 'IDENTITY',
    valueType: 'EXPRESSION',
    value: 'user.department',
    alwaysIncludeInToken: true,
    conditions: {},
  })
  const filter = { valueType: 'GROUPS', group_filter_type: 'REGEX', value: '.*' }
  await update(claim, { ...filter, status: 'INACTIVE', 'conditions.scopes': ['orders:read'] })

  const policy = await create(`${server.self}/policies`, {
    type: 'OAUTH_AUTHORIZATION_POLICY',
    name: 'All',
    description: 'Every app',
    status: 'ACTIVE',
    priority: 1,
    conditions: { clients: { include: ['ALL_CLIENTS'] } },
  })
  await update(policy, { status: 'INACTIVE' })
  await call('POST', `${policy.self}/lifecycle/deactivate`)

  const token = {
    accessTokenLifetimeMinutes: 60,
    refreshTokenLifetimeMinutes: 0,
    refreshTokenWindowMinutes: 10080,
  }
  const rule = await create(`${policy.self}/rules`, {
    type: 'RESOURCE_ACCESS',
    name: 'Services',
    status: 'ACTIVE',
    priority: 1,
    actions: { token },
    conditions: {
      grantTypes: { include: ['client_credentials'] },
      people: { groups: {}, users: {} },
      scopes: {},
    },
  })
  const nobody = { include: [], exclude: [] }
  expect((await call('GET', rule.self)).conditions).toMatchObject({
    people: { groups: nobody, users: nobody },
    scopes: { include: [] },
  })
  const [everyone] = await call('GET', '/groups?q=Everyone')
  for (const group of [everyone.id, 'EVERYONE']) {
    await update(rule, {
      'conditions.people.groups.include': [group],
      'conditions.grantTypes.include': ['password', 'authorization_code', 'implicit'],
      'conditions.scopes.include': ['*'],
      'actions.token.refreshTokenLifetimeMinutes': 20160,
    })
  }

  for (const part of [rule, policy, claim, scope]) await destroy(part)
  await destroy(server, { deactivates: true })
})

test('okta_auth_server_default and okta_auth_server_claim_default', async () => {
  const self = '/authorizationServers/default'
  const { issuerMode, credentials, name } = await call('GET', self)
  const changes = { description: 'For all apps', audiences: ['api://all'] }
  const signing = { ...credentials.signing, rotationMode: 'MANUAL' }
  await write(
    'PUT',
    self,
    { name, ...changes, credentials: { signing } },
    { ...changes, issuerMode, default: true },
  )

  const claims = await call('GET', `${self}/claims`)
  for (const [wanted, change] of [
    ['sub', { value: 'user.email' }],
    ['locale', { alwaysIncludeInToken: true }],
  ]) {
    const body = claims.find((claim) => claim.name === wanted)
    await update({ self: `${self}/claims/${body.id}`, body }, change, change)
  }
})

describe('okta_app_oauth', () => {
  const APP = {
    name: 'oidc_client',
    signOnMode: 'OPENID_CONNECT',
    label: 'Till',
    accessibility: {},
    visibility: { hide: { iOS: true, web: true } },
    credentials: {
      oauthClient: {
        autoKeyRotation: true,
        pkce_required: false,
        token_endpoint_auth_method: 'client_secret_basic',
      },
      userNameTemplate: { template: '${source.login}', type: 'BUILT_IN' },
    },
    settings: {
      notes: {},
      oauthClient: {
        application_type: 'web',
        consent_method: 'TRUSTED',
        grant_types: ['authorization_code'],
        response_types: ['code'],
        redirect_uris: ['https://till.example/callback'],
        idp_initiated_login: { default_scope: [], mode: 'DISABLED' },
        issuer_mode: 'ORG_URL',
        network: { connection: 'ANYWHERE' },
        wildcard_redirect: 'DISABLED',
      },
    },
  }

  async function createApp(changes = {}) {
    const app = await create('/apps?activate=true', withChanges(APP, changes))
    const groupsClaim = `/internal${app.self}/settings/oauth/idToken`
    await call('POST', groupsClaim, { issuerMode: 'ORG_URL' })
    expect(await call('GET', groupsClaim)).not.toHaveProperty('name')
    return app
  }

  test.each([
    ['web', 'client_secret_basic', {}],
    ['browser', 'none', { 'credentials.oauthClient.pkce_required': true }],
    ['native', 'none', { 'credentials.oauthClient.pkce_required': true }],
    [
      'service',
      'client_secret_post',
      {
        'settings.oauthClient.grant_types': ['client_credentials'],
        'settings.oauthClient.response_types': ['token'],
        'settings.oauthClient.redirect_uris': [],
      },
    ],
  ])('of the type %s', async (type, method, changes) => {
    const app = await createApp({
      'settings.oauthClient.application_type': type,
      'credentials.oauthClient.token_endpoint_auth_method': method,
      ...changes,
    })
    // It would be read as a change to `refresh_token_leeway`.
    expect((await call('GET', app.self)).settings.oauthClient).not.toHaveProperty('refresh_token')
    await call('POST', `${app.self}/lifecycle/deactivate`)
    await update(app, { label: 'Renamed', 'settings.notes.admin': 'Ask Ann' })

    await destroy(app, { deactivates: true })
  })

  test.each(['ES256', 'ES384', 'ES512'])(
    'with a key for %s, which comes without its curve',
    async (alg) => {
      const key = clientKey('first', alg)
      const { crv, ...jwk } = key.jwk
      const app = await createApp({
        'credentials.oauthClient.token_endpoint_auth_method': 'private_key_jwt',
        'settings.oauthClient.jwks': { keys: [jwk] },
      })

      const proof = await assertionBy(grantor, app, key)
      expect(
        (await grantor.at().post('introspect', undefined, { token: 'any', ...proof })).status,
      ).toBe(200)
    },
  )

  test('with a redirect URI, a scope, a role and assignments, found by its data source', async () => {
    const app = await createApp({ label: 'Found' })
    const uris = { redirect_uris: ['https://till.example/callback', 'https://till.example/other'] }
    await update(
      { ...app, body: await call('GET', app.self) },
      { 'settings.oauthClient.redirect_uris': uris.redirect_uris },
      { settings: { oauthClient: uris } },
    )
    const grant = await create(`${app.self}/grants`, {
      issuer: grantor.url,
      scopeId: 'okta.users.read',
    })
    const role = await create(`/oauth2/v1/clients/${app.id}/roles`, { type: 'READ_ONLY_ADMIN' })
    const group = await write('PUT', `${app.self}/groups/${(await createGroup('Tellers')).id}`, {
      priority: 1,
      profile: {},
    })
    const userName = 'teller@example.com'
    const { id } = await create('/users', { profile: { login: userName } })
    const assignment = { id, scope: 'USER', profile: {}, credentials: { userName } }
    const user = await create(
      `${app.self}/users`,
      withChanges(assignment, { 'credentials.password': {} }),
      assignment,
    )

    const search = new URLSearchParams({ q: 'Found', filter: 'status eq "ACTIVE"', limit: 1 })
    expect(await call('GET', `/apps?${search}`)).toMatchObject([{ id: app.id }])
    expect(await call('GET', `${app.self}/credentials/secrets`)).toMatchObject([
      { client_secret: expect.any(String) },
    ])

    for (const part of [user, group, role, grant]) await destroy(part)
    await destroy(app, { deactivates: true })
  })
})

test('okta_user, okta_group and their memberships', async () => {
  const login = 'ann@example.com'
  const profile = { login, email: login, firstName: 'Ann', lastName: 'Lee', shoeSize: 39 }
  const body = { profile: { ...profile, postalAddress: null }, credentials: { password: {} } }
  const user = await create('/users?activate=false', body, { profile, status: 'STAGED' })
  const [first, second] = [{ value: 'plum kettle orbit 7' }, { value: 'another long phrase 8' }]
  await write('PUT', user.self, { profile: { ...profile, title: 'Buyer' } })
  await write(
    'PUT',
    user.self,
    { credentials: { password: first } },
    { profile: { title: 'Buyer' } },
  )
  await call('POST', `${user.self}/lifecycle/activate`)
  await call('POST', `${user.self}/credentials/change_password`, {
    oldPassword: first,
    newPassword: second,
  })
  await call('POST', `${user.self}/lifecycle/suspend`)
  expect((await call('GET', user.self)).transitioningToStatus).toBeFalsy()

  const group = await createGroup('Buyers')
  await update(group, { 'profile.name': 'Purchasing' })
  await call('PUT', `${group.self}/users/${user.id}`)
  expect(await call('GET', `${group.self}/users?limit=200`)).toMatchObject([{ id: user.id }])

  const search = new URLSearchParams({ search: `profile.login eq "${login}"`, limit: 1 })
  expect(await call('GET', `/users?${search}`)).toMatchObject([
    { id: user.id, status: 'SUSPENDED' },
  ])
  expect(await call('GET', `${user.self}/roles`)).toEqual([])
  expect((await call('GET', `${user.self}/groups`)).map(({ id }) => id)).toContain(group.id)

  await call('DELETE', `${group.self}/users/${user.id}`)
  await destroy(group)
  await call('DELETE', user.self)
  await destroy(user)
})

test('okta_idp_oidc', async () => {
  const body = oidcBody('https://idp.test', { status: 'ACTIVE', 'policy.trustClaims': false })
  const { trustClaims, ...policy } = body.policy
  const provider = await create('/idps', body, { ...body, policy })
  const [mapping] = await call('GET', `/mappings?limit=200&sourceId=${provider.id}`)
  expect((await call('GET', `/mappings/${mapping.id}`)).target.id).toEqual(expect.any(String))
  await update(provider, { name: 'Renamed' }, { name: 'Renamed' })

  await destroy(provider, { deactivates: true })
})

test.each([
  ['policy.accountLink.action', 'AUTO', 'Use DISABLED'],
  ['protocol.algorithms.request.signature.scope', 'REQUEST', "Set the request's scope to NONE"],
])("okta_idp_oidc's default for %s is refused, with what to set", async (member, value, advice) => {
  const body = oidcBody('https://idp.test', { [member]: value })

  await expect(call('POST', '/idps', body)).rejects.toThrow(advice)
})

test('okta_inline_hook and okta_trusted_origin', async () => {
  const authScheme = { type: 'HEADER', key: 'Authorization' }
  const config = { uri: 'https://hook.test/', method: 'POST', authScheme }
  const shown = {
    name: 'Enrich',
    status: 'ACTIVE',
    type: 'com.okta.oauth2.tokens.transform',
    version: '1.0.0',
    channel: { type: 'HTTP', version: '1.0.0', config },
  }
  const secret = { 'channel.config.authScheme.value': 'a-secret' }
  const hook = await create('/inlineHooks', withChanges(shown, secret), shown)
  await update(hook, { name: 'Renamed' }, { ...shown, name: 'Renamed' })
  await destroy(hook, { deactivates: true })

  const origin = await create('/trustedOrigins', {
    name: 'Shop',
    origin: 'https://shop.example',
    scopes: [{ type: 'CORS' }],
  })
  await update(origin, { scopes: [{ type: 'CORS' }, { type: 'REDIRECT' }] })
  await destroy(origin, { deactivates: true })
})
