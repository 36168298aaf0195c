import { describe, expect, test } from 'vitest'
import { ADA, BEN, example, SPA, WEB_APP } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { pkce } from '../support/issuer.ts'
import { UserAgent } from '../support/user-agent.ts'

const CONFIG = { ...example(), users: [ADA, BEN], sessions: { lifetime: '1h', idleTimeout: '20m' } }
const grantor = useGrantor(CONFIG)

const signedIn = async (user = ADA) => (await grantor.at().authorize({ user })).browser
const copyOf = ({ cookies }) => Object.assign(new UserAgent(), { cookies: new Map(cookies) })
const sessionCookie = () => `grantor-${grantor.server.port}-sid`

async function hasSession(browser, { server = 'default', client = WEB_APP } = {}) {
  const parameters = { prompt: 'none', ...pkce().parameters }
  const { params } = await browser.open(grantor.at(server).authorizeUrl(client, parameters))
  return 'code' in params
}

test('one sign-in serves every app at every server', async () => {
  const browser = await signedIn()

  for (const server of ['org', 'default', 'modern']) {
    for (const client of [WEB_APP, SPA]) {
      expect(await hasSession(browser, { server, client })).toBe(true)
    }
  }
})

test('the home page says who is signed in, and signs them out', async () => {
  const browser = await signedIn()

  const home = await browser.open(grantor.url)
  expect(home.text).toContain(ADA.login)

  await browser.submit(home)
  expect((await browser.open(grantor.url)).text).toContain('You are not signed in')
})

describe('a session ends', () => {
  test('when it has been idle too long', async () => {
    const browser = await signedIn()

    grantor.advance('1199s')
    expect(await hasSession(browser)).toBe(true)
    grantor.advance('20m')
    expect(await hasSession(browser)).toBe(false)
  })

  test('at its lifetime, however often it is used', async () => {
    const browser = await signedIn()

    const alive = []
    for (const pause of ['15m', '15m', '15m', '899s', '1s']) {
      grantor.advance(pause)
      alive.push(await hasSession(browser))
    }

    expect(alive).toEqual([true, true, true, true, false])
  })

  test.each([
    ['its user is suspended', { users: [{ ...ADA, status: 'suspended' }, BEN] }],
    ['its user is removed', { users: [BEN] }],
    ['its password is changed', { users: [{ ...ADA, password: 'a-new-password' }, BEN] }],
  ])('for good when %s', async (_, change) => {
    const [ada, ben] = [await signedIn(ADA), await signedIn(BEN)]

    await grantor.apply({ ...CONFIG, ...change })
    await grantor.apply(CONFIG)

    expect(await hasSession(ada)).toBe(false)
    expect(await hasSession(ben)).toBe(true)
  })
})

test('no session outlives a change of password by starting while it is made', async () => {
  const sessions = []
  let isChanged = false
  const keepSigningIn = async () => {
    while (!isChanged) sessions.push(await signedIn())
  }
  const signingIn = [keepSigningIn(), keepSigningIn(), keepSigningIn()]

  await grantor.apply({ ...CONFIG, users: [{ ...ADA, password: 'a-new-password' }, BEN] })
  isChanged = true
  await Promise.all(signingIn)

  for (const browser of sessions) expect(await hasSession(browser)).toBe(false)
  await grantor.apply(CONFIG)
})

describe('each sign-in makes a new cookie', () => {
  test('so one that was planted before it is worth nothing', async () => {
    const browser = new UserAgent()
    browser.cookies.set(sessionCookie(), 'x'.repeat(43))
    const planter = copyOf(browser)

    await grantor.at().authorize({ browser, user: BEN })

    expect(await hasSession(browser)).toBe(true)
    expect(await hasSession(planter)).toBe(false)
  })

  test.each([
    ['the same user', BEN],
    ['another user', ADA],
  ])('and the earlier one is dead, for %s', async (_, user) => {
    grantor.advance('1h')
    const browser = await signedIn(BEN)
    const earlier = copyOf(browser)
    expect(await hasSession(earlier)).toBe(true)

    await grantor.at().authorize({ browser, user, prompt: 'login' })

    expect(await hasSession(browser)).toBe(true)
    expect(await hasSession(earlier)).toBe(false)
  })
})

test.each(['%', '"', '=;=;', 'x'.repeat(4000)])(
  'a mangled cookie is no session (%#)',
  async (value) => {
    expect(await hasSession(new UserAgent({ cookie: `${sessionCookie()}=${value}` }))).toBe(false)
  },
)
