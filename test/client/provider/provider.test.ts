import { inspect } from 'node:util'
import { describe, expect, test } from 'vitest'
import { createServiceClient } from '../../../src/client/index.ts'
import {
  ADAPTERS,
  Browser,
  clientConfig,
  optionsFor,
  signedIn,
  startApp,
} from '../../support/client-app.ts'
import {
  beyondLoopback,
  signingKey,
  startMock,
  startMockProvider,
  status,
} from '../../support/client-servers.ts'
import { startGrantor, useGrantor } from '../../support/grantor.ts'

const HOUR = 3_600_000
const DISCOVERY = '/.well-known/openid-configuration'
const everythingIn = (value) => inspect(value, { depth: null, showHidden: true, getters: true })

async function signInError(provider, options = {}) {
  const app = await startApp({ ...provider.options, ...options })
  const browser = new Browser(app)
  await browser.enter()
  expect(await browser.user()).toBeNull()
  return app.errors[0]
}

describe('ID tokens', () => {
  test.each([
    [{ nonce: 'other' }, 'nonce'],
    [{ nonce: undefined }, 'nonce'],
    [{ iss: 'https://other.test' }, 'iss'],
    [{ aud: 'other' }, 'aud'],
    [{ sub: undefined }, 'sub'],
  ])('one with %o is refused', async (claims, named) => {
    const error = await signInError(Object.assign(await startMockProvider(), { claims }))
    expect(error.code).toBe('invalid_response')
    expect(error.message).toContain(`"${named}"`)
  })

  test('an audience in an array is accepted', async () => {
    const provider = Object.assign(await startMockProvider(), { claims: { aud: ['app'] } })
    expect((await (await signedIn(provider.options)).browser.user()).sub).toBe('ada')
  })

  test('a missing one is refused', async () => {
    const provider = Object.assign(await startMockProvider(), { tokens: { id_token: undefined } })
    expect((await signInError(provider)).message).toContain('id_token')
  })

  test('one signed by another key is refused', async () => {
    const provider = await startMockProvider()
    const { jwk } = await signingKey(provider.key.kid)
    provider.routes['/keys'] = () => Response.json({ keys: [jwk] })
    expect((await signInError(provider)).message).toContain('signature')
  })

  test('max_age is checked against auth_time', async () => {
    const provider = await startMockProvider()
    provider.claims.auth_time = Math.floor(provider.time / 1000) - 600
    const error = await signInError(provider, { parameters: { max_age: '0' } })
    expect(error.code).toBe('invalid_response')
    await signedIn({ ...provider.options, parameters: { max_age: '900' } })
  })

  test('when the key rotates, the key set is fetched once more', async () => {
    const provider = await startMockProvider()
    const { browser } = await signedIn(provider.options)
    provider.key = await signingKey('second')
    for (const sub of ['ben', 'cleo']) {
      provider.claims.sub = sub
      expect((await browser.enter('/login')).body.user.sub).toBe(sub)
    }
    expect(provider.callsTo('/keys')).toHaveLength(2)
  })

  test('a refresh brings new claims, but never another user', async () => {
    const provider = await startMockProvider()
    const { browser } = await signedIn(provider.options)
    for (const [claims, user] of [
      [{ name: 'Ada L.' }, { name: 'Ada L.' }],
      [{ sub: 'ben' }, null],
    ]) {
      Object.assign(provider, { claims, time: provider.time + HOUR })
      await browser.tokens()
      expect({ user: await browser.user() }).toMatchObject({ user })
    }
  })

  test('if the key set is down during a refresh, only the new ID token is dropped', async () => {
    const provider = await startMockProvider()
    const { browser } = await signedIn(provider.options)
    const { idToken } = await browser.tokens()
    Object.assign(provider, { key: await signingKey('second'), time: provider.time + HOUR })
    provider.routes['/keys'] = () => status(503)
    expect(await browser.tokens()).toMatchObject({ refreshToken: 'refresh-2', idToken })
  })

  test('userinfo about another user is refused', async () => {
    const provider = await startMockProvider()
    provider.routes['/userinfo'] = () => Response.json({ sub: 'ben' })
    expect((await signInError(provider, { userInfo: true })).message).toContain('another user')
  })
})

describe('clocks', () => {
  const grantor = useGrantor(clientConfig())

  test.each([
    ['fast', HOUR],
    ['slow', -HOUR],
  ])('an app that is an hour %s renews by expires_in', async (_case, offset) => {
    const now = () => grantor.now() + offset
    const { browser } = await signedIn({ ...optionsFor(grantor), now })
    const first = await browser.tokens()
    grantor.advance('59m')
    expect(await browser.tokens()).toEqual(first)
    grantor.advance('1m')
    expect((await grantor.at().userinfo((await browser.tokens()).accessToken)).status).toBe(200)
  })

  test('beyond the tolerance, the error names the clock', async () => {
    const provider = await startMockProvider()
    const fast = { now: () => provider.time + HOUR }
    const error = await signInError(provider, fast)
    expect(error.code).toBe('clock_skew')
    expect(error.message).toMatch(/clock is 360\d s ahead of/)
    await signedIn({ ...provider.options, ...fast, clockTolerance: 3600 })

    provider.claims.nbf = Math.floor(provider.time / 1000)
    const slow = await signInError(provider, { now: () => provider.time - HOUR })
    expect(slow.message).toContain('behind')
    await signedIn({ ...provider.options, now: () => provider.time - 30_000 })
  })
})

describe('discovery', () => {
  test('an internal URL serves every call, while the browser uses the issuer', async () => {
    const outside = await startMock(() => status(500))
    const grantor = await startGrantor(clientConfig(), { url: outside.url })
    const issuer = `${outside.url}/oauth2/default`
    const app = await startApp({ ...optionsFor(grantor), issuer, internalUrl: grantor.url })
    const browser = new Browser(app, { baseUrl: outside.url, url: grantor.url })
    expect((await browser.request('/login')).location.origin).toBe(outside.url)
    expect((await browser.enter()).body.user.iss).toBe(issuer)
    expect((await browser.logOut()).location.origin).toBe(outside.url)
    expect(outside.calls).toEqual([])

    const misnamed = await signInError({ options: optionsFor(grantor) })
    expect(misnamed.message).toContain(`calls itself "${issuer}"`)
  })

  test('endpoints named after the internal host are given to the browser as public', async () => {
    const provider = await startMockProvider()
    const { url: issuer } = await startMock()
    provider.metadata.issuer = issuer
    const app = await startApp({ ...provider.options, issuer, internalUrl: provider.url })
    expect((await new Browser(app).request('/login')).location.origin).toBe(issuer)
  })

  test('a failure is not remembered, and a success is', async () => {
    const provider = await startMockProvider()
    const browser = new Browser(await startApp(provider.options))
    const { routes } = provider
    provider.routes = { [DISCOVERY]: () => status(503) }
    expect((await browser.enter()).status).toBe(503)
    provider.routes = routes
    expect((await browser.enter()).status).toBe(200)
    expect(provider.callsTo(DISCOVERY)).toHaveLength(2)
  })

  test('the OAuth document serves where there is no OpenID one', async () => {
    const provider = await startMockProvider()
    const document = provider.routes[DISCOVERY]
    delete provider.routes[DISCOVERY]
    const client = createServiceClient(provider.options)
    await expect(client.tokens()).rejects.toThrow('There is no discovery document')
    provider.routes['/.well-known/oauth-authorization-server'] = document
    expect((await client.tokens()).accessToken).toBe('access-1')
  })

  test('a discovered endpoint on plain http needs allowHttp', async () => {
    const provider = await startMockProvider()
    provider.metadata.token_endpoint = beyondLoopback(provider.metadata.token_endpoint)
    await expect(createServiceClient(provider.options).tokens()).rejects.toThrow('not an https URL')
    expect(provider.callsTo('/token')).toEqual([])
    await createServiceClient({ ...provider.options, allowHttp: true }).tokens()
    expect(provider.callsTo('/token')).toHaveLength(1)
  })

  test.each([
    [undefined, { authorization: `Basic ${btoa('app:app-secret')}`, secret: null }],
    [['client_secret_post'], { authorization: undefined, secret: 'app-secret' }],
  ])('a provider that offers %j gets %j', async (methods, expected) => {
    const provider = await startMockProvider()
    provider.metadata.token_endpoint_auth_methods_supported = methods
    await createServiceClient({ ...provider.options, parameters: { audience: 'api' } }).tokens()
    const [{ headers, form }] = provider.callsTo('/token')
    expect({ authorization: headers.authorization, secret: form.get('client_secret') }).toEqual(
      expected,
    )
    expect(form.get('audience')).toBe('api')
  })
})

describe('failures name their cause and hold no secret', () => {
  const tokens = { access_token: 'MARKER', refresh_token: 'MARKER', token_type: 'bearer' }
  const echo = ({ form }) =>
    Response.json(
      { error: 'invalid_grant', error_description: `Bad: ${form} app-secret` },
      { status: 400 },
    )

  test.each([
    ['a dropped connection', () => Response.error(), /unavailable \(UND_ERR_SOCKET\)/],
    ['a 500', () => Response.json(tokens, { status: 500 }), /unavailable \(status 500\)/],
    ['a 429', () => status(429), /unavailable \(status 429\)/],
    ['a redirect', () => status(307, { location: '/elsewhere' }), /status 307/],
    ['an answer too large', () => Response.json({ ...tokens, pad: 'x'.repeat(2 ** 20) }), /1 MB/],
    ['a page', () => new Response('MARKER'), /not JSON/],
    [
      'broken JSON',
      () => new Response('MARKER', { headers: { 'content-type': 'application/json' } }),
      /failed to parse/,
    ],
    ['a bad lifetime', () => Response.json({ ...tokens, expires_in: 'soon' }), /expires_in/],
    ['a bad ID token', () => Response.json({ ...tokens, id_token: 'MARKER' }), /Invalid JWT/],
    ['a refusal that repeats the request', echo, /invalid_grant: Bad: .*\[hidden\]/],
  ])('%s', async (_case, answer, message) => {
    const provider = await startMockProvider()
    provider.routes['/token'] = answer
    const error = await signInError(provider)
    const [{ form }] = provider.callsTo('/token')
    expect(error.message).toMatch(message)
    for (const secret of ['MARKER', 'app-secret', 'the-code', form.get('code_verifier')]) {
      expect(everythingIn(error)).not.toContain(secret)
    }
    expect(provider.callsTo('/elsewhere')).toEqual([])
  })

  test('a refusal that repeats the refresh token', async () => {
    const provider = await startMockProvider()
    const { app, browser } = await signedIn(provider.options)
    provider.routes['/token'] = echo
    provider.time += HOUR
    await browser.tokens()
    expect(app.errors[0].message).toContain('refresh_token=[hidden]')
  })

  test('an access token with a line break', async () => {
    const provider = await startMockProvider()
    provider.tokens.access_token = 'MARKER\nMARKER'
    const error = await signInError(provider)
    expect(error.code).toBe('invalid_response')
    expect(everythingIn(error)).not.toContain('MARKER')
  })

  test('a provider that never answers', async () => {
    const { url } = await startMock(() => new Promise(() => {}))
    const client = createServiceClient({
      issuer: url,
      clientId: 'a',
      clientSecret: 'b',
      timeout: 1,
    })
    await expect(client.tokens()).rejects.toThrow('no answer in 1 s')
  })

  test('a logged client or session', async () => {
    let logged
    const { browser } = await signedIn((await startMockProvider()).options, (auth) => {
      const log = auth.node((request, response) => {
        logged = everythingIn([auth, auth.session(request)]) + JSON.stringify(auth.session(request))
        response.end()
      })
      const others = ADAPTERS.node(auth)
      return (request, response) => (request.url === '/log' ? log : others)(request, response)
    })
    await browser.request('/log')
    expect(logged).toContain('ada')
    expect(logged).not.toMatch(/access-1|refresh-1|eyJ|secret/)
  })
})
