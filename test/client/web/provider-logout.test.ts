import express from 'express'
import { describe, expect, test } from 'vitest'
import { ledgerInMemory } from '../../../src/client/web/ledger.ts'
import { Logouts } from '../../../src/client/web/logouts.ts'
import { ADAPTERS, Browser, startApp } from '../../support/client-app.ts'
import { startLogoutApp, whoRemains } from '../../support/client-logout.ts'
import { form } from '../../support/user-agent.ts'

describe.each([
  ['cookies', () => ({})],
  ['a store', () => ({ store: new Map() })],
])('in %s', (_name, storage) => {
  test.each([
    [{ sub: 'ada' }, [false, false, false, true]],
    [{ sub: undefined, sid: 'one' }, [false, true, true, true]],
    [{ sub: 'ada', sid: 'one' }, [false, true, false, true]],
    [{ sub: 'one' }, [true, true, true, true]],
  ])('a token for %j leaves %j', async (claims, remaining) => {
    const { signIn, deliver, token } = await startLogoutApp(storage())
    const browsers = []
    for (const each of [{ sid: 'one' }, { sid: 'two' }, {}, { sub: 'bob' }]) {
      browsers.push(await signIn(each))
    }
    expect((await deliver(token(claims))).status).toBe(200)
    expect(await whoRemains(...browsers)).toEqual(remaining)
  })

  test('a new sign-in, even in the same second, outlives a logout and its replay', async () => {
    const { signIn, deliver, token } = await startLogoutApp(storage())
    const replayed = token()
    await deliver(replayed)
    const browser = await signIn()
    expect((await deliver(replayed)).status).toBe(200)
    expect(await whoRemains(browser)).toEqual([true])
    await deliver()
    expect(await whoRemains(browser)).toEqual([false])
  })

  test('a late token neither ends a newer session nor undoes a newer logout', async () => {
    const { provider, signIn, deliver, token } = await startLogoutApp(storage())
    const late = token()
    provider.time += 1000
    const [first, second] = [await signIn(), await signIn()]
    await deliver(late)
    expect(await whoRemains(first)).toEqual([true])
    await deliver()
    await deliver(late)
    expect(await whoRemains(second)).toEqual([false])
  })

  test('a logout that overtakes a sign-in stops it, with no loop', async () => {
    const { provider, app, deliver, token } = await startLogoutApp(storage())
    await deliver(token({ iat: Math.floor(provider.time / 1000) + 5 }))
    expect((await new Browser(app).enter()).status).toBe(401)
  })

  test('a session keeps its sid through a refresh, and stays ended for its lifetime', async () => {
    const { provider, signIn, deliver, token } = await startLogoutApp(storage())
    const browser = await signIn({ sid: 'one' })
    provider.claims = {}
    provider.time += 600_000
    expect((await browser.tokens()).accessToken).toBe('access-2')
    await deliver(token({ sub: undefined, sid: 'one' }))
    provider.time += 85_000_000
    expect(await whoRemains(browser)).toEqual([false])
  })

  test('a frame without cookies ends the session of its sid, and no later one', async () => {
    const { provider, signIn, frame } = await startLogoutApp(storage())
    const [one, two] = [await signIn({ sid: 'one' }), await signIn({ sid: 'two' })]
    const { status, headers } = await frame({ sid: 'one' })
    expect([status, headers.get('cache-control')]).toEqual([200, 'no-store'])
    expect(headers.get('content-security-policy')).toContain(`frame-ancestors ${provider.url}`)
    expect(await whoRemains(one, two, await signIn({ sid: 'one' }))).toEqual([false, true, true])
  })
})

describe('several processes', () => {
  test('with a store, a logout in one holds in all, and the store shows no name', async () => {
    const store = new Map()
    const { options, signIn, deliver, token, frame } = await startLogoutApp({ store })
    const browsers = [await signIn({ sub: 'MARKER' }), await signIn({ sid: 'MARKER' })]
    await deliver(token({ sub: 'MARKER' }))
    await frame({ sid: 'MARKER' })
    const other = await startApp(options)
    expect(await whoRemains(...browsers.map((each) => each.reach(other)))).toEqual([false, false])
    expect(JSON.stringify([...store])).not.toContain('MARKER')
  })

  test('with cookies, it holds in the others once the browser has been to that one', async () => {
    const { app, options, signIn, deliver } = await startLogoutApp()
    const browser = await signIn()
    const other = await startApp(options)
    await deliver()
    const seen = []
    for (const each of [other, app, other]) seen.push(...(await whoRemains(browser.reach(each))))
    expect(seen).toEqual([true, false, false])
  })

  test('with cookies, a frame is heeded by any process that has served the session', async () => {
    const { options, signIn, frame } = await startLogoutApp()
    const browser = await signIn({ sid: 'one' })
    const other = await startApp(options)
    expect(await whoRemains(browser.reach(other))).toEqual([true])
    await frame({ sid: 'one' }, new Browser(other))
    expect(await whoRemains(browser)).toEqual([false])
  })
})

test('when memory is full, sessions older than a forgotten logout end', async () => {
  const logouts = new Logouts(ledgerInMemory(2))
  const hasEnded = (at) => logouts.haveEnded({ sub: 'ada', at, outlives: [] })
  for (const iat of [10, 20]) await logouts.addFromToken({ jti: 'a', iat, sub: `user-${iat}` })
  expect(await hasEnded(10)).toBe(false)
  await logouts.addFromToken({ jti: 'a', iat: 30, sub: 'user-30' })
  expect([await hasEnded(10), await hasEnded(11)]).toEqual([true, false])
})

describe('the back channel', () => {
  const behind = (parser) => (auth) => express().use(parser, auth.express({ required: true }))

  test.each([
    ...Object.entries(ADAPTERS),
    ['express after urlencoded()', behind(express.urlencoded())],
    ['express after raw()', behind(express.raw({ type: '*/*' }))],
    ['express after json()', behind(express.json())],
  ])('%s reads one token from a form of limited size', async (_name, mount) => {
    const { post, token } = await startLogoutApp({}, mount)
    const body = `logout_token=${await token()}`
    const headers = { 'content-type': 'Application/X-WWW-Form-Urlencoded; charset=UTF-8' }
    const causeOf = async (text) => (await post(text, headers)).body.error_description
    expect(await causeOf(`${body}&${body}`)).toContain('exactly one logout_token')
    expect(await causeOf('other=1')).toContain('exactly one logout_token')
    expect(await causeOf(`${body}&pad=${'x'.repeat(70_000)}`)).toContain('larger than')
    expect((await post(body)).body.error_description).toContain('not a form')
    expect((await post(`${body}&other=1`, headers)).status).toBe(200)
  })

  test('onError is told of a refusal, but cannot make it look like success', async () => {
    const codes = []
    const onError = ({ code }) => Response.json(codes.push(code))
    const { post } = await startLogoutApp({ onError })
    expect((await post(form({ logout_token: 'x' }))).status).toBe(400)
    expect(codes).toEqual(['invalid_logout'])
  })

  test('a store that fails is a 503, so that the provider tries again', async () => {
    const store = Object.assign(new Map(), { set: () => Promise.reject(new Error('Down')) })
    const { deliver } = await startLogoutApp({ store })
    expect((await deliver()).status).toBe(503)
  })
})

describe('the front channel', () => {
  test.each([
    [{ sid: 'one', iss: 'https://other.test' }, 400],
    [{ sid: 'one', iss: undefined }, 400],
    [{ iss: undefined }, 400],
    [{ sid: 'unknown' }, 200],
  ])('%j gets a %i, ends nothing and stores nothing', async (query, status) => {
    const store = new Map()
    const { signIn, frame } = await startLogoutApp({ store })
    const browser = await signIn({ sid: 'one' })
    const { size } = store
    expect((await frame(query, browser)).status).toBe(status)
    expect([store.size, ...(await whoRemains(browser))]).toEqual([size, true])
  })
})

test('each route takes one method, and exists only if its path is given', async () => {
  const { app, options } = await startLogoutApp()
  const statuses = (browser) =>
    Promise.all([browser.request('/back'), browser.request('/front', { method: 'POST' })])
  expect(await statuses(new Browser(app))).toMatchObject([{ status: 405 }, { status: 405 }])
  const plain = new Browser(await startApp({ ...options, paths: {} }))
  expect(await statuses(plain)).toMatchObject([{ status: 200 }, { status: 200 }])
})
