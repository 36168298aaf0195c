import { randomBytes } from 'node:crypto'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { AuthError } from '../../../src/client/index.ts'
import {
  APP,
  Browser,
  clientConfig,
  OFFLINE,
  optionsFor,
  ROTATING,
  signedIn,
  startApp,
} from '../../support/client-app.ts'
import { startMockProvider, status } from '../../support/client-servers.ts'
import { ADA } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'

const grantor = useGrantor(clientConfig())

async function setUp(options = {}) {
  const provider = await startMockProvider()
  const app = await startApp({ ...provider.options, ...options })
  return { provider, app, browser: new Browser(app) }
}

describe('login', () => {
  test('each attempt has its own state, nonce and PKCE challenge', async () => {
    const { browser } = await setUp({ parameters: { prompt: 'login' } })
    const one = (await browser.request('/login')).location.searchParams
    const other = (await browser.request('/login?prompt=none')).location.searchParams
    for (const name of ['state', 'nonce', 'code_challenge']) {
      expect(one.get(name)).toHaveLength(43)
      expect(one.get(name)).not.toBe(other.get(name))
    }
    expect(Object.fromEntries(other)).toMatchObject({
      code_challenge_method: 'S256',
      redirect_uri: `${APP}/callback`,
      scope: 'openid profile email',
      prompt: 'login',
    })
  })

  test('two tabs each end at their own page, the older one first', async () => {
    const browser = new Browser(await startApp(optionsFor(grantor)))
    const older = await browser.open('/private?tab=1')
    const newer = await browser.open('/private?tab=2')
    expect((await browser.signIn(older, ADA)).url).toBe(`${APP}/private?tab=1`)
    expect((await browser.signIn(newer, ADA)).url).toBe(`${APP}/private?tab=2`)
    expect(browser.cookiesNamed('login')).toEqual([])
  })

  test('five tabs that start at the same moment all finish', async () => {
    const { browser } = await setUp()
    const tabs = [1, 2, 3, 4, 5].map((tab) => `/private?tab=${tab}`)
    const starts = await Promise.all(tabs.map((tab) => browser.request(`/login?returnTo=${tab}`)))
    const ends = []
    for (const { location } of starts) ends.push((await browser.open(location)).url)
    expect(ends).toEqual(tabs.map((tab) => APP + tab))
  })

  test('abandoned attempts leave five cookies at most, and the oldest gives way', async () => {
    const { provider, browser } = await setUp()
    await Promise.all(Array.from({ length: 30 }, () => browser.request('/login')))
    const starts = []
    for (let count = 0; count < 6; count++) {
      provider.time += 1000
      starts.push((await browser.request('/login')).location)
    }
    expect(browser.cookiesNamed('login')).toHaveLength(5)
    expect((await browser.open(starts[0])).status).toBe(400)
    expect((await browser.open(starts[1])).body.user.sub).toBe('ada')
  })

  test.each([
    ['POST', '/login'],
    ['HEAD', '/callback'],
    ['DELETE', '/logout'],
  ])('%s %s is not allowed', async (method, path) => {
    const { browser } = await setUp()
    expect((await browser.request(path, { method })).status).toBe(405)
  })
})

describe('return URLs', () => {
  async function destination(browser, returnTo) {
    const callback = await browser.callbackUrl(`/login?${new URLSearchParams({ returnTo })}`)
    return (await browser.request(callback)).headers.get('location')
  }

  test('a local one is kept', async () => {
    const { browser } = await setUp()
    for (const path of ['/a/b?c=//d&e=%2F#f', '/%2F%2Fevil.test', '/@evil.test', '/café']) {
      expect(await destination(browser, path)).toBe(new URL(path, APP).href)
    }
  })

  test('any other leads home', async () => {
    const { browser } = await setUp()
    for (const returnTo of [
      ...['https://evil.test', 'http:evil.test', 'https:/evil.test', `${APP}@evil.test`],
      ...['//evil.test', '///evil.test', '/\\evil.test', '\\\\evil.test', '\\/evil.test'],
      ...['/\t/evil.test', '/\n/evil.test', '/\r\nSet-Cookie: a=b', ' //evil.test', '/\0'],
      ...['/.//evil.test', '/a/..//evil.test', '/%2e//evil.test', '/%2E%2e//evil.test'],
      ...['javascript:alert(1)', 'data:text/html,x', '@evil.test', '.evil.test', '／／evil.test'],
      ...['/login', '/logout', '/a/../callback?code=1', ''],
    ]) {
      expect(await destination(browser, returnTo), returnTo).toBe(`${APP}/`)
    }
  })

  test('no spelling leaves the app', async () => {
    const { browser } = await setUp()
    const piece = fc.constantFrom('/', '/', '\\', '.', '..', '%2e', '%2f', '\t', ' ', '@', 'evil')
    const property = fc.asyncProperty(fc.array(piece, { maxLength: 6 }), async (pieces) => {
      const location = await destination(browser, `/${pieces.join('')}`)
      expect(location).toMatch(/^https:\/\/app\.test\/(?![/\\])/)
    })
    await fc.assert(property, { seed: 1, numRuns: 30 })
  })

  test('one that is too long for a cookie loses its query, and then is dropped', async () => {
    const { browser } = await setUp()
    const noise = randomBytes(1500).toString('hex')
    expect(await destination(browser, `/search?q=${noise}`)).toBe(`${APP}/search`)
    expect(await destination(browser, `/${noise}`)).toBe(`${APP}/`)
  })
})

describe('callback', () => {
  test('a user who denies gets a page, and the app a typed error', async () => {
    const app = await startApp({ ...optionsFor(grantor), scopes: [...OFFLINE, 'photos:read'] })
    const browser = new Browser(app)
    const page = await browser.enter('/private', 'deny')
    expect(page.status).toBe(403)
    expect(page.text).toContain('Access was not granted')
    expect(app.errors[0]).toBeInstanceOf(AuthError)
    expect(app.errors).toMatchObject([{ code: 'access_denied', providerError: 'access_denied' }])
    expect(await browser.user()).toBeNull()
    expect((await browser.enter('/private', 'allow')).status).toBe(200)
  })

  test.each([
    [{ scopes: ['openid', 'unknown'] }, 'invalid_scope'],
    [{ clientSecret: 'wrong' }, 'invalid_client'],
  ])('with %o the error is %s', async (options, providerError) => {
    const app = await startApp({ ...optionsFor(grantor), ...options })
    expect((await new Browser(app).enter()).status).toBe(502)
    expect(app.errors).toMatchObject([{ code: 'provider_refused', providerError }])
  })

  test("the provider's text stays text in the page and the log", async () => {
    const { app, browser } = await setUp()
    const callback = await browser.callbackUrl()
    callback.searchParams.set('error', '<b>')
    callback.searchParams.set('error_description', '<script>x</script>\nforged line')
    const page = await browser.open(callback)
    expect(page.text).toContain('&#60;script&#62;')
    expect(page.text).not.toMatch(/<script|<b>/)
    expect(page.headers.get('content-security-policy')).toContain("frame-ancestors 'none'")
    expect(app.errors[0].message).toContain('</script> forged line')
  })

  test.each([
    ['another state', (query) => query.set('state', 'other')],
    ['no state', (query) => query.delete('state')],
    ['a second state', (query) => query.append('state', 'other')],
    ['no code', (query) => query.delete('code')],
    ['a second code', (query) => query.append('code', 'other')],
    ['another issuer', (query) => query.set('iss', grantor.at().issuer)],
    ['no issuer, from a provider that sends one', (query) => query.delete('iss')],
  ])('one with %s is refused before any token call', async (_case, alter) => {
    const { provider, app, browser } = await setUp()
    const callback = await browser.callbackUrl()
    alter(callback.searchParams)
    expect((await browser.open(callback)).status).toBe(400)
    expect(app.errors).toMatchObject([{ code: 'invalid_callback' }])
    expect(provider.callsTo('/token')).toEqual([])
  })

  test('a reply from a second provider is refused, though its state is good', async () => {
    const { provider, browser } = await setUp()
    const other = await startMockProvider()
    const { location } = await browser.request('/login')
    expect((await browser.open(`${other.url}/authorize${location.search}`)).status).toBe(400)
    expect([...provider.callsTo('/token'), ...other.callsTo('/token')]).toEqual([])
  })

  test('it works only in the browser that started it', async () => {
    const { app, browser } = await setUp()
    const callback = await browser.callbackUrl()
    const victim = new Browser(app)
    await victim.request('/login')
    expect((await victim.open(callback)).status).toBe(400)
    expect(await victim.user()).toBeNull()
    expect((await browser.open(callback)).body.user.sub).toBe('ada')
  })

  test.each([
    [29, 200],
    [30, 400],
  ])('after %i minutes the answer is %i', async (minutes, expected) => {
    const { provider, browser } = await setUp()
    const callback = await browser.callbackUrl()
    provider.time += minutes * 60_000
    expect((await browser.open(callback)).status).toBe(expected)
  })

  test('Back after sign-in leads home, signed in, and redeems nothing twice', async () => {
    const { provider, browser } = await setUp()
    const callback = await browser.callbackUrl()
    await browser.open(callback)
    expect((await browser.open(callback)).body.user.sub).toBe('ada')
    expect(provider.callsTo('/token')).toHaveLength(1)
  })
})

describe('logout', () => {
  test('it revokes both tokens and goes on to the provider', async () => {
    const { browser } = await signedIn(optionsFor(grantor))
    const { accessToken, refreshToken, idToken } = await browser.tokens()
    const { location } = await browser.logOut()
    expect(location.href).toContain(`${grantor.at().base}/logout?`)
    expect(location.searchParams.get('id_token_hint')).toBe(idToken)
    for (const token of [accessToken, refreshToken]) {
      expect(await grantor.at().introspect(ROTATING, token)).toEqual({ active: false })
    }
    expect(browser.cookiesNamed('session')).toEqual([])
  })

  test('only a POST from the app itself signs out', async () => {
    const { provider, browser } = await setUp()
    await browser.enter()
    expect((await browser.open('/logout')).text).toContain('Do you want to sign out?')
    for (const headers of [
      {},
      { origin: 'https://evil.test' },
      { origin: `${APP}:8443` },
      { origin: 'null' },
      { origin: APP, 'sec-fetch-site': 'same-site' },
    ]) {
      expect((await browser.logOut(headers)).body.error).toBe('cross_site_request')
    }
    expect(provider.callsTo('/revoke')).toEqual([])
    expect(await browser.user()).not.toBeNull()

    await browser.logOut({ origin: 'null', 'sec-fetch-site': 'same-origin' })
    expect(await browser.user()).toBeNull()
  })

  test("it can leave the provider's session alone, and needs no session", async () => {
    const { browser } = await setUp({ logoutAtProvider: false, paths: { afterLogout: '/bye' } })
    await browser.enter()
    expect((await browser.logOut()).location.href).toBe(`${APP}/bye`)
    expect((await browser.logOut()).location.href).toBe(`${APP}/bye`)
    expect((await browser.request('/logout')).location.href).toBe(`${APP}/bye`)
  })

  test('when revocation fails, the session still ends and the page says so', async () => {
    const { provider, app, browser } = await setUp()
    await browser.enter()
    provider.routes['/revoke'] = () => status(503)
    const page = await browser.logOut({ origin: APP, accept: 'text/html' })
    expect(page.text).toContain('You are signed out of this app')
    expect(page.text).toContain(`href="${provider.url}/end?`)
    expect(app.errors).toMatchObject([{ code: 'revocation_failed' }])
    expect(await browser.user()).toBeNull()
  })

  test('a provider that cannot revoke access tokens is no failure', async () => {
    const { provider, browser } = await setUp()
    await browser.enter()
    provider.routes['/revoke'] = ({ form }) =>
      form.get('token_type_hint') === 'access_token'
        ? Response.json({ error: 'unsupported_token_type' }, { status: 400 })
        : status(200)
    expect((await browser.logOut()).location.pathname).toBe('/end')
  })
})
