import { beforeEach, describe, expect, test } from 'vitest'
import { sessionTokenOf } from '../support/authn.ts'
import { ADA, SPA } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { form, UserAgent } from '../support/user-agent.ts'

const APP = 'https://app.test'
const ORIGINS = [
  { origin: 'HTTPS://App.test:443/', name: 'App' },
  { origin: 'capacitor://localhost' },
  { origin: 'https://redirect-only.test', allow: ['redirect', 'iframe'] },
]
const config = (trustedOrigins = ORIGINS) => ({
  users: [ADA],
  clients: [SPA],
  sessions: { lifetime: '3h', idleTimeout: '2h' },
  trustedOrigins,
})
const grantor = useGrantor(config())

const ME = '/api/v1/sessions/me'
const REFRESH = `${ME}/lifecycle/refresh`
const CALLS = [
  ['GET', ME],
  ['DELETE', ME],
  ['POST', REFRESH],
  ['GET', '/api/v1/users/me'],
]

const browser = new UserAgent()
const call = (method, path, headers = {}) =>
  browser.request(grantor.url + path, { method, headers })
const inHours = (hours) => new Date(grantor.now() + hours * 3_600_000).toISOString()

async function signIn() {
  const query = form({ token: await sessionTokenOf(grantor, ADA), redirectUrl: '/' })
  await call('GET', `/login/sessionCookieRedirect?${query}`)
}

describe('a session', () => {
  beforeEach(signIn)

  test("is shown in Okta's shape, with a link to its user", async () => {
    const { body, headers } = await call('GET', ME)

    const link = (path, ...allow) => ({ href: grantor.url + path, hints: { allow } })
    expect(body).toEqual({
      id: expect.stringMatching(/^102\w{22}$/),
      userId: expect.stringMatching(/^00u/),
      login: ADA.login,
      createdAt: inHours(0),
      expiresAt: inHours(2),
      status: 'ACTIVE',
      lastPasswordVerification: inHours(0),
      lastFactorVerification: null,
      amr: ['pwd'],
      idp: { id: expect.stringMatching(/^00o/), type: 'OKTA' },
      mfaActive: false,
      _links: {
        self: link(ME, 'GET', 'DELETE'),
        refresh: link(REFRESH, 'POST'),
        user: { name: 'Ada Example', ...link('/api/v1/users/me', 'GET') },
      },
    })
    expect(headers.get('cache-control')).toContain('no-store')
    expect((await browser.request(body._links.user.href)).body).toMatchObject({
      id: body.userId,
      profile: { login: ADA.login, ...ADA.profile },
    })
  })

  test('is not kept alive by being looked at', async () => {
    grantor.advance('1h')
    expect((await call('GET', ME)).body.expiresAt).toBe(inHours(1))

    grantor.advance('1h')
    expect((await call('GET', ME)).status).toBe(404)
  })

  test('is extended by a refresh, but not past its lifetime', async () => {
    grantor.advance('1s')
    expect((await call('POST', REFRESH)).body.expiresAt).toBe(inHours(2))
    grantor.advance('1h59m59s')
    expect((await call('POST', REFRESH)).body.expiresAt).toBe(inHours(1))
    grantor.advance('1h')
    expect((await call('POST', REFRESH)).status).toBe(404)
  })

  test('is ended by DELETE, after which even its cookie finds nothing', async () => {
    const cookies = new Map(browser.cookies)

    // Okta's JS SDK names JSON even when it sends no body.
    const { status, requestId } = await call('DELETE', ME, { 'content-type': 'application/json' })

    expect([status, browser.cookies.size]).toEqual([204, 0])
    expect(await grantor.events({ requestId })).toMatchObject([{ eventType: 'user.session.end' }])
    browser.cookies = cookies
    const errorSummary = 'Not found: Resource not found: me (Session)'
    for (const [method, path] of CALLS) {
      const { status, body } = await call(method, path)
      expect([status, body]).toMatchObject([404, { errorCode: 'E0000007', errorSummary }])
    }
  })
})

describe('a web page', () => {
  const corsOf = ({ headers }) =>
    ['origin', 'credentials'].map((name) => headers.get(`access-control-allow-${name}`))

  test.each([APP, 'capacitor://localhost'])('at %s may call, and read errors', async (origin) => {
    for (const path of [ME, REFRESH, '/api/v1/authn']) {
      const preflight = await call('OPTIONS', path, { origin })
      expect([preflight.status, ...corsOf(preflight)]).toEqual([204, origin, 'true'])
      expect(preflight.headers.get('access-control-allow-headers')).toContain('X-Okta-User-Agent')
    }

    const refused = await call('POST', '/api/v1/authn', { origin })
    expect([refused.status, ...corsOf(refused)]).toEqual([400, origin, 'true'])
    expect(refused.headers.get('vary')).toBe('Origin')
  })

  test('at any other origin can neither read nor change anything', async () => {
    await signIn()
    const strangers = [
      { origin: 'https://other.test' },
      { origin: 'http://app.test' },
      { origin: 'https://redirect-only.test' },
      { origin: new URL(SPA.redirectUris[0]).origin },
      { origin: 'null' },
      { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'script' },
    ]

    for (const headers of strangers) {
      for (const [method, path] of [...CALLS, ['POST', '/api/v1/authn'], ['OPTIONS', ME]]) {
        const response = await call(method, path, headers)
        expect(response).toMatchObject({ status: 403, body: { errorCode: 'E0000006' } })
        expect(corsOf(response)).toEqual([null, null])
        expect(grantor.logOf(response).fix).toContain('trustedOrigins')
      }
    }

    const typedIn = { 'sec-fetch-site': 'none', 'sec-fetch-dest': 'document' }
    for (const headers of [{ origin: APP }, { origin: grantor.url }, typedIn]) {
      expect((await call('GET', ME, headers)).body.login).toBe(ADA.login)
    }
  })

  test('at a trusted origin reads the token endpoint too, but without cookies', async () => {
    const post = (origin) => grantor.at().post('token', SPA, {}, { origin })

    expect(corsOf(await post(APP))).toEqual([APP, null])
    expect(corsOf(await post('https://redirect-only.test'))).toEqual([null, null])
  })

  test('loses its trust as soon as the config changes, and that is audited', async () => {
    await grantor.apply(config([{ ...ORIGINS[0], allow: ['redirect'] }, ORIGINS[2]]))

    for (const origin of [APP, 'capacitor://localhost']) {
      expect((await call('OPTIONS', ME, { origin })).status).toBe(403)
    }
    const events = await grantor.events({ type: 'security.trusted_origin' })
    expect(events.map(({ eventType }) => eventType.split('.').at(-1)).sort()).toEqual([
      ...Array(3).fill('create'),
      'delete',
      'update',
    ])
  })
})
