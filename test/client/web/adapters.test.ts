import express from 'express'
import { describe, expect, test } from 'vitest'
import { AuthError, createWebClient } from '../../../src/client/index.ts'
import {
  ADAPTERS,
  APP,
  Browser,
  clientConfig,
  optionsFor,
  SESSION_SECRET,
  signedIn,
  startApp,
} from '../../support/client-app.ts'
import { startMockProvider } from '../../support/client-servers.ts'
import { useGrantor } from '../../support/grantor.ts'
import { isSignInPage } from '../../support/user-agent.ts'

const grantor = useGrantor(clientConfig())

describe.each(Object.entries(ADAPTERS))('%s', (_name, mount) => {
  test('a visitor signs in, has the tokens renewed, and signs out everywhere', async () => {
    const browser = new Browser(await startApp(optionsFor(grantor), mount))
    expect(await browser.user()).toBeNull()

    const page = await browser.enter('/private?tab=2')
    expect(page.url).toBe(`${APP}/private?tab=2`)
    expect(page.body.user.name).toBe('Ada Example')

    const first = await browser.tokens()
    grantor.advance('1h')
    const renewal = await browser.request('/tokens')
    expect(renewal.body.refreshToken).not.toBe(first.refreshToken)
    expect(renewal.headers.get('cache-control')).toBe('no-store')
    expect(renewal.headers.getSetCookie()).toContain('theme=dark')

    // A process that remembers nothing shows that the cookie itself has the new tokens.
    browser.reach(await startApp(optionsFor(grantor), mount))
    expect(await browser.tokens()).toEqual(renewal.body)
    expect((await grantor.at().userinfo(renewal.body.accessToken)).status).toBe(200)

    const home = await browser.submit(await browser.open('/logout'), {}, { origin: APP })
    expect(home).toMatchObject({ url: `${APP}/`, body: { user: null } })
    expect((await grantor.at().userinfo(renewal.body.accessToken)).status).toBe(401)
    expect(isSignInPage(await browser.open('/private'))).toBe(true)
  })

  test('what cannot show a sign-in page gets a 401 and starts no attempt', async () => {
    const browser = new Browser(await startApp(optionsFor(grantor), mount))
    for (const init of [
      { method: 'POST' },
      { headers: { accept: 'application/json' } },
      { headers: { 'sec-fetch-dest': 'image' } },
    ]) {
      const response = await browser.request('/private', init)
      expect(response).toMatchObject({ status: 401, body: { error: 'sign_in_required' } })
    }
    expect(browser.cookies.size).toBe(0)
  })

  test('onError replaces the error page', async () => {
    const onError = (error) => new Response(error.code, { status: 418 })
    const browser = new Browser(await startApp({ ...optionsFor(grantor), onError }, mount))
    const page = await browser.open('/callback?code=1&state=2')
    expect(page).toMatchObject({ status: 418, text: 'invalid_callback' })
  })
})

test.each(['express', 'fastify'])('an error that onError throws reaches %s', async (name) => {
  const onError = (error) => Promise.reject(error)
  const app = await startApp({ ...optionsFor(grantor), onError }, ADAPTERS[name])
  const page = await new Browser(app).open('/callback?code=1&state=2')
  expect(page.status).toBe(400)
  expect(page.text).toContain('This sign-in has expired')
  expect(page.text).not.toContain('Sign-in did not finish')
})

test.each(['node', 'handler'])('requireSession in %s leads to sign-in and back', async (name) => {
  const { options } = await startMockProvider()
  const page = await new Browser(await startApp(options, ADAPTERS[name])).open('/tokens')
  expect(page).toMatchObject({ url: `${APP}/tokens`, body: { accessToken: 'access-1' } })
})

test('an Express app can be mounted below a path, with paths of its own', async () => {
  const { options } = await startMockProvider()
  const app = await startApp(
    { ...options, baseUrl: `${APP}/shop`, paths: { login: '/in', callback: '/back' } },
    (auth) => express().use('/shop', ADAPTERS.express(auth)),
  )
  const browser = new Browser(app)
  expect((await browser.callbackUrl('/shop/in')).pathname).toBe('/shop/back')
  const page = await browser.open('/shop/private')
  expect(page).toMatchObject({ url: `${APP}/shop/private`, body: { user: { sub: 'ada' } } })
})

test('tokens renewed after the headers have left reach the cookie with the next request', async () => {
  const provider = await startMockProvider()
  const { browser } = await signedIn(provider.options, (auth) => {
    const stream = auth.node(async (request, response) => {
      response.flushHeaders()
      response.end((await auth.requireSession(request).tokens()).accessToken)
    })
    const others = ADAPTERS.node(auth)
    return (request, response) => (request.url === '/stream' ? stream : others)(request, response)
  })
  provider.time += 600_000
  expect((await browser.request('/stream')).text).toBe('access-2')
  await browser.request('/')
  browser.reach(await startApp(provider.options))
  expect((await browser.tokens()).accessToken).toBe('access-2')
})

describe('without a server', () => {
  const client = () =>
    createWebClient({ ...optionsFor(grantor), baseUrl: APP, sessionSecret: SESSION_SECRET })

  test('a Fetch handler gets its further arguments, and its own errors back', async () => {
    const handle = client().handler((_request, context) => Response.json(context.run()))
    expect(await (await handle(new Request(APP), { run: () => 7 })).json()).toBe(7)
    await expect(handle(new Request(APP), {})).rejects.toThrow('context.run')
  })

  test('an AuthError from a Fetch handler becomes a page', async () => {
    const handle = client().handler(() => Promise.reject(new AuthError('access_denied', 'No.')))
    expect((await handle(new Request(APP))).status).toBe(403)
  })

  test.each([
    ['a request that no adapter saw', (auth) => auth.session({}), /has not passed through/],
    ['a misspelt guard', (auth) => auth.express({ require: true }), /has no "require"/],
    ['a guard that is no object', (auth) => auth.fastify(true), /must be an object/],
    ['an adapter used uncalled', (auth) => auth.express({ headers: {} }), /Call the adapter/],
    ['a missing handler', (auth) => auth.node(), /must be a function/],
  ])('%s is a TypeError', (_case, misuse, message) => {
    expect(() => misuse(client())).toThrow(TypeError)
    expect(() => misuse(client())).toThrow(message)
  })
})
