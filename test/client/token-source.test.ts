import { describe, expect, test } from 'vitest'
import { createServiceClient } from '../../src/client/index.ts'
import { ADAPTERS, clientConfig, optionsFor, signedIn } from '../support/client-app.ts'
import { beyondLoopback, startMock, startMockProvider, status } from '../support/client-servers.ts'
import { SERVICE } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'

async function setUp(options = {}) {
  const provider = await startMockProvider()
  const client = createServiceClient({ ...provider.options, ...options })
  const token = async () => (await client.tokens()).accessToken
  return { provider, client, token, api: await startMock() }
}

const refusingFirstToken = ({ token }) => status(token === 'access-1' ? 401 : 200)

describe('at Grantor', () => {
  const grantor = useGrantor(clientConfig())

  test('a service gets one token for many calls, and a new one when it expires', async () => {
    const options = { ...optionsFor(grantor, SERVICE), scopes: ['weather:read'] }
    const client = createServiceClient(options)
    const all = await Promise.all(Array.from({ length: 10 }, () => client.tokens()))
    expect(all).toEqual(Array(10).fill(await client.tokens()))
    expect(all[0]).toMatchObject({ scopes: ['weather:read'], expiresAt: grantor.now() + 3_600_000 })

    grantor.advance('1h')
    const { accessToken } = await client.tokens()
    expect((await grantor.at().introspect(SERVICE, accessToken)).active).toBe(true)
  })

  test("a session's fetch gets past a revoked access token", async () => {
    const { browser } = await signedIn(optionsFor(grantor), (auth) => {
      const proxy = auth.node(async (request, response) => {
        const { fetch } = auth.requireSession(request)
        response.end(await (await fetch(`${grantor.at().base}/userinfo`)).text())
      })
      const others = ADAPTERS.node(auth)
      return (request, response) => (request.url === '/me' ? proxy : others)(request, response)
    })
    const { accessToken } = await browser.tokens()
    const { clientId: id, clientSecret: secret } = optionsFor(grantor)
    await grantor.at().post('revoke', { id, secret }, { token: accessToken })
    expect((await browser.request('/me')).text).toContain('Ada Example')
    expect((await browser.tokens()).accessToken).not.toBe(accessToken)
  })
})

describe('renewal', () => {
  test.each([
    [600, 570_000],
    [10, 5000],
  ])('a token of %i s is renewed after %i ms', async (lifetime, due) => {
    const { provider, token } = await setUp()
    provider.tokens.expires_in = lifetime
    await token()
    provider.time += due - 1
    expect(await token()).toBe('access-1')
    provider.time += 1
    expect(await token()).toBe('access-2')
  })

  test('through an outage, a token serves until it really expires', async () => {
    const { provider, token } = await setUp()
    await token()
    provider.routes['/token'] = () => status(503)
    provider.time += 599_000
    expect(await token()).toBe('access-1')
    provider.time += 1000
    await expect(token()).rejects.toMatchObject({ code: 'provider_unavailable' })
    provider.routes['/token'] = provider.issue
    expect(await token()).toBe('access-2')
  })
})

describe('fetch', () => {
  test('many calls that get a 401 share one renewal', async () => {
    const { provider, client, api } = await setUp()
    api.answer = refusingFirstToken
    const responses = await Promise.all(Array.from({ length: 10 }, () => client.fetch(api.url)))
    expect(responses.map((response) => response.status)).toEqual(Array(10).fill(200))
    expect(provider.callsTo('/token')).toHaveLength(2)
  })

  test.each([
    [401, ['access-1', 'access-2']],
    [403, ['access-1']],
  ])('an API that always answers %i is sent %j', async (code, tokens) => {
    const { client, api } = await setUp()
    api.answer = () => status(code)
    expect((await client.fetch(new URL(api.url))).status).toBe(code)
    expect(api.calls.map(({ token }) => token)).toEqual(tokens)
  })

  const init = { method: 'PUT', body: 'hello', headers: { 'x-own': '1', Authorization: 'old' } }
  test.each([
    ['options', (url) => [url, init]],
    ['a Request', (url) => [new Request(url, init)]],
  ])('the second try repeats a call made with %s', async (_case, call) => {
    const { client, api } = await setUp()
    api.answer = refusingFirstToken
    await client.fetch(...call(api.url))
    const expected = { method: 'PUT', body: 'hello', headers: { 'x-own': '1' } }
    expect(api.calls).toMatchObject([expected, { ...expected, token: 'access-2' }])
  })

  test('a stream is not sent twice, but the next call has a new token', async () => {
    const { client, api } = await setUp()
    api.answer = refusingFirstToken
    const upload = () =>
      client.fetch(api.url, { method: 'POST', body: new Blob(['hello']).stream(), duplex: 'half' })
    expect([(await upload()).status, (await upload()).status]).toEqual([401, 200])
    expect(api.calls).toHaveLength(2)
  })

  test("a Request's signal is obeyed", async () => {
    const { client, api } = await setUp()
    const request = new Request(api.url, { signal: AbortSignal.abort() })
    await expect(client.fetch(request)).rejects.toMatchObject({ name: 'AbortError' })
  })

  test.each([302, 307])('a %i takes the token along within the origin only', async (code) => {
    const { provider, client, api } = await setUp()
    const other = await startMock(() => status(401))
    api.answer = ({ path }) => status(code, { location: path === '/' ? '/moved' : other.url })
    expect((await client.fetch(api.url)).status).toBe(401)
    expect(api.calls.map(({ token }) => token)).toEqual(['access-1', 'access-1'])
    expect(other.calls.map(({ token }) => token)).toEqual([undefined])
    expect(provider.callsTo('/token')).toHaveLength(1)
  })

  test('the token goes over plain http beyond loopback only with allowHttp', async () => {
    const { provider, client, api } = await setUp()
    await expect(client.fetch(beyondLoopback(api.url))).rejects.toThrow(/must use https/)
    expect(api.calls).toEqual([])
    const allowed = createServiceClient({ ...provider.options, allowHttp: true })
    expect((await allowed.fetch(beyondLoopback(api.url))).status).toBe(200)
  })
})
