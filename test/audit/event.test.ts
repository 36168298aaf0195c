import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { ADA, BEN, byId, example, SERVICE, SPA, WEB_APP } from '../support/example.ts'
import { startGrantor, useGrantor } from '../support/grantor.ts'
import { UserAgent } from '../support/user-agent.ts'

const grantor = useGrantor(
  example((config) => {
    const { scopes } = byId(config.authorizationServers, 'default')
    scopes.push({ name: 'photos:print', consent: 'required', optional: true })
  }),
)
const browser = new UserAgent()

const eventsOf = ({ requestId }) => grantor.events({ requestId })
const summary = ({ eventType, outcome, actor }) =>
  `${eventType} ${outcome.reason ?? outcome.result} by ${actor.alternateId ?? actor.id}`
const summariesOf = async (response) => (await eventsOf(response)).map(summary)
const newest = async (type) => (await grantor.events({ type })).at(-1)

test("an event has the shape of Okta's System Log", async () => {
  const fields = { grant_type: 'client_credentials', scope: 'weather:read' }
  const response = await grantor.at().post('token?x=1', SERVICE, fields, { 'user-agent': 'curl/8' })
  const party = (type, id, displayName) => ({
    type,
    id,
    displayName,
    alternateId: null,
    detailEntry: null,
  })
  const ip = expect.stringMatching(/^(127\.0\.0\.1|::1)$/)

  expect(await eventsOf(response)).toEqual([
    {
      uuid: expect.stringMatching(
        /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/,
      ),
      published: new Date(grantor.now()).toISOString(),
      eventType: 'app.oauth2.as.token.grant.access_token',
      version: '0',
      severity: 'INFO',
      displayMessage: 'OAuth2 access token is granted',
      legacyEventType: null,
      actor: party('PublicClientApp', SERVICE.id, SERVICE.id),
      target: [
        party('AuthorizationServer', 'default', 'default'),
        party('access_token', decodeJwt(response.body.access_token).jti, null),
      ],
      client: {
        id: SERVICE.id,
        ipAddress: ip,
        userAgent: { rawUserAgent: 'curl/8', os: null, browser: null },
        device: null,
        zone: null,
        geographicalContext: null,
      },
      outcome: { result: 'SUCCESS', reason: null },
      transaction: { type: 'WEB', id: response.requestId, detail: {} },
      debugContext: {
        debugData: {
          requestId: response.requestId,
          requestUri: '/oauth2/default/v1/token',
          grantType: 'client_credentials',
          scopes: ['weather:read'],
          policy: 'Default policy',
          rule: 'Default rule',
        },
      },
      authenticationContext: {
        authenticationStep: 0,
        externalSessionId: null,
        credentialType: null,
      },
      request: { ipChain: [{ ip }] },
    },
  ])
})

test("a user's way from sign-in to sign-out is told in order", async () => {
  const before = (await grantor.events()).length
  const own = new UserAgent()
  const scope = 'openid photos:read offline_access'
  const tokens = await grantor.at().tokens({ user: BEN, browser: own, scope })
  await own.open(`${grantor.at().base}/logout?id_token_hint=${tokens.id_token}`)
  const events = (await grantor.events()).slice(before)
  const doneBy = (type) => events.filter((event) => event.actor.type === type)

  expect(doneBy('User').map(summary)).toEqual([
    'user.session.start SUCCESS by ben@example.com',
    'app.oauth2.as.consent.grant SUCCESS by ben@example.com',
    'app.oauth2.as.authorize.code SUCCESS by ben@example.com',
    'user.session.end SUCCESS by ben@example.com',
  ])
  expect(doneBy('PublicClientApp').map(summary)).toEqual([
    'app.oauth2.as.token.grant.access_token SUCCESS by web-app',
    'app.oauth2.as.token.grant.id_token SUCCESS by web-app',
    'app.oauth2.as.token.grant.refresh_token SUCCESS by web-app',
  ])
  const [start, consent, code, end] = doneBy('User')
  const { externalSessionId } = end.authenticationContext
  expect(externalSessionId).toMatch(/^102/)
  expect(start.authenticationContext).toMatchObject({
    externalSessionId,
    credentialType: 'PASSWORD',
  })
  expect(code.authenticationContext).toMatchObject({ externalSessionId })
  expect(consent.debugContext.debugData.scopes).toEqual(['photos:read'])
  expect(doneBy('PublicClientApp')[0].target[0]).toMatchObject({
    type: 'User',
    alternateId: BEN.login,
  })
})

test("the org server's events have no `as` in their names", async () => {
  const response = await (await grantor.at('org').authorize({ browser })).redeem()

  expect(await newest('app.oauth2.authorize.code')).toBeDefined()
  expect(await summariesOf(response)).toEqual([
    'app.oauth2.token.grant.access_token SUCCESS by web-app',
    'app.oauth2.token.grant.id_token SUCCESS by web-app',
  ])
})

test('a failed sign-in names the account, and never a login that is not one', async () => {
  const stranger = new UserAgent()
  const page = await stranger.open(grantor.at().authorizeUrl(WEB_APP))
  const wrong = await stranger.signIn(page, { ...ADA, password: 'wrong' })
  const swapped = await stranger.signIn(page, { login: ADA.password, password: ADA.login })

  expect(await summariesOf(wrong)).toEqual(['user.session.start invalid_grant by ada@example.com'])
  expect(await summariesOf(swapped)).toEqual(['user.session.start invalid_grant by unknown'])
  expect(JSON.stringify(await eventsOf(swapped))).not.toContain(ADA.password)
})

test('a denied consent and a declined scope are recorded', async () => {
  const url = grantor.at().authorizeUrl(WEB_APP, { scope: 'openid photos:print' })
  await grantor.at().authorize({ browser })
  const page = await browser.open(url)
  const denied = await browser.submit(page, { decision: 'deny' })
  const [, checkbox] = /name="([^"]*photos:print[^"]*)"/.exec(page.text)
  await browser.submit(await browser.open(url), { decision: 'allow', [checkbox]: undefined })

  expect(await summariesOf(denied)).toEqual([
    'app.oauth2.as.authorize access_denied by ada@example.com',
  ])
  const declined = await newest('app.oauth2.as.consent.revoke')
  expect(declined.debugContext.debugData.scopes).toEqual(['photos:print'])
})

test.each([
  ['app.oauth2.as.token.grant invalid_scope by weather-service', SERVICE, 'unknown'],
  [
    'app.oauth2.invalid_client_credentials invalid_client by weather-service',
    { ...SERVICE, secret: 'x' },
  ],
  [
    'app.oauth2.invalid_client_credentials invalid_client by unknown',
    { id: 'nobody', secret: 'x' },
  ],
])('a refusal is recorded with its cause: %s', async (expected, client, scope = 'weather:read') => {
  const response = await grantor.at().clientCredentials(client, scope)
  const events = await eventsOf(response)

  expect(events.map(summary)).toEqual([expected])
  expect(events[0]).toMatchObject({
    severity: 'WARN',
    outcome: { result: 'FAILURE' },
    debugContext: { debugData: { cause: grantor.logOf(response).cause } },
  })
})

test('a refusal by policy carries each rule that was tried', async () => {
  const [event] = await eventsOf(
    await grantor.at('payroll').clientCredentials(SERVICE, 'payroll:read'),
  )

  expect(event.debugContext.debugData.decision).toEqual([
    { name: 'Payroll apps', failed: [expect.stringContaining(SERVICE.id)], rules: [] },
  ])
})

test.each(['access_token', 'refresh_token'])(
  'a revoked %s is recorded once, by its id',
  async (type) => {
    const tokens = await grantor.at().tokens({ browser, scope: 'openid offline_access' })
    const { id } = (await newest(`app.oauth2.as.token.grant.${type}`)).target.at(-1)
    const revoke = () => grantor.at().post('revoke', WEB_APP, { token: tokens[type] })
    const events = await eventsOf(await revoke())

    expect(events.map(summary)).toEqual(['app.oauth2.as.token.revoke SUCCESS by web-app'])
    expect(events[0].target.at(-1)).toMatchObject({ type, id })
    expect(await eventsOf(await revoke())).toEqual([])
  },
)

test('the reuse of a code or a refresh token is detected', async () => {
  const flow = await grantor.at().authorize({ client: SPA, browser })
  await flow.redeem()
  const tokens = await grantor.at().tokens({ client: SPA, browser, scope: 'openid offline_access' })
  await grantor.at().refresh(SPA, tokens.refresh_token)
  grantor.advance('31s')

  for (const reuse of [
    await flow.redeem(),
    await grantor.at().refresh(SPA, tokens.refresh_token),
  ]) {
    expect(await summariesOf(reuse)).toEqual([
      'app.oauth2.as.token.detect_reuse invalid_grant by spa',
      'app.oauth2.as.token.grant invalid_grant by spa',
    ])
  }
})

test('suspending a user records that their sessions were ended', async () => {
  const own = await startGrantor({ users: [BEN], clients: [WEB_APP] })
  await own.at().authorize({ user: BEN })
  await own.apply({ users: [{ ...BEN, status: 'suspended' }], clients: [WEB_APP] })

  expect(await own.events({ type: 'user.session.clear' })).toMatchObject([
    { actor: { alternateId: 'grantor.yaml' }, target: [{ alternateId: BEN.login }] },
  ])
})

test('neither log holds a secret, a code, a token or a cookie', async () => {
  const server = grantor.at()
  const flow = await server.authorize({ scope: 'openid offline_access', state: 'state-marker' })
  const { access_token, id_token, refresh_token } = (await flow.redeem()).body
  await server.post(`token?client_secret=${WEB_APP.secret}&code=${flow.fields.code}`, SPA, {})
  await server.clientCredentials({ id: SERVICE.secret, secret: SERVICE.id })
  await server.refresh(SPA, refresh_token)
  await server.userinfo(id_token)
  await server.introspect(WEB_APP, access_token)
  await flow.redeem()
  const logs = JSON.stringify([grantor.requests, await grantor.events()])

  const secrets = [
    ADA.password,
    WEB_APP.secret,
    SERVICE.secret,
    'state-marker',
    ...flow.browser.cookies.values(),
  ]
  const tokens = [
    flow.fields.code,
    flow.fields.code_verifier,
    access_token,
    id_token,
    refresh_token,
  ]
  for (const secret of [...secrets, ...tokens]) expect(logs).not.toContain(secret.slice(-20))
})
