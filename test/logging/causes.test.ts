import { expect, test } from 'vitest'
import { ADA, BEN, byId, example, SERVICE, SPA, WEB_APP } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { UserAgent } from '../support/user-agent.ts'

const grantor = useGrantor(
  example((config) => {
    config.users = [ADA, BEN]
    byId(config.clients, SPA.id).assignments = { groups: ['Admin'] }
  }),
)
const browser = new UserAgent()
const [CALLBACK] = WEB_APP.redirectUris

const machine = (changes = {}, scope = 'weather:read', server = 'default') =>
  grantor.at(server).clientCredentials({ ...SERVICE, ...changes }, scope)
const authorize = (options = {}) => grantor.at().authorize({ browser, ...options })

/** The owner finds `cause` under the request's id, and the client is told none of it. */
function expectCause(response, cause) {
  const entry = grantor.logOf(response)
  const headers = decodeURIComponent([...response.headers].join().replaceAll('+', ' '))

  expect(entry.error).toBeDefined()
  expect(entry.cause).toContain(cause)
  expect(response.text.replaceAll('&quot;', '"') + headers).not.toContain(cause)
}

test.each([
  [`${CALLBACK}/`, 'by its trailing slash'],
  [CALLBACK.replace('callback', 'Callback'), 'by its letter case'],
  [`${CALLBACK} `, 'by its surrounding spaces'],
  [CALLBACK.replace('http', 'https'), 'by its scheme'],
  [CALLBACK.replace('localhost', '127.0.0.1'), 'by its host'],
  [CALLBACK.replace('8080', '3000'), 'by its port'],
  [`${CALLBACK.replace('8080', '3000')}/`, 'by its port and trailing slash'],
  [CALLBACK.replace('callback', 'done'), 'by its path'],
  [CALLBACK.replace('/callback', '/./callback'), 'by its spelling'],
  [`${CALLBACK}?key=marker`, 'by its query'],
  [`${CALLBACK}#marker`, 'by its fragment'],
  [CALLBACK.replace('//', '//me:marker@'), 'by its user part'],
  [encodeURIComponent(CALLBACK), 'percent-encoded twice'],
  ['/callback', 'not an absolute URL'],
])('the redirect URI %j is wrong: %s', async (uri, cause) => {
  const response = await authorize({ redirect_uri: uri })

  expectCause(response, cause)
  expect(grantor.logOf(response).fix).toContain(CALLBACK)
  expect(JSON.stringify(grantor.logOf(response))).not.toContain('marker')
})

test('a redirect URI with 60,000 slashes is compared in linear time', async () => {
  // In quadratic time, these would run far past the test's time limit.
  const body = `client_id=${WEB_APP.id}&redirect_uri=http://localhost:8080${'/'.repeat(60_000)}x`
  const headers = { 'content-type': 'application/x-www-form-urlencoded' }
  for (let round = 0; round < 20; round++) {
    const response = await browser.open(`${grantor.at().base}/authorize`, {
      method: 'POST',
      headers,
      body,
    })
    expectCause(response, 'by its path')
  }
})

test('a client without redirect URIs is told to register one', async () => {
  const response = await browser.open(
    grantor.at().authorizeUrl(SERVICE, { redirect_uri: CALLBACK }),
  )

  expectCause(response, 'the client has none')
  expect(grantor.logOf(response).fix).toBe('Add it to `redirectUris` of the client.')
})

test.each([
  ['has a space or a line break at its end', { secret: `${SERVICE.secret} ` }],
  ['has a space at its start', { secret: ` ${SERVICE.secret}` }],
  ['has quotes around it', { secret: `"${SERVICE.secret}"` }],
  ['weather-service is wrong', { secret: 'another' }],
  ['are swapped', { id: SERVICE.secret, secret: SERVICE.id }],
  ['Did you mean "weather-service"?', { id: 'weather_service' }],
  ['spa is public', { id: SPA.id }],
])('a client that fails to authenticate: %s', async (cause, changes) => {
  expectCause(await machine(changes), cause)
})

test('a nearly right secret gets the same answer as any wrong one', async () => {
  const near = await machine({ secret: `${SERVICE.secret} ` })

  expect(near.text).toBe((await machine({ secret: 'another' })).text)
})

test.each([
  ['It exists on the server payroll', 'payroll:read', 'default'],
  ['Did you mean "weather:read"?', 'weather:raed', 'default'],
  ['Separate scopes with spaces', 'weather:read,groups', 'default'],
  ['Did you mean "default"?', 'weather:read', 'defualt'],
  ['Policy "Payroll apps": client weather-service is not one of', 'payroll:read', 'payroll'],
])('a request at the wrong place: %s', async (cause, scope, server) => {
  expectCause(await machine({}, scope, server), cause)
})

test('a spent code says when it was spent, and an expired one when it expired', async () => {
  const [spent, late] = [await authorize(), await authorize()]
  await spent.redeem()
  grantor.advance('2s')
  expectCause(await spent.redeem(), 'spent 2s ago')

  grantor.advance('5m')
  expectCause(await late.redeem(), 'expired 2s ago')
})

test('a code that is misused says how', async () => {
  const flow = await authorize()

  expectCause(await flow.redeem({ redirect_uri: `${CALLBACK}/` }), 'by its trailing slash')
  expectCause(await grantor.at().post('token', SPA, flow.fields), 'issued to the client web-app')
  expectCause(
    await grantor.at('modern').post('token', WEB_APP, flow.fields),
    'by the server default',
  )
})

test('a refusal that is redirected to the app names each rule and its failed condition', async () => {
  const ben = { user: BEN, browser: new UserAgent() }
  const refused = await grantor.at('payroll').authorize({ scope: 'openid payroll:write', ...ben })

  expect(refused.params.error).toBe('access_denied')
  expectCause(refused, 'rule "Admins": ben@example.com is in none of the groups [Admin]')
  expectCause(refused, 'rule "Staff may read": the scopes [payroll:write] are not among')
  expectCause(
    await authorize({ client: SPA, ...ben }),
    'ben@example.com is not assigned to the client spa',
  )
})

test('a failed sign-in says whether it was the login or the password', async () => {
  const signIn = (changes) => authorize({ user: { ...ADA, ...changes }, browser: new UserAgent() })

  expectCause(await signIn({ password: 'wrong' }), 'The password of ada@example.com is wrong')
  expectCause(await signIn({ login: 'nobody' }), 'No user has the login')
})

test('a token that is not good says why, also where the answer is a 200', async () => {
  const server = grantor.at()
  const tokens = await server.tokens({ browser, scope: 'openid offline_access' })
  expectCause(await server.userinfo(tokens.id_token), 'An ID token was sent')
  expectCause(await grantor.at('modern').userinfo(tokens.access_token), 'Its issuer is')
  grantor.advance('7d')
  expectCause(await server.refresh(WEB_APP, tokens.refresh_token), 'refreshTokenIdleTimeout')

  const inactive = await server.post('introspect', WEB_APP, { token: tokens.access_token })
  expect(inactive.body).toEqual({ active: false })
  expect(grantor.logOf(inactive).cause).toContain('expired 6d23h ago')
})

test('a request that succeeds has no cause', async () => {
  const entry = grantor.logOf(await machine())

  expect(entry).toMatchObject({ status: 200, client: SERVICE.id, error: undefined })
  expect(entry).not.toHaveProperty('cause')
})
