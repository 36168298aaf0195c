import { generateKeyPairSync } from 'node:crypto'
import { decodeJwt, UnsecuredJWT } from 'jose'
import { expect, test } from 'vitest'
import { LOGOUT_EVENT, startLogoutApp, whoRemains } from '../../support/client-logout.ts'
import { signingKey, status } from '../../support/client-servers.ts'

const stranger = await signingKey('stranger')
const inSeconds = (seconds) => Math.floor(Date.now() / 1000) + seconds

test.each([
  ['another issuer', ({ token }) => token({ iss: 'https://other.test' }), '"iss"'],
  ['another audience', ({ token }) => token({ aud: 'other' }), '"aud"'],
  ['a second audience', ({ token }) => token({ aud: ['app', 'other'] }), 'azp'],
  ['no iat', ({ token }) => token({ iat: undefined }), '"iat"'],
  ['a future iat', ({ token }) => token({ iat: inSeconds(600) }), 'ahead'],
  ['no exp', ({ token }) => token({ exp: undefined }), '"exp"'],
  ['a past exp', ({ token }) => token({ exp: inSeconds(-600) }), 'expired'],
  ['no jti', ({ token }) => token({ jti: undefined }), 'jti'],
  ['neither sid nor sub', ({ token }) => token({ sub: undefined }), 'a sid or a sub'],
  ['a sid that is no text', ({ token }) => token({ sid: 7 }), 'as text'],
  ['no events', ({ token }) => token({ events: undefined }), 'no logout event'],
  ['another event', ({ token }) => token({ events: { other: {} } }), 'no logout event'],
  ['a bad event', ({ token }) => token({ events: { [LOGOUT_EVENT]: true } }), 'no logout event'],
  ['a nonce', ({ token }) => token({ nonce: '' }), 'nonce'],
  ["an access token's typ", ({ token }) => token({}, { typ: 'at+jwt' }), 'typ'],
  ['an unknown crit', ({ token }) => token({}, { crit: ['odd'], odd: 1 }), 'not recognized'],
  [
    'its own key',
    ({ token }) => token({}, { jwk: stranger.jwk }, stranger.privateKey),
    'signature',
  ],
  [
    'an unknown key',
    ({ token }) => token({}, { kid: 'x' }, stranger.privateKey),
    'no applicable key',
  ],
  [
    'the secret as key',
    ({ token }) => token({}, { alg: 'HS256' }, Buffer.from('app-secret')),
    'alg',
  ],
  ['no signature', async ({ token }) => new UnsecuredJWT(decodeJwt(await token())).encode(), 'alg'],
  ['the form of an ID token', async (_, browser) => (await browser.tokens()).idToken, 'event'],
  ['no form of a token', () => 'a.b.c', 'invalid'],
])('a token with %s is refused', async (_case, make, cause) => {
  const setup = await startLogoutApp()
  const browser = await setup.signIn()
  const answer = await setup.deliver(make(setup, browser))
  expect(answer).toMatchObject({ status: 400, body: { error: 'invalid_request' } })
  expect(answer.body.error_description).toContain(cause)
  expect(await whoRemains(browser)).toEqual([true])
})

test.each([
  [{}, {}],
  [{}, { typ: undefined }],
  [{}, { typ: 'JWT' }],
  [{ aud: ['app'] }, { typ: 'application/logout+jwt' }],
  [{ aud: ['app', 'other'], azp: 'app' }, {}],
])('a token with %j and the header %j is accepted', async (claims, header) => {
  const { signIn, deliver, token } = await startLogoutApp()
  const browser = await signIn()
  const answer = await deliver(token(claims, header))
  expect([answer.status, answer.headers.get('cache-control')]).toEqual([200, 'no-store'])
  expect(await whoRemains(browser)).toEqual([false])
})

test('where ID tokens are encrypted, a logout token must be too', async () => {
  const { deliver } = await startLogoutApp({
    decryptionKey: generateKeyPairSync('x25519').privateKey,
  })
  expect((await deliver()).body.error_description).toContain('not encrypted')
})

test('a flood of unknown keys causes one fetch, and holds up no sign-in', async () => {
  const { provider, signIn, deliver, token } = await startLogoutApp()
  await signIn()
  for (let kid = 0; kid < 20; kid++) await deliver(token({}, { kid: `unknown-${kid}` }))
  expect(provider.callsTo('/keys')).toHaveLength(2)

  provider.key = await signingKey('second')
  const browser = await signIn()
  expect((await deliver()).status).toBe(200)
  expect(await whoRemains(browser)).toEqual([false])
})

test('while the keys are out of reach, the provider is told to try again', async () => {
  const { provider, deliver } = await startLogoutApp()
  const keys = provider.routes['/keys']
  provider.routes['/keys'] = () => status(500)
  for (const _ of [1, 2]) expect((await deliver()).status).toBe(503)
  expect(provider.callsTo('/keys')).toHaveLength(1)

  provider.routes['/keys'] = keys
  provider.time += 10_000
  const answers = await Promise.all([deliver(), deliver(), deliver()])
  expect(answers.map((answer) => answer.status)).toEqual([200, 200, 200])
})
