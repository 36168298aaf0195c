import { generateKeyPairSync, randomBytes } from 'node:crypto'
import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { createCliClient, createServiceClient } from '../../src/client/index.ts'
import { APP, Browser, startApp } from '../support/client-app.ts'
import { approve, approveDevice, SECRET, startPeer } from '../support/client-peer.ts'
import { skipWaits } from '../support/client-servers.ts'

const ec = generateKeyPairSync('ec', { namedCurve: 'P-256' })
const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 })
const ed = generateKeyPairSync('ed25519')
const jwk = (key, more = {}) => ({ ...key.export({ format: 'jwk' }), ...more })
const pem = (key) => key.export({ format: 'pem', type: 'pkcs8' })

async function webApp(peer, options = {}) {
  const app = await startApp({ ...peer.signIn, clientId: 'web', clientSecret: SECRET, ...options })
  return { app, browser: new Browser(app) }
}

test('a web app signs in, refreshes once for parallel requests, and signs out', async () => {
  const peer = await startPeer()
  const options = { ...peer.signIn, clientId: 'web', clientSecret: SECRET, userInfo: true }
  const browser = new Browser(await startApp(options))
  expect((await approve(browser, '/private')).body.user).toMatchObject({ sub: 'ada', name: 'Ada' })

  const first = await browser.tokens()
  peer.offset = 10_000
  const [second, ...others] = await Promise.all([1, 2, 3, 4].map(() => browser.tokens()))
  expect(others).toEqual([second, second, second])
  expect(second.refreshToken).not.toBe(first.refreshToken)
  expect(await peer.accepts(second)).toBe(true)

  const question = await browser.open((await browser.logOut()).location)
  expect(await peer.accepts(second)).toBe(false)
  expect((await browser.submit(question, { logout: 'yes' })).url).toBe(`${APP}/`)
})

test('a user who cancels is an access_denied', async () => {
  const app = await startApp({ ...(await startPeer()).signIn, clientId: 'web' })
  const browser = new Browser(app)
  await browser.open(`${(await browser.open('/login')).url}/abort`)
  expect(app.errors).toMatchObject([{ code: 'access_denied' }])
})

test('a command-line tool signs in, refreshes and logs out', async () => {
  const peer = await startPeer()
  const openBrowser = (url) => approve(new Browser(), url)
  const client = createCliClient({ ...peer.signIn, clientId: 'tool', openBrowser })
  const first = await client.login()
  peer.offset = 10_000
  const second = await client.tokens()
  expect(second.accessToken).not.toBe(first.accessToken)
  expect(await peer.accepts(second)).toBe(true)
  await client.logout()
  expect(await peer.accepts(second)).toBe(false)
})

test('a service gets a token with its secret, and none with another', async () => {
  const { options, provider } = await startPeer()
  const tokens = (clientSecret) =>
    createServiceClient({ ...options, clientId: 'web', clientSecret }).tokens()
  const { accessToken } = await tokens(SECRET)
  expect((await provider.ClientCredentials.find(accessToken)).clientId).toBe('web')
  await expect(tokens('wrong')).rejects.toMatchObject({ providerError: 'invalid_client' })
})

describe('signed assertions', () => {
  const keys = [
    jwk(ec.publicKey, { kid: 'ec' }),
    jwk(rsa.publicKey, { kid: 'rsa' }),
    jwk(ed.publicKey, { kid: 'ed' }),
  ]
  const BY_KEY = { token_endpoint_auth_method: 'private_key_jwt', jwks: { keys } }
  const BY_SECRET = { token_endpoint_auth_method: 'client_secret_jwt' }

  test.each([
    ['a secret', BY_SECRET, { clientSecret: SECRET, clientAuthentication: 'client_secret_jwt' }],
    ['a KeyObject', BY_KEY, { privateKey: ec.privateKey }],
    ['PEM text', BY_KEY, { privateKey: pem(rsa.privateKey), privateKeyId: 'rsa' }],
    ['a JWK', BY_KEY, { privateKey: jwk(rsa.privateKey, { kid: 'rsa', alg: 'PS256' }) }],
    ['an Ed25519 key', BY_KEY, { privateKey: ed.privateKey }],
  ])('%s serves to push, redeem, refresh and revoke', async (_case, client, credentials) => {
    const peer = await startPeer({ client })
    const options = { clientSecret: undefined, par: true, ...credentials }
    const { app, browser } = await webApp(peer, options)
    await approve(browser, '/private')
    const first = await browser.tokens()
    peer.offset = 10_000
    const second = await browser.tokens()
    expect(second.accessToken).not.toBe(first.accessToken)
    expect(await peer.accepts(second)).toBe(true)
    await browser.logOut()
    expect(await peer.accepts(second)).toBe(false)
    expect(app.errors).toEqual([])
  })

  test('a service gets a token with its key, and none under the id of another', async () => {
    const { options } = await startPeer({ client: BY_KEY })
    const tokens = (privateKeyId) =>
      createServiceClient({
        ...options,
        clientId: 'web',
        privateKey: ec.privateKey,
        privateKeyId,
      }).tokens()
    expect(await tokens('ec')).toHaveProperty('accessToken')
    await expect(tokens('rsa')).rejects.toMatchObject({ providerError: 'invalid_client' })
  })
})

describe('pushed authorization requests', () => {
  const REQUIRED = { pushedAuthorizationRequests: { requirePushedAuthorizationRequests: true } }

  test.each([
    ['the caller asks', {}, { par: true }],
    ['discovery requires them', REQUIRED, {}],
  ])('are used when %s', async (_case, features, options) => {
    const { browser } = await webApp(await startPeer({ features }), options)
    const { location } = await browser.request('/login')
    expect([...location.searchParams.keys()].sort()).toEqual(['client_id', 'request_uri'])
    expect((await approve(browser, location)).body.user.sub).toBe('ada')
  })

  test('a refused one is an error in the app, and the browser is sent nowhere', async () => {
    const { app, browser } = await webApp(await startPeer(), { par: true, clientSecret: 'wrong' })
    expect(await browser.request('/login')).toMatchObject({ status: 502, location: null })
    expect(app.errors).toMatchObject([{ providerError: 'invalid_client' }])
  })

  test('where there are none, asking for them is an error', async () => {
    const features = { pushedAuthorizationRequests: { enabled: false } }
    const { app, browser } = await webApp(await startPeer({ features }), { par: true })
    await browser.request('/login')
    expect(app.errors[0].message).toContain('no pushed_authorization_request_endpoint')
  })
})

describe('DPoP, with nonces required', () => {
  const BOUND = {
    client: { dpop_bound_access_tokens: true },
    features: { dPoP: { nonceSecret: randomBytes(32), requireNonce: () => true } },
  }

  test.each([
    ['cookies', undefined],
    ['a store', new Map()],
  ])('a session in %s takes its key to another process', async (_case, store) => {
    const peer = await startPeer(BOUND)
    const options = { ...peer.signIn, clientId: 'web', clientSecret: SECRET, dpop: true, store }
    const { browser } = await webApp(peer, { ...options, userInfo: true, par: true })
    expect((await approve(browser, '/private')).body.user.name).toBe('Ada')
    const first = await browser.tokens()
    expect(await peer.accepts(first)).toBe(false)

    const relay = (auth) =>
      auth.node(async (request, response) => {
        const answer = await auth.requireSession(request).fetch(`${peer.issuer}/me?from=app`)
        response.end(await answer.text())
      })
    browser.reach(await startApp(options, relay))
    expect((await browser.request('/')).text).toContain('"sub":"ada"')
    peer.offset = 10_000
    expect((await browser.request('/')).text).toContain('"sub":"ada"')
  })

  test('a service gets a bound token, with a new assertion for the second try', async () => {
    const client = { ...BOUND.client, token_endpoint_auth_method: 'client_secret_jwt' }
    const { options, provider } = await startPeer({ ...BOUND, client })
    const credentials = { clientSecret: SECRET, clientAuthentication: 'client_secret_jwt' }
    const tokens = (dpop) =>
      createServiceClient({ ...options, clientId: 'web', ...credentials, dpop }).tokens()
    const { accessToken } = await tokens(true)
    expect((await provider.ClientCredentials.find(accessToken)).jkt).toHaveLength(43)
    await expect(tokens(false)).rejects.toMatchObject({ code: 'provider_refused' })
  })

  test.each(['browser', 'device'])(
    'a tool signs in by %s, and refreshes with its key',
    async (flow) => {
      const peer = await startPeer(BOUND)
      skipWaits(() => {})
      const client = createCliClient({
        ...peer.signIn,
        clientId: 'tool',
        dpop: true,
        openBrowser: (url) => approve(new Browser(), url),
        showCode: approveDevice,
      })
      const first = await client.login({ flow })
      peer.offset = 10_000
      expect((await client.fetch(`${peer.issuer}/me`, { method: 'post' })).status).toBe(200)
      expect((await client.tokens()).refreshToken).not.toBe(first.refreshToken)
    },
  )
})

test('a device waits until its code is approved, and logout revokes', async () => {
  const peer = await startPeer()
  let shown
  let polls = 0
  skipWaits(() => ++polls === 3 && approveDevice(shown))
  const showCode = (code) => {
    shown = code
  }
  const client = createCliClient({ ...peer.signIn, clientId: 'tool', showCode })
  const tokens = await client.login({ flow: 'device' })
  expect([polls, (await client.user()).sub]).toEqual([3, 'ada'])
  expect(await peer.accepts(tokens)).toBe(true)
  await client.logout()
  expect(await peer.accepts(tokens)).toBe(false)
})

const encryptedFor = ({ publicKey }, alg) => ({
  id_token_encrypted_response_alg: alg,
  id_token_encrypted_response_enc: 'A256GCM',
  jwks: { keys: [jwk(publicKey, { use: 'enc' })] },
})

describe('encrypted ID tokens', () => {
  test.each([
    ['RSA-OAEP-256', rsa],
    ['ECDH-ES', ec],
  ])('one by %s is opened, also at a refresh, and serves as the logout hint', async (alg, pair) => {
    const peer = await startPeer({ client: encryptedFor(pair, alg) })
    const { browser } = await webApp(peer, { decryptionKey: pem(pair.privateKey) })
    expect((await approve(browser, '/private')).body.user.sub).toBe('ada')
    peer.offset = 10_000
    expect(decodeJwt((await browser.tokens()).idToken).sub).toBe('ada')
    const question = await browser.open((await browser.logOut()).location)
    expect((await browser.submit(question, { logout: 'yes' })).url).toBe(`${APP}/`)
  })

  test.each([
    ['there is no decryptionKey', encryptedFor(ec, 'ECDH-ES'), undefined],
    ['does not open it', encryptedFor(ec, 'ECDH-ES'), rsa.privateKey],
    ['it is not encrypted', {}, ec.privateKey],
  ])('sign-in fails with "%s"', async (message, client, decryptionKey) => {
    const { app, browser } = await webApp(await startPeer({ client }), { decryptionKey })
    await approve(browser, '/private')
    expect(app.errors[0].message).toContain(message)
    expect(await browser.user()).toBeNull()
  })
})

test.each([
  ['sid', { backchannel_logout_session_required: true }, {}, 'ada'],
  ['sub', {}, {}, undefined],
  ['sub, encrypted', encryptedFor(ec, 'ECDH-ES'), { decryptionKey: ec.privateKey }, undefined],
])('a logout at the provider reaches the app by %s', async (_case, client, options, remains) => {
  const peer = await startPeer({ client: { ...client, backchannel_logout_uri: `${APP}/ended` } })
  const { app, browser } = await webApp(peer, {
    ...options,
    paths: { backChannelLogout: '/ended' },
  })
  const elsewhere = new Browser(app)
  for (const each of [elsewhere, browser]) await approve(each, '/private')

  await browser.submit(await browser.open(`${peer.issuer}/session/end`), { logout: 'yes' })
  expect((await new Browser(app).request(...peer.outbox[0])).status).toBe(200)
  expect(await browser.user()).toBeNull()
  expect((await elsewhere.user())?.sub).toBe(remains)
})
