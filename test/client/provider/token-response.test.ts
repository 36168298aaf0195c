import { describe, expect, test } from 'vitest'
import { createCliClient } from '../../../src/client/index.ts'
import { APP, Browser, signedIn, startApp } from '../../support/client-app.ts'
import { startMock, startMockProvider, status } from '../../support/client-servers.ts'

/** Plain OAuth: no discovery, no ID token and no revocation. */
async function startPlainProvider(tokens, profile) {
  const provider = await startMockProvider()
  const { url, routes, options } = provider
  provider.routes = {
    '/authorize': routes['/authorize'],
    '/token': () => Response.json(tokens),
    '/me': () => Response.json(profile),
  }
  const endpoints = { authorization: `${url}/authorize`, token: `${url}/token` }
  provider.options = {
    ...options,
    issuer: undefined,
    endpoints: { ...endpoints, userinfo: profile && `${url}/me` },
  }
  return provider
}

async function signedInTool(options) {
  const client = createCliClient({ ...options, openBrowser: (url) => new Browser().open(url) })
  await client.login()
  return client
}

describe('a provider like GitHub', () => {
  const TOKENS = { access_token: 'gho_1', token_type: 'bearer', scope: 'repo,gist' }
  const start = (tokens = TOKENS) =>
    startPlainProvider(tokens, { id: 583231, login: 'octocat', email: null })

  test('its user signs in, keeps a token with no lifetime, and signs out', async () => {
    const provider = await start()
    const { browser } = await signedIn({
      ...provider.options,
      scopes: ['repo', 'gist', 'user'],
      clientAuthentication: 'client_secret_post',
    })
    provider.time += 20 * 3_600_000
    expect(await browser.user()).toEqual({ sub: '583231', id: 583231, login: 'octocat' })
    expect(await browser.tokens()).toMatchObject({ accessToken: 'gho_1', scopes: ['repo', 'gist'] })

    const [{ headers, form }] = provider.callsTo('/token')
    expect(headers.accept).toBe('application/json')
    expect(form.get('client_secret')).toBe('app-secret')
    expect(provider.callsTo('/authorize')[0].query.has('nonce')).toBe(false)
    expect((await browser.logOut()).location.href).toBe(`${APP}/`)
  })

  test('an error with status 200 is an error', async () => {
    const app = await startApp((await start({ error: 'bad_verification_code' })).options)
    await new Browser(app).enter()
    expect(app.errors).toMatchObject([
      { code: 'provider_refused', providerError: 'bad_verification_code' },
    ])
  })

  test('a refresh refused with status 200 asks for a new sign-in', async () => {
    const provider = await start({ ...TOKENS, refresh_token: 'ghr_1', expires_in: 28_800 })
    const client = await signedInTool(provider.options)
    provider.routes['/token'] = () => Response.json({ error: 'bad_refresh_token' })
    provider.time += 28_800_000
    await expect(client.tokens()).rejects.toMatchObject({ code: 'sign_in_required' })
  })

  test("with nothing to refresh with, an API's 401 is handed back", async () => {
    const client = await signedInTool((await start()).options)
    const api = await startMock(() => status(401))
    expect((await client.fetch(api.url)).status).toBe(401)
    expect(api.calls).toHaveLength(1)
  })

  test.each([
    ['no iss', (query) => query.delete('iss'), 200],
    ['its own iss', (query) => query.set('iss', `${query.get('iss')}/login/oauth`), 200],
    ["another's iss", (query) => query.set('iss', 'https://other.test'), 400],
  ])('a callback with %s', async (_case, alter, expected) => {
    const browser = new Browser(await startApp((await start()).options))
    const callback = await browser.callbackUrl()
    alter(callback.searchParams)
    expect((await browser.open(callback)).status).toBe(expected)
  })

  test.each([
    ['a refusal', () => status(403), 'status 403'],
    ['no id', () => Response.json({ login: 'octocat' }), 'neither a sub nor an id'],
  ])('%s from the profile endpoint signs nobody in', async (_case, answer, message) => {
    const provider = await start()
    provider.routes['/me'] = answer
    await expect(signedInTool(provider.options)).rejects.toThrow(message)
  })
})

test('at a provider like Spotify, the refresh token and scopes outlast a refresh', async () => {
  const usual = { token_type: 'Bearer', expires_in: 3600 }
  const first = { ...usual, access_token: 'first', refresh_token: 'lasting', scope: 'a b' }
  const provider = await startPlainProvider(first)
  const client = await signedInTool(provider.options)
  for (const accessToken of ['second', 'third']) {
    provider.routes['/token'] = () => Response.json({ ...usual, access_token: accessToken })
    provider.time += 3_600_000
    expect(await client.tokens()).toMatchObject({ accessToken, scopes: ['a', 'b'] })
    expect(provider.calls.at(-1).form.get('refresh_token')).toBe('lasting')
  }
})

test.each([
  [{ refresh_token: null, expires_in: null }, { scopes: ['asked'] }],
  [{ scope: ['a', 'b'] }, { scopes: ['a', 'b'] }],
  [{ scope: '', refresh_token: '' }, { scopes: [] }],
  [{ expires_in: 0 }, { expiresAt: undefined }],
  [{ id_token: 'not.asked.for' }, { idToken: undefined }],
])('an answer with no token_type and %j is understood', async (extra, expected) => {
  const { options } = await startPlainProvider({ access_token: 'token', ...extra })
  const client = await signedInTool({ ...options, scopes: ['asked'] })
  expect(await client.tokens()).toMatchObject(expected)
})

test('asking for the user where no provider named one is a TypeError', async () => {
  const client = await signedInTool((await startPlainProvider({ access_token: 'token' })).options)
  await expect(client.user()).rejects.toThrow(TypeError)
})

test('OpenID Connect works from explicit endpoints too', async () => {
  const { url, options, callsTo } = await startMockProvider()
  const endpoints = {
    authorization: `${url}/authorize`,
    token: `${url}/token`,
    jwks: `${url}/keys`,
  }
  const client = await signedInTool({ ...options, endpoints, scopes: ['openid'] })
  expect((await client.user()).sub).toBe('ada')
  expect(callsTo('/.well-known/openid-configuration')).toEqual([])
})
