import { createHash, randomBytes } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import {
  APP,
  Browser,
  clientConfig,
  OFFLINE,
  optionsFor,
  SESSION_SECRET,
  signedIn,
  startApp,
} from '../../support/client-app.ts'
import { startMockProvider } from '../../support/client-servers.ts'
import { startGrantor } from '../../support/grantor.ts'

const noise = (length) => randomBytes(length).toString('base64url').slice(0, length)

describe('in cookies', () => {
  test('cookies are host-only, HttpOnly, Secure and SameSite, and show nothing', async () => {
    const { browser } = await signedIn((await startMockProvider()).options)
    const lines = browser.received.filter((line) => line !== 'theme=dark')
    expect(lines.length).toBeGreaterThan(2)
    for (const line of lines) {
      expect(line).toMatch(/^__Host-[^;]+; Max-Age=\d+; Path=\/; HttpOnly; Secure; SameSite=Lax$/)
      expect(line).not.toMatch(/access-1|refresh-1/)
    }
  })

  test('a cookie that was altered, cut or made for another purpose is no session', async () => {
    const { browser } = await signedIn((await startMockProvider()).options)
    await browser.request('/login')
    const [[name, value]] = browser.cookiesNamed('session')
    const [[, attempt]] = browser.cookiesNamed('login')
    const flipped = value.slice(0, 99) + (value[99] === 'A' ? 'B' : 'A') + value.slice(100)
    for (const bad of [flipped, value.slice(0, -9), `1~${attempt}`, '%', '1e9~x', '-1~', '~']) {
      browser.cookies.set(name, bad)
      expect(await browser.user()).toBeNull()
    }
    browser.cookies.set(name, value)
    expect(await browser.user()).not.toBeNull()
  })

  test('an older secret still opens sessions until it is dropped', async () => {
    const { options } = await startMockProvider()
    const { browser } = await signedIn(options)
    const newer = noise(32)
    browser.reach(await startApp({ ...options, sessionSecret: [newer, SESSION_SECRET] }))
    expect(await browser.user()).not.toBeNull()
    browser.reach(await startApp({ ...options, sessionSecret: newer }))
    expect(await browser.user()).toBeNull()
  })

  test('two apps on localhost with one secret keep apart', async () => {
    const { options } = await startMockProvider()
    const one = await startApp({ ...options, baseUrl: 'http://localhost:3000' })
    const other = await startApp({ ...options, baseUrl: 'http://localhost:4000' })
    const browser = new Browser(one, other)
    const userAt = async (app) => (await browser.request(app.baseUrl)).body.user

    await browser.enter(`${one.baseUrl}/private`)
    expect(await userAt(other)).toBeNull()
    await browser.enter(`${other.baseUrl}/private`)
    expect(await userAt(one)).not.toBeNull()
    expect(browser.received.join()).not.toContain('Secure')

    const [[, value], [otherName]] = browser.cookiesNamed('session')
    browser.cookies.set(otherName, value)
    expect(await userAt(other)).toBeNull()
  })

  test('the largest session that is accepted leaves room for five long attempts', async () => {
    const provider = await startMockProvider()
    const app = await startApp(provider.options)
    const browser = new Browser(app)
    for (let length = 9000; !(await browser.user()); length -= 250) {
      provider.tokens.access_token = noise(length)
      await browser.enter()
    }
    expect(app.errors[0].code).toBe('session_too_large')
    expect(browser.cookiesNamed('session')).toHaveLength(3)

    for (let tab = 0; tab < 5; tab++) await browser.request(`/login?returnTo=/${noise(520)}`)
    const page = await browser.request('/private', { headers: { referer: noise(1500) } })
    expect(page.status).toBe(200)
    expect(Math.max(...browser.received.map((line) => line.length))).toBeLessThanOrEqual(4096)
  })

  test("other apps' cookies count against the room", async () => {
    const provider = await startMockProvider()
    const app = await startApp(provider.options)
    const browser = new Browser(app)
    provider.tokens.access_token = noise(6000)
    browser.cookies.set('neighbour', noise(4000))
    expect((await browser.enter()).text).toContain('store option')
    browser.cookies.delete('neighbour')
    expect((await browser.enter()).status).toBe(200)
  })

  test('a session that shrinks drops its spare chunks, and survives one that stays', async () => {
    const provider = await startMockProvider()
    provider.tokens.access_token = noise(6000)
    const { browser } = await signedIn(provider.options)
    const [, spare] = browser.cookiesNamed('session')
    provider.tokens = {}
    provider.time += 600_000
    await browser.tokens()
    expect(browser.cookiesNamed('session')).toHaveLength(1)
    browser.cookies.set(...spare)
    expect(await browser.user()).not.toBeNull()
  })

  test('a session that outgrows its cookies ends with an error that says so', async () => {
    const provider = await startMockProvider()
    const { app, browser } = await signedIn(provider.options)
    provider.tokens.access_token = noise(12_000)
    provider.time += 600_000
    await browser.tokens()
    expect(app.errors).toMatchObject([{ code: 'session_too_large' }])
    expect(await browser.user()).toBeNull()
  })
})

test('a user in 300 groups gets a session, or is told of the store, which works', async () => {
  const inGroups = (name) =>
    clientConfig((config) => {
      config.authorizationServers[0].claims[0].groups.limit = 400
      config.users[0].groups.push(...Array.from({ length: 300 }, (_, index) => name(index)))
    })
  const grantor = await startGrantor(inGroups((index) => `engineering-platform-team-${index}`))
  const options = { ...optionsFor(grantor), scopes: [...OFFLINE, 'groups'] }
  const { browser } = await signedIn(options)
  expect((await browser.tokens()).accessToken.length).toBeGreaterThan(12_000)

  // Names like these do not compress.
  await grantor.apply(
    inGroups((index) => createHash('sha256').update(`${index}`).digest('base64url').slice(0, 30)),
  )
  const refusal = await browser.enter('/login')
  expect(refusal.status).toBe(500)
  expect(refusal.text).toContain('store option')

  browser.reach(await startApp({ ...options, store: new Map() }))
  await browser.enter()
  expect((await browser.tokens()).accessToken.length).toBeGreaterThan(12_000)
  expect(Math.max(...browser.received.map((line) => line.length))).toBeLessThanOrEqual(4096)
})

test('a very long ID token is left out of the logout URL', async () => {
  const provider = await startMockProvider()
  provider.claims.groups = noise(9000)
  const { browser } = await signedIn({ ...provider.options, store: new Map() })
  const { searchParams } = (await browser.logOut()).location
  expect([...searchParams.keys()]).toEqual(['post_logout_redirect_uri', 'client_id'])
})

describe('in a store', () => {
  test('the store holds no token and no cookie, and logout empties it', async () => {
    const store = new Map()
    const { browser } = await signedIn({ ...(await startMockProvider()).options, store })
    const [[, cookie]] = browser.cookiesNamed('session')
    expect(store.size).toBe(1)
    for (const secret of [cookie.slice(2), 'access-1', 'refresh-1']) {
      expect(JSON.stringify([...store])).not.toContain(secret)
    }
    await browser.logOut()
    expect(store.size).toBe(0)
  })

  test('the store is told how long to keep an entry', async () => {
    const entries = new Map()
    const lifetimes = []
    const store = {
      get: async (key) => entries.get(key) ?? null,
      set: async (key, value, ttl) => lifetimes.push(ttl) && entries.set(key, value),
      delete: async (key) => entries.delete(key),
    }
    const provider = await startMockProvider()
    const { browser } = await signedIn({ ...provider.options, store, sessionLifetime: 3600 })
    provider.time += 600_000
    await browser.tokens()
    expect(lifetimes).toEqual([3_600_000, 3_000_000])
  })

  test('a store that fails gives a 503 that hides the reason from the browser', async () => {
    const store = new Map()
    const { app, browser } = await signedIn({ ...(await startMockProvider()).options, store })
    store.get = () => Promise.reject(new Error('redis is down'))
    const page = await browser.open('/private')
    expect(page.status).toBe(503)
    expect(page.text).not.toContain('redis')
    expect(app.errors[0].cause.message).toBe('redis is down')
  })

  test('logout revokes even if the store cannot delete', async () => {
    const provider = await startMockProvider()
    const store = Object.assign(new Map(), { delete: () => Promise.reject(new Error('down')) })
    const { browser } = await signedIn({ ...provider.options, store })
    expect((await browser.logOut()).body.error).toBe('store_unavailable')
    expect(provider.callsTo('/revoke')).toHaveLength(2)
    expect(browser.cookiesNamed('session')).toEqual([])
  })
})

describe('no sign-in loop', () => {
  test('when the store keeps nothing', async () => {
    const store = { get() {}, set() {}, delete() {} }
    const app = await startApp({ ...(await startMockProvider()).options, store })
    expect((await new Browser(app).enter()).url).toBe(`${APP}/private`)
    expect(app.errors).toMatchObject([{ code: 'session_not_kept' }])
  })

  test.each([
    ['the session cookie', /session/, 'session_not_kept'],
    ['every cookie', /./, 'invalid_callback'],
  ])('when the browser drops %s', async (_case, dropped, code) => {
    const app = await startApp((await startMockProvider()).options)
    const browser = new Browser(app)
    browser.cookies.set = (name, value) =>
      dropped.test(name) || Map.prototype.set.call(browser.cookies, name, value)
    await browser.enter()
    expect(app.errors).toMatchObject([{ code }])
  })
})
