import { createHash } from 'node:crypto'
import { join } from 'node:path'
import { decodeJwt, decodeProtectedHeader, EmbeddedJWK, jwtVerify } from 'jose'
import { expect, test } from 'vitest'
import { createCliClient, createServiceClient } from '../../src/client/index.ts'
import { Browser, signedIn } from '../support/client-app.ts'
import { startMock, startMockProvider, status } from '../support/client-servers.ts'
import { workingFolder } from '../support/command.ts'

const proofOf = ({ headers }) => decodeJwt(headers.dpop)
const keyOf = ({ headers }) => decodeProtectedHeader(headers.dpop).jwk
const askForNonce = (nonce) =>
  status(401, { 'www-authenticate': 'DPoP error="use_dpop_nonce"', 'dpop-nonce': nonce })
const refuseAtToken = (error) =>
  Response.json({ error }, { status: 400, headers: { 'dpop-nonce': 'from-provider' } })

async function setUp() {
  const provider = await startMockProvider()
  provider.tokens.token_type = 'DPoP'
  const options = { ...provider.options, dpop: true }
  return { provider, options, service: createServiceClient(options), api: await startMock() }
}

test("a call to an API has a proof of its own, by the token's key", async () => {
  const { provider, service, api } = await setUp()
  await service.fetch(new Request(`${api.url}/reports?year=1#top`, { method: 'PUT' }))
  await service.fetch(api.url)
  const [call, next] = api.calls
  expect(call.headers.authorization).toBe('DPoP access-1')
  const { payload } = await jwtVerify(call.headers.dpop, EmbeddedJWK, { typ: 'dpop+jwt' })
  expect(payload).toMatchObject({
    htm: 'PUT',
    htu: `${api.url}/reports`,
    ath: createHash('sha256').update('access-1').digest('base64url'),
  })
  expect(proofOf(next).jti).not.toBe(payload.jti)
  expect(keyOf(call)).toEqual(keyOf(provider.callsTo('/token')[0]))
})

test("an API's nonce is asked for once, follows its changes, and goes nowhere else", async () => {
  const { provider, service, api } = await setUp()
  const other = await startMock()
  api.answer = (call) =>
    proofOf(call).nonce ? status(200, { 'dpop-nonce': 'b' }) : askForNonce('a')
  expect((await service.fetch(api.url, { method: 'POST', body: 'hello' })).status).toBe(200)
  await service.fetch(api.url)
  await service.fetch(other.url)
  const nonces = [...api.calls, ...other.calls].map((call) => proofOf(call).nonce)
  expect(nonces).toEqual([undefined, 'a', 'b', undefined])
  expect(api.calls[1].body).toBe('hello')
  expect(provider.callsTo('/token')).toHaveLength(1)
})

test.each([
  ['an API that is never content is tried twice', () => ({}), 2],
  ['a stream is sent once', () => ({ body: new Blob(['a']).stream(), duplex: 'half' }), 1],
])('%s, and no token is renewed for it', async (_case, init, tries) => {
  const { provider, service, api } = await setUp()
  api.answer = () => askForNonce('a')
  expect((await service.fetch(api.url, { method: 'POST', ...init() })).status).toBe(401)
  expect([api.calls.length, provider.callsTo('/token').length]).toEqual([tries, 1])
})

test('a redirect is returned, so that no proof reaches another URL', async () => {
  const { service, api } = await setUp()
  api.answer = () => status(307, { location: '/moved' })
  expect((await service.fetch(api.url)).status).toBe(307)
  expect(api.calls).toHaveLength(1)
})

test("sessions share the provider's nonce, but neither share a key nor show it", async () => {
  const { provider, options } = await setUp()
  provider.routes['/token'] = (call) =>
    proofOf(call).nonce ? provider.issue() : refuseAtToken('use_dpop_nonce')
  const { app, browser } = await signedIn(options)
  await new Browser(app).enter()
  const [, first, second, ...more] = provider.callsTo('/token')
  expect(more).toEqual([])
  expect(keyOf(second)).not.toEqual(keyOf(first))
  expect(JSON.stringify(await browser.tokens())).not.toContain(keyOf(first).x)
})

test("a tool's next run refreshes with the same key, and login does not show it", async () => {
  const { provider, options } = await setUp()
  const tokenFile = join(workingFolder(), 'tokens.json')
  const openBrowser = (url) => new Browser().open(url)
  const run = () => createCliClient({ ...options, tokenFile, openBrowser })
  const tokens = await run().login()
  provider.time += 600_000
  await run().tokens()
  const [first, second] = provider.callsTo('/token').map(keyOf)
  expect(second).toEqual(first)
  expect(JSON.stringify(tokens)).not.toContain(first.x)
})

test.each(['invalid_dpop_proof', 'use_dpop_nonce'])('%s signs nobody out', async (error) => {
  const { provider, options } = await setUp()
  const { browser } = await signedIn(options)
  provider.time += 600_000
  provider.routes['/token'] = () => refuseAtToken(error)
  expect((await browser.request('/tokens')).status).toBe(502)
  provider.routes['/token'] = provider.issue
  expect((await browser.tokens()).accessToken).toBe('access-2')
})

test.each([
  [true, 'Bearer', 'a bearer token'],
  [false, 'DPoP', 'a DPoP token'],
])('with dpop %s, a %s token is refused', async (dpop, type, message) => {
  const { provider, options } = await setUp()
  provider.tokens.token_type = type
  await expect(createServiceClient({ ...options, dpop }).tokens()).rejects.toThrow(message)
})

test.each([
  ['its public URL', () => 'https://id.test'],
  ['the Host header', (provider) => provider.url],
])('with an internal URL, the proof suits a provider that goes by %s', async (_case, originOf) => {
  const { provider, options } = await setUp()
  const issuer = 'https://id.test'
  const endpoint = `${originOf(provider)}/token`
  Object.assign(provider.metadata, { issuer, token_endpoint: endpoint })
  await createServiceClient({ ...options, issuer, internalUrl: provider.url }).tokens()
  expect(proofOf(provider.callsTo('/token')[0]).htu).toBe(endpoint)
})
