import { EventEmitter, once } from 'node:events'
import { describe, expect, test } from 'vitest'
import {
  Browser,
  clientConfig,
  optionsFor,
  ROTATING,
  signedIn,
  startApp,
} from '../../support/client-app.ts'
import { startMockProvider, status } from '../../support/client-servers.ts'
import { useGrantor } from '../../support/grantor.ts'

const grantor = useGrantor(clientConfig())
const tokenCalls = () => grantor.requests.filter(({ path }) => path.endsWith('/token')).length

/** Keeps the provider's next token request waiting until `release` gives the answer. */
function holdNextGrant(provider) {
  const events = new EventEmitter()
  provider.routes['/token'] = async () => {
    provider.routes['/token'] = provider.issue
    events.emit('arrived')
    return (await once(events, 'released'))[0]
  }
  return { arrived: once(events, 'arrived'), release: (answer) => events.emit('released', answer) }
}

describe.each([
  ['cookies', () => ({})],
  ['a store', () => ({ store: new Map() })],
])('in %s', (_name, storage) => {
  test('parallel and late requests share one refresh of a rotating token', async () => {
    const options = { ...optionsFor(grantor), ...storage() }
    const { browser } = await signedIn(options)
    const late = browser.copy()
    grantor.advance('1h')
    const before = tokenCalls()

    const all = await Promise.all(Array.from({ length: 12 }, () => browser.tokens()))
    all.push(await late.tokens())
    expect(new Set(all.map(({ accessToken }) => accessToken)).size).toBe(1)
    expect(tokenCalls() - before).toBe(1)

    grantor.advance('1h')
    late.reach(await startApp(options))
    expect((await grantor.at().userinfo((await late.tokens()).accessToken)).status).toBe(200)
  })

  test('a revoked grant ends the session at its next renewal', async () => {
    const { app, browser } = await signedIn({ ...optionsFor(grantor), ...storage() })
    await grantor.at().post('revoke', ROTATING, { token: (await browser.tokens()).refreshToken })
    grantor.advance('1h')
    expect((await browser.request('/tokens')).status).toBe(401)
    expect(app.errors).toMatchObject([{ code: 'sign_in_required', providerError: 'invalid_grant' }])
    expect(browser.cookiesNamed('session')).toEqual([])
  })

  test.each([
    ['an outage', () => status(503), 'provider_unavailable'],
    [
      "a refusal of the app's secret",
      () => Response.json({ error: 'invalid_client' }, { status: 401 }),
      'provider_refused',
    ],
  ])('%s signs nobody out', async (_case, answer, code) => {
    const provider = await startMockProvider()
    const { app, browser } = await signedIn({ ...provider.options, ...storage() })
    provider.time += 600_000
    provider.routes['/token'] = answer
    await browser.tokens()
    expect(app.errors).toMatchObject([{ code }])
    provider.routes['/token'] = provider.issue
    expect((await browser.tokens()).accessToken).toBe('access-2')
  })

  test('the cookie from before a sign-in is dead after it', async () => {
    const provider = await startMockProvider()
    const { browser } = await signedIn({ ...provider.options, ...storage() })
    const planter = browser.copy()
    provider.claims.sub = 'ben'
    await browser.enter('/login')
    expect((await browser.user()).sub).toBe('ben')
    expect(await planter.user()).toBeNull()
  })

  test('a tab whose new session is replaced by another tab is sent to sign in', async () => {
    const app = await startApp({ ...(await startMockProvider()).options, ...storage() })
    const browser = new Browser(app)
    await browser.request(await browser.callbackUrl())
    const underWay = browser.copy()
    await browser.enter('/login')
    expect((await underWay.request('/private')).location.pathname).toBe('/login')
  })

  test('a copy of the cookie is dead after logout', async () => {
    const { browser } = await signedIn({ ...(await startMockProvider()).options, ...storage() })
    const copy = browser.copy()
    expect(await copy.user()).not.toBeNull()
    await browser.logOut()
    expect(await copy.user()).toBeNull()
  })

  test('logout during a refresh revokes the new tokens, and the session stays ended', async () => {
    const provider = await startMockProvider()
    const { browser } = await signedIn({ ...provider.options, ...storage() })
    provider.time += 600_000
    const grant = holdNextGrant(provider)
    const renewal = browser.request('/tokens')
    await grant.arrived
    const logout = browser.logOut()
    await expect.poll(() => browser.user()).toBeNull()
    grant.release(await provider.issue())
    await logout

    expect((await renewal).status).toBe(401)
    const revoked = provider.callsTo('/revoke').map(({ form }) => form.get('token'))
    expect(revoked.sort()).toEqual(['access-2', 'refresh-2'])
    expect(browser.cookiesNamed('session')).toEqual([])
  })

  test('a session ends after its lifetime, however often it was renewed', async () => {
    const provider = await startMockProvider()
    const { browser } = await signedIn({ ...provider.options, ...storage(), sessionLifetime: 900 })
    provider.time += 899_000
    expect((await browser.tokens()).accessToken).toBe('access-2')
    provider.time += 1000
    expect(await browser.user()).toBeNull()
  })
})

test('without a refresh token the session outlives its access token until that is needed', async () => {
  const provider = await startMockProvider()
  provider.tokens.refresh_token = undefined
  const { app, browser } = await signedIn(provider.options)
  provider.time += 599_000
  expect((await browser.tokens()).accessToken).toBe('access-1')
  provider.time += 1000
  expect(await browser.user()).not.toBeNull()
  expect((await browser.request('/tokens')).status).toBe(401)
  expect(app.errors[0].message).toContain('offline_access')
  expect((await browser.open('/tokens')).body.accessToken).toBe('access-2')
})

describe('two processes with one store', () => {
  async function setUp() {
    const provider = await startMockProvider()
    const options = { ...provider.options, store: new Map() }
    const { browser } = await signedIn(options)
    return { provider, browser, elsewhere: browser.copy().reach(await startApp(options)) }
  }

  test("the one that loses a race to refresh takes the winner's tokens", async () => {
    const { provider, browser, elsewhere } = await setUp()
    provider.time += 600_000
    const grant = holdNextGrant(provider)
    const loser = browser.tokens()
    await grant.arrived
    const winner = await elsewhere.tokens()
    grant.release(Response.json({ error: 'invalid_grant' }, { status: 400 }))
    expect(await loser).toEqual(winner)
  })

  test('a refresh in one does not undo a logout in the other', async () => {
    const { provider, browser, elsewhere } = await setUp()
    provider.time += 600_000
    const grant = holdNextGrant(provider)
    const renewal = browser.tokens()
    await grant.arrived
    await elsewhere.logOut()
    grant.release(await provider.issue())
    await renewal
    expect(await browser.user()).toBeNull()
  })
})
