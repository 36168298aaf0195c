import { Client } from '@okta/okta-sdk-nodejs'
import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { CALLBACK, createApp, serviceApp, webApp } from '../../support/apps.ts'
import { clientKey } from '../../support/client-keys.ts'
import { ADA, example, SERVICE, WEB_APP } from '../../support/example.ts'
import { API_TOKEN, refusalOf, useManagedGrantor } from '../../support/management.ts'
import { send, UserAgent } from '../../support/user-agent.ts'

const { grantor, api } = useManagedGrantor(example())
const browser = new UserAgent()
const OPEN = { settings: { implicitAssignment: true } }
const ask = (client) => grantor.at().clientCredentials(client, 'weather:read')

test("Okta's SDK takes an app through its life", async () => {
  const sdk = new Client({ orgUrl: grantor.url, token: API_TOKEN, cacheMiddleware: null })
  const { applicationApi: apps, applicationSSOPublicKeysApi: credentials } = sdk
  const app = await apps.createApplication({ application: serviceApp() })
  const appId = app.id
  const client = { id: appId, secret: app.credentials.oauthClient.client_secret }
  const token = (await ask(client)).body.access_token
  expect(client).toEqual({
    id: expect.stringMatching(/^0oa\w{17}$/),
    secret: expect.stringMatching(/^[\w-]{64}$/),
  })

  const read = await apps.getApplication({ appId })
  expect(read.credentials.oauthClient.client_secret).toBeUndefined()
  await apps.replaceApplication({ appId, application: Object.assign(read, { label: 'Renamed' }) })
  const { value: listed } = await (await apps.listApplications({ q: 'renamed' })).next()
  expect(listed.id).toBe(appId)
  const second = await credentials.createOAuth2ClientSecret({ appId })
  expect((await ask({ id: appId, secret: second.client_secret })).status).toBe(200)
  await credentials.addJwk({ appId, addJwkRequest: clientKey('one').jwk })
  expect(await credentials.listJwk({ appId })).toMatchObject({ keys: [{ kid: 'one' }] })

  await expect(apps.deleteApplication({ appId })).rejects.toMatchObject({ errorCode: 'E0000056' })
  expect((await grantor.at().introspect(WEB_APP, token)).active).toBe(true)
  await apps.deactivateApplication({ appId })
  expect((await grantor.at().introspect(WEB_APP, token)).active).toBe(false)
  expect((await ask(client)).status).toBe(401)

  await apps.activateApplication({ appId })
  expect((await ask(client)).status).toBe(200)
  expect((await grantor.at().introspect(WEB_APP, token)).active).toBe(false)

  await apps.deactivateApplication({ appId })
  await apps.deleteApplication({ appId })
  await expect(apps.getApplication({ appId })).rejects.toMatchObject({ errorCode: 'E0000007' })
  const types = (await grantor.events({ clientId: appId })).map(({ eventType }) => eventType)
  for (const action of ['create', 'update', 'deactivate', 'activate', 'delete']) {
    expect(types).toContain(`app.oauth2.client.lifecycle.${action}`)
  }
})

test('an app can be made inactive, with an id and a secret of its own', async () => {
  const client = { id: 'chosen-id', secret: 'a secret of my own' }
  const body = serviceApp({ credentials: { client_id: client.id, client_secret: client.secret } })

  expect(await api.ok('POST', '/apps?activate=false', body)).toMatchObject({ status: 'INACTIVE' })
  expect((await ask(client)).status).toBe(401)
  await api.ok('POST', '/apps/chosen-id/lifecycle/activate')
  expect((await ask(client)).status).toBe(200)
})

describe("as Terraform's provider calls it", () => {
  const sent = webApp({
    profile: { tier: 'gold' },
    accessibility: { selfService: false },
    visibility: { autoSubmitToolbar: true, hide: { iOS: false, web: true } },
    credentials: {
      autoKeyRotation: false,
      pkce_required: true,
      token_endpoint_auth_method: 'client_secret_post',
    },
    settings: { app: {}, implicitAssignment: false, notes: { admin: 'Ask Ann', enduser: null } },
    oauthClient: {
      grant_types: ['client_credentials', 'authorization_code', 'refresh_token'],
      response_types: ['token', 'code'],
      post_logout_redirect_uris: ['https://*.app.example/'],
      wildcard_redirect: 'SUBDOMAIN',
      consent_method: 'REQUIRED',
      issuer_mode: 'DYNAMIC',
      client_uri: 'https://app.example',
      tos_uri: 'https://app.example/terms',
      idp_initiated_login: { mode: 'SPEC', default_scope: ['openid'] },
      refresh_token: { rotation_type: 'ROTATE', leeway: 0 },
      participate_slo: false,
      frontchannel_logout_uri: 'https://app.example/out',
    },
  })

  test('every value is read back, and sending it back changes nothing', async () => {
    const { path, secret } = await createApp(api, sent)
    const read = await api.ok('GET', path)
    expect(read).toMatchObject(sent)

    grantor.advance('1s')
    const again = await api.ok('PUT', path, read)
    expect(again.credentials.oauthClient.client_secret).toBe(secret)
    const settled = await api.ok('GET', path)
    expect({ ...settled, lastUpdated: read.lastUpdated }).toEqual(read)
  })

  test('`token` among the response types does not open the implicit flow', async () => {
    const client = await createApp(api, sent)
    const page = await browser.open(grantor.at().authorizeUrl(client, { response_type: 'token' }))

    expect(page.callback.hash).toMatch(/error=(unauthorized_client|unsupported_response_type)/)
  })

  test('the groups claim shows in the next ID token of the org server', async () => {
    const client = await createApp(api, webApp(OPEN))
    const path = `/internal${client.path}/settings/oauth/idToken`
    const claimAfter = async (claim) => {
      await api.ok('POST', path, claim)
      await api.ok('PUT', client.path, client.app)
      expect(await api.ok('GET', path)).toMatchObject({ ...claim, audience: client.id })
      const tokens = await grantor.at('org').tokens({ client, browser, scope: 'openid groups' })
      return decodeJwt(tokens.id_token).teams
    }
    const filter = { name: 'teams', valueType: 'GROUPS', groupFilterType: 'STARTS_WITH' }

    expect(await claimAfter({ ...filter, value: 'Every' })).toEqual(['Everyone'])
    const expression = { name: 'teams', valueType: 'EXPRESSION', value: 'user.login' }
    expect(await claimAfter(expression)).toBe(ADA.login)
    expect(await claimAfter({ issuerMode: 'ORG_URL' })).toBeUndefined()
    for (const bad of [
      { ...expression, value: 'user.(' },
      { ...expression, name: 'iss' },
      { ...filter, value: 'x', groupFilterType: null },
      { name: 'teams' },
    ]) {
      expect(refusalOf(await api.post(path, bad))).toMatch(/^400 E0000001/)
    }
  })

  test('the organization is a Classic one, and a logo is refused by name', async () => {
    const { body } = await send(`${grantor.url}/.well-known/okta-organization`)
    expect(body).toMatchObject({ id: expect.stringMatching(/^00o/), pipeline: 'v1' })

    const upload = new FormData()
    upload.set('file', new Blob([Buffer.from([0x89, 0x50, 0, 0xff])]), 'logo.png')
    const answer = await send(`${grantor.url}/api/v1/apps/${WEB_APP.id}/logo`, {
      method: 'POST',
      headers: { authorization: api.authorization },
      body: upload,
    })
    expect(refusalOf(answer)).toMatch(/^404 E0000007 .*does not implement .*\/logo/)
  })
})

describe('a PUT', () => {
  test('shows in the next authorization', async () => {
    const client = await createApp(api, webApp(OPEN))
    const moved = { ...client, redirectUris: [`${CALLBACK}/new`] }
    const oauthClient = { redirect_uris: moved.redirectUris }
    await api.ok('PUT', client.path, webApp({ ...OPEN, oauthClient }))

    expect((await browser.open(grantor.at().authorizeUrl(client))).status).toBe(400)
    expect(await grantor.at().tokens({ client: moved, browser })).toHaveProperty('id_token')
  })

  test("keeps Grantor's own settings unless it names them", async () => {
    const own = { requirePushedRequests: true, backchannelLogoutUri: 'https://app.example/out' }
    const client = await createApp(api, webApp({ grantor: own }))

    expect((await api.ok('PUT', client.path, webApp())).grantor).toMatchObject(own)
    expect((await browser.open(grantor.at().authorizeUrl(client))).params.error).toBeDefined()
    const cleared = { requirePushedRequests: false, backchannelLogoutUri: null }
    const { grantor: after } = await api.ok('PUT', client.path, webApp({ grantor: cleared }))
    expect(after).toMatchObject(cleared)
  })

  test('drops and makes secrets as the method needs, and cannot change the id', async () => {
    const { path, secret } = await createApp(api)
    const secretWith = async (token_endpoint_auth_method) => {
      const body = webApp({ credentials: { token_endpoint_auth_method } })
      return (await api.ok('PUT', path, body)).credentials.oauthClient.client_secret
    }

    expect(await secretWith('client_secret_jwt')).toBe(secret)
    expect(await secretWith('none')).toBeUndefined()
    expect(await secretWith('client_secret_basic')).toMatch(new RegExp(`^(?!${secret}).{64}$`))
    const renamed = await api.put(path, webApp({ credentials: { client_id: 'another-id' } }))
    expect(refusalOf(renamed)).toContain('client_id: It cannot be changed')
  })
})

const { jwk } = clientKey('twice')
test.each([
  [{ signOnMode: 'SAML_2_0' }, 'signOnMode: Grantor implements only OPENID_CONNECT'],
  [{ label: '' }, 'label: Must not be empty'],
  [{ accessibility: { selfService: true } }, 'selfService: Grantor implements only false'],
  [{ grantor: { requireSecondFactors: true } }, 'grantor.requireSecondFactors'],
  [{ settings: { inlineHookId: 'cal1' } }, 'inlineHookId: Grantor does not implement'],
  [{ oauthClient: { network: { connection: 'ZONE', include: ['z'] } } }, 'only ANYWHERE'],
  [{ oauthClient: { subject_type: 'pairwise' } }, 'only public'],
  [{ oauthClient: { request_object_signing_alg: 'RS256' } }, 'does not implement'],
  [{ oauthClient: { grant_types: ['interaction_code'] } }, 'grant_types.0: "interaction_code"'],
  [{ oauthClient: { redirect_uris: ['javascript:1'] } }, 'redirect_uris.0: The scheme'],
  [{ oauthClient: { client_uri: 'javascript:1' } }, 'client_uri: Must be an https'],
  [{ oauthClient: { response_types: ['id_token'] } }, 'response_types.0: Needs the grant'],
  [{ oauthClient: { jwks: { keys: [jwk, jwk] } } }, 'its own kid'],
  [{ oauthClient: { jwks: { keys: [{ ...jwk, status: 'INACTIVE' }] } } }, 'only active keys'],
  [{ credentials: { token_endpoint_auth_method: 'private_key_jwt' } }, 'needs a signing key'],
  [{ credentials: { token_endpoint_auth_method: 'none', pkce_required: false } }, 'must use PKCE'],
  [{ credentials: { client_secret: 'short' } }, 'client_secret: Must be 14 to 100'],
  [{ credentials: { client_id: 'ALL_CLIENTS' } }, 'client_id: In a policy'],
  [{ credentials: { client_id: SERVICE.id } }, 'client_id: There is already a client'],
])('an app is refused for %j', async (changes, cause) => {
  const refusal = refusalOf(await api.post('/apps', webApp(changes)))

  expect(refusal).toMatch(/^400 E0000001/)
  expect(refusal).toContain(cause)
})

test('an app of the config file says so, and refuses every change', async () => {
  const path = `/apps/${SERVICE.id}`
  const app = await api.ok('GET', path)
  const [secret] = await api.ok('GET', `${path}/credentials/secrets`)
  const [everyone] = await api.ok('GET', `${path}/groups`)
  const [user] = await api.ok('GET', `${path}/users`)
  expect(app.managedBy).toBe('config')

  for (const [method, target, body] of [
    ['PUT', path, app],
    ['DELETE', path],
    ['POST', `${path}/lifecycle/deactivate`],
    ['POST', `${path}/users`, { id: user.id }],
    ['DELETE', `${path}/users/${user.id}`],
    ['PUT', `${path}/groups/${everyone.id}`, {}],
    ['DELETE', `${path}/groups/${everyone.id}`],
    ['POST', `${path}/credentials/secrets`, {}],
    ['POST', `${path}/credentials/secrets/${secret.id}/lifecycle/deactivate`],
    ['DELETE', `${path}/credentials/secrets/${secret.id}`],
    ['POST', `${path}/credentials/jwks`, jwk],
    ['POST', `${path}/grants`, { issuer: grantor.url, scopeId: 'okta.users.read' }],
    ['POST', `/internal${path}/settings/oauth/idToken`, {}],
    ['POST', `/oauth2/v1/clients/${SERVICE.id}/roles`, { type: 'SUPER_ADMIN' }],
    ['POST', `/oauth2/v1/clients/${SERVICE.id}/lifecycle/newSecret`],
    ['DELETE', `/oauth2/v1/clients/${SERVICE.id}`],
  ]) {
    const refusal = refusalOf(await api.call(method, target, body))
    expect(refusal, `${method} ${target}`).toMatch(/^403 E0000006 The config file owns this app/)
  }
})

describe('the list', () => {
  const labels = async (query) => {
    const apps = await api.all(`/apps?${new URLSearchParams({ limit: '2', ...query })}`)
    return apps.map(({ label }) => label).sort()
  }

  test('is searched by the start of the label and by status, over pages', async () => {
    for (const label of ['Écho 1', 'echo 2', 'Echo 3', 'Ech%'])
      await createApp(api, webApp({ label }))
    await api.ok('POST', '/apps?activate=false', webApp({ label: 'Echo off' }))

    expect(await labels({ q: 'ECHO' })).toEqual(['Echo 3', 'Echo off', 'echo 2', 'Écho 1'])
    expect(await labels({ q: 'ech%' })).toEqual(['Ech%'])
    const filter = 'status eq "INACTIVE" and name eq "oidc_client"'
    expect(await labels({ q: 'echo', filter })).toEqual(['Echo off'])
    expect(await labels({ filter: 'name eq "bookmark"' })).toEqual([])
    expect(await labels({ filter: 'status eq "ACTIVE" and status eq "INACTIVE"' })).toEqual([])
  })

  test.each([
    'label eq "Shop"',
    'status ne "ACTIVE"',
    'status eq "DELETED"',
    'status eq "ACTIVE" or name eq "x"',
    'user.id eq "\\u0000"',
  ])('refuses the filter %s', async (filter) => {
    const answer = await api.get(`/apps?${new URLSearchParams({ filter })}`)

    expect(refusalOf(answer)).toMatch(/^400 E0000031/)
  })
})
