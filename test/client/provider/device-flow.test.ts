import { statSync } from 'node:fs'
import { join } from 'node:path'
import { renderUnicodeCompact } from 'uqr'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createCliClient } from '../../../src/client/index.ts'
import { signingKey, skipWaits, startMockProvider, status } from '../../support/client-servers.ts'
import { workingFolder } from '../../support/command.ts'

const refusal = (error, code = 400) => Response.json({ error }, { status: code })
const PENDING = () => refusal('authorization_pending')
const SLOW_DOWN = () => refusal('slow_down')

/** The provider gives the `replies` in turn, and then tokens. `waits` are seconds between polls. */
async function setUp(answer = {}, replies = []) {
  const provider = await startMockProvider()
  provider.routes['/device'] = () =>
    Response.json({
      device_code: 'the-device-code',
      user_code: 'WDJB-MJHT',
      verification_uri: 'https://id.test/activate',
      verification_uri_complete: 'https://id.test/activate?user_code=WDJB-MJHT',
      expires_in: 600,
      ...answer,
    })
  const queue = [...replies]
  provider.routes['/token'] = () => (queue.shift() ?? provider.issue)()
  const waits = []
  skipWaits((seconds) => {
    waits.push(seconds)
    provider.time += seconds * 1000
  })
  const showCode = vi.fn()
  const run = (options = {}) => createCliClient({ ...provider.options, showCode, ...options })
  const login = (options, signal) => run(options).login({ flow: 'device', signal })
  return { provider, waits, showCode, run, login }
}

function captureStandardError() {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true)
  onTestFinished(() => write.mockRestore())
  return () => write.mock.calls.map(([text]) => text).join('')
}

test('the tokens are kept for the next run, as after any sign-in', async () => {
  const { provider, run, login } = await setUp()
  const tokenFile = join(workingFolder(), 'tokens.json')
  const tokens = await login({ tokenFile })
  expect(statSync(tokenFile).mode & 0o777).toBe(0o600)
  expect(await run({ tokenFile }).tokens()).toEqual(tokens)
  expect(provider.callsTo('/device')[0].form.get('scope')).toBe('openid profile email')
})

test.each([
  ['no interval', {}, [PENDING], [5, 5]],
  ['an interval', { interval: 2 }, [PENDING], [2, 2]],
  ['a tiny interval', { interval: 0.001 }, [PENDING], [1, 1]],
  ['slow_down', { interval: 2 }, [SLOW_DOWN, PENDING, SLOW_DOWN], [2, 7, 7, 12]],
  ['slow_down with status 200', {}, [() => refusal('slow_down', 200)], [5, 10]],
  [
    'an outage',
    {},
    [() => status(503), () => Response.error(), () => status(429)],
    [5, 10, 15, 20],
  ],
])('with %s, the waits are right', async (_case, answer, replies, expected) => {
  const { waits, login } = await setUp(answer, replies)
  expect((await login()).accessToken).toBe('access-1')
  expect(waits).toEqual(expected)
})

test.each([
  ['a denial', [() => refusal('access_denied')], 'access_denied', 1],
  ['a code that the provider calls expired', [() => refusal('expired_token')], 'cancelled', 1],
  ['a code that nobody approves', Array(9).fill(PENDING), 'cancelled', 3],
  ['an outage that outlasts the code', Array(9).fill(() => status(503)), 'provider_unavailable', 2],
  ['any other refusal', [() => refusal('invalid_grant')], 'provider_refused', 1],
])('%s ends the polling', async (_case, replies, code, polls) => {
  const { provider, login } = await setUp({ expires_in: 18 }, replies)
  await expect(login()).rejects.toMatchObject({ code })
  expect(provider.callsTo('/token')).toHaveLength(polls)
})

test('a signal ends the wait, and once it has, no code is shown', async () => {
  const { provider, showCode, login } = await setUp()
  const controller = new AbortController()
  showCode.mockImplementation(() => controller.abort())
  for (const _ of ['while waiting', 'before it starts']) {
    await expect(login({}, controller.signal)).rejects.toMatchObject({ code: 'cancelled' })
  }
  expect(showCode).toHaveBeenCalledOnce()
  expect(provider.callsTo('/token')).toEqual([])
})

test.each([
  { user_code: '\u001b[2JWDJB' },
  { verification_uri: 'javascript:alert(1)' },
  { verification_uri_complete: 'http://id.test/activate' },
  { device_code: undefined },
])('an answer with %j is refused before anything is shown', async (answer) => {
  const { showCode, login } = await setUp(answer)
  await expect(login()).rejects.toMatchObject({ code: 'invalid_response' })
  expect(showCode).not.toHaveBeenCalled()
})

test.each([
  ['is missing', ({ tokens }) => Object.assign(tokens, { id_token: undefined })],
  ['is for another client', ({ claims }) => Object.assign(claims, { aud: 'other' })],
  [
    'is signed by another key',
    async ({ key }) => Object.assign(key, { privateKey: (await signingKey('x')).privateKey }),
  ],
])('an ID token that %s is refused', async (_case, spoil) => {
  const { provider, login } = await setUp()
  await spoil(provider)
  await expect(login()).rejects.toMatchObject({ code: 'invalid_response' })
})

test('a provider without the flow, and a flow that does not exist, are named', async () => {
  const { provider, run, login } = await setUp()
  delete provider.metadata.device_authorization_endpoint
  await expect(login()).rejects.toThrow('has no device_authorization_endpoint')
  await expect(run().login({ flow: 'phone' })).rejects.toThrow('flow must be')
  await expect(run().login({ device: true })).rejects.toThrow('has no "device"')
})

test('it works from explicit endpoints', async () => {
  const { provider, login } = await setUp()
  const endpoints = {
    token: `${provider.url}/token`,
    deviceAuthorization: `${provider.url}/device`,
  }
  expect((await login({ issuer: undefined, endpoints })).accessToken).toBe('access-1')
})

test('by default the address, the code and a QR code go to standard error', async () => {
  const { login } = await setUp()
  const printed = captureStandardError()
  await login({ showCode: undefined })
  expect(printed()).toContain('open https://id.test/activate and enter this code:\n\n  WDJB-MJHT\n')
  const qrCode = renderUnicodeCompact('https://id.test/activate?user_code=WDJB-MJHT', { border: 2 })
  expect(printed().replaceAll(/^ {2}/gm, '')).toContain(qrCode)
})

test('an address too long for a QR code is printed without one', async () => {
  const { login } = await setUp({
    verification_uri_complete: `https://id.test/${'a'.repeat(4000)}`,
  })
  const printed = captureStandardError()
  await login({ showCode: undefined })
  expect(printed()).toMatch(/WDJB-MJHT\n\n$/)
})
