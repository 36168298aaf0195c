import { beforeEach, describe, expect, test } from 'vitest'
import { ADA, BEN, byId, example, SERVICE, SPA, WEB_APP } from '../support/example.ts'
import { startGrantor, useGrantor } from '../support/grantor.ts'
import { pkce } from '../support/issuer.ts'
import { API_TOKEN, Api } from '../support/management.ts'
import { send, UserAgent } from '../support/user-agent.ts'

const rateLimits = { client: 6, user: 2, address: 4, management: 3 }
const ORIGIN = 'http://localhost:5173'
const config = example((config) => {
  config.rateLimits = rateLimits
  config.trustedOrigins = [{ name: 'Spa', origin: ORIGIN, allow: ['cors'] }]
})
const LEGACY = byId(config.clients, 'legacy')
const OWN_TOKEN = { grant_type: 'client_credentials', scope: 'weather:read' }

const grantor = useGrantor(config, { apiToken: API_TOKEN, trustedProxies: ['127.0.0.1', '::1'] })
const api = new Api(grantor)
beforeEach(() => grantor.advance('1m'))

const from = (address) => ({ 'x-forwarded-for': address })
const token = (client = SERVICE, headers = {}) =>
  grantor.at().post('token', client, OWN_TOKEN, headers)
const home = (headers = {}, server = grantor) => send(`${server.url}/`, { headers })
const byPassword = ({ login, password }) => {
  const fields = { grant_type: 'password', username: login, password }
  return grantor.at().post('token', LEGACY, { ...fields, scope: 'openid offline_access' })
}

async function statusesOf(times, request) {
  const statuses = []
  for (let index = 0; index < times; index += 1) statuses.push((await request(index)).status)
  return statuses
}

describe('a client', () => {
  test("is told where it stands, and gets Okta's 429 until its minute is over", async () => {
    const reset = String(Math.floor(grantor.now() / 1000) + 60)
    expect(Object.fromEntries((await token()).headers)).toMatchObject({
      'x-rate-limit-limit': '6',
      'x-rate-limit-remaining': '5',
      'x-rate-limit-reset': reset,
    })
    expect(await statusesOf(5, () => token())).toEqual([200, 200, 200, 200, 200])

    grantor.advance('20s')
    const refused = await token()
    expect(refused.status).toBe(429)
    expect(refused.body).toMatchObject({
      error: 'temporarily_unavailable',
      errorCode: 'E0000047',
      errorSummary: 'API call exceeded rate limit due to too many requests.',
      errorId: refused.requestId,
    })
    expect(Object.fromEntries(refused.headers)).toMatchObject({
      'retry-after': '40',
      'x-rate-limit-remaining': '0',
      'x-rate-limit-reset': reset,
      date: new Date(grantor.now()).toUTCString(),
    })
    expect(grantor.logOf(refused).fix).toContain('rateLimits.client')
    expect((await grantor.at().post('introspect', WEB_APP, { token: 'x' })).status).toBe(200)

    grantor.advance('40s')
    expect((await token()).status).toBe(200)
  })

  test('leaves one audit event for a minute of refusals', async () => {
    const before = (await grantor.events()).length
    await statusesOf(10, () => token())
    const failures = (await grantor.events())
      .slice(before)
      .filter(({ outcome }) => outcome.result === 'FAILURE')
    expect(failures).toMatchObject([
      { eventType: 'system.org.rate_limit.violation', actor: { id: SERVICE.id } },
    ])
  })

  test('loses nothing to a stranger who sends its id, even from its own address', async () => {
    const statuses = await statusesOf(8, () => token({ ...SERVICE, secret: 'wrong' }))
    expect(statuses).toEqual([401, 401, 401, 401, 429, 429, 429, 429])
    expect((await token()).headers.get('x-rate-limit-remaining')).toBe('5')
  })

  test('that is public is counted by address, and its pages can read the refusal', async () => {
    const ask = (address) =>
      grantor.at().post('revoke', SPA, { token: 'x' }, { origin: ORIGIN, ...from(address) })
    expect(await statusesOf(4, () => ask('192.0.2.1'))).toEqual([200, 200, 200, 200])

    const { status, headers } = await ask('192.0.2.1')
    expect(status).toBe(429)
    expect(headers.get('access-control-allow-origin')).toBe(ORIGIN)
    expect(headers.get('access-control-expose-headers')).toMatch(/Retry-After.*X-Rate-Limit-Reset/)
    expect((await ask('192.0.2.2')).status).toBe(200)
  })
})

describe('a user', () => {
  test('is limited over tokens and userinfo, apart from other users and apps', async () => {
    const tokens = (await byPassword(ADA)).body
    expect((await grantor.at().userinfo(tokens.access_token)).status).toBe(200)

    expect((await grantor.at().userinfo(tokens.access_token)).body.errorCode).toBe('E0000047')
    expect((await grantor.at().refresh(LEGACY, tokens.refresh_token)).status).toBe(429)
    expect((await byPassword(BEN)).status).toBe(200)
    expect(await grantor.at().tokens({ client: SPA })).toHaveProperty('access_token')

    grantor.advance('1m')
    expect((await grantor.at().refresh(LEGACY, tokens.refresh_token)).status).toBe(200)
  })

  test('loses nothing to a stranger who sends their login', async () => {
    await statusesOf(3, () => byPassword({ ...BEN, password: 'wrong' }))
    expect(await statusesOf(3, () => byPassword(BEN))).toEqual([200, 200, 429])
  })

  test('is limited by their session too, from whichever address', async () => {
    const { browser } = await grantor.at().authorize({ client: SPA })
    grantor.advance('1m')
    const url = grantor.at().authorizeUrl(SPA, pkce().parameters)
    const open = (index) => browser.request(url, { headers: from(`192.0.2.${index}`) })
    expect(await statusesOf(3, open)).toEqual([302, 302, 429])
  })
})

describe('an address', () => {
  test('gets a page that says how long to wait', async () => {
    await statusesOf(4, () => home())
    const page = await new UserAgent().open(grantor.at().authorizeUrl(WEB_APP))
    expect(page.status).toBe(429)
    expect(page.headers.get('retry-after')).toBe('60')
    expect(page.text).toMatch(/Too many requests.*Wait 60 seconds/s)
  })

  test("gets Okta's error from the Authentication API, readable by trusted pages alone", async () => {
    await statusesOf(4, () => home())
    const ask = (origin) =>
      send(`${grantor.url}/api/v1/authn`, { method: 'POST', headers: { origin } })
    const trusted = await ask(ORIGIN)
    expect(trusted.body.errorCode).toBe('E0000047')
    expect(trusted.headers.get('access-control-allow-origin')).toBe(ORIGIN)
    const other = await ask('https://other.example')
    expect(other.headers.has('access-control-allow-origin')).toBe(false)
  })

  test('pays for bad access tokens', async () => {
    const statuses = await statusesOf(5, () => grantor.at().userinfo('made-up'))
    expect(statuses).toEqual([401, 401, 401, 401, 429])
  })

  test.each([
    '/healthz',
    '/readyz',
    '/oauth2/default/v1/keys',
    '/oauth2/default/.well-known/openid-configuration',
  ])('still gets %s', async (path) => {
    await statusesOf(5, () => home())
    const { status, headers } = await send(grantor.url + path)
    expect([status, headers.has('x-rate-limit-limit')]).toEqual([200, false])
  })

  test.each([
    ['one IPv6 /64', (index) => `2001:db8::${index}`, 429],
    ['one address with changing ports', (index) => `192.0.2.1:${5000 + index}`, 429],
    ['one sender that makes up further hops', (index) => `198.51.100.${index}, 192.0.2.1`, 429],
    ['several IPv6 networks', (index) => `2001:db8:${index}::1`, 200],
  ])('behind a listed proxy: %s', async (_, addressOf, last) => {
    expect((await statusesOf(5, (index) => home(from(addressOf(index))))).at(-1)).toBe(last)
  })

  test('cannot be changed by a header that no listed proxy sent', async () => {
    const direct = await startGrantor({ rateLimits })
    const statuses = await statusesOf(5, (index) => home(from(`192.0.2.${index}`), direct))
    expect(statuses).toEqual([200, 200, 200, 200, 429])
  })
})

test('the management API limits each token, and wrong tokens by address', async () => {
  const second = await api.ok('POST', '/api-tokens', { name: 'Second' })
  const stranger = api.as('SSWS wrong')
  expect(await statusesOf(5, () => stranger.get('/api-tokens'))).toEqual([401, 401, 401, 401, 429])

  expect(await statusesOf(2, () => api.get('/api-tokens'))).toEqual([200, 200])
  const refused = await api.get('/api-tokens')
  expect([refused.status, refused.body.errorCode]).toEqual([429, 'E0000047'])
  expect((await api.as(`SSWS ${second.token}`).get('/api-tokens')).status).toBe(200)
})

describe('the settings', () => {
  test('hold as soon as they are applied', async () => {
    const server = await startGrantor({})
    expect((await home({}, server)).headers.get('x-rate-limit-limit')).toBe('60000')
    await server.apply({ rateLimits: { address: 1 } })
    expect((await home({}, server)).status).toBe(429)
    await expect(server.apply({ rateLimits: { address: 0 } })).rejects.toThrow('rateLimits.address')
  })

  test('have their defaults in a database that holds none', async () => {
    const server = await startGrantor({ rateLimits })
    const { settings } = await server.queries
      .selectFrom('installation')
      .selectAll()
      .executeTakeFirst()
    const older = { ...JSON.parse(settings), rateLimits: undefined, storeLimits: undefined }
    const row = { settings: JSON.stringify(older), revision: 1000 }
    await server.queries.updateTable('installation').set(row).execute()
    await server.server.services.revision.poll()
    expect((await home({}, server)).headers.get('x-rate-limit-limit')).toBe('60000')
  })

  test('count for nothing in development', async () => {
    const server = await startGrantor({ rateLimits: { address: 1 } }, { development: true })
    await home({}, server)
    const { status, headers } = await home({}, server)
    expect([status, headers.has('x-rate-limit-limit')]).toEqual([200, false])
  })
})
