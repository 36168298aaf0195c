import { decodeJwt } from 'jose'
import * as oidc from 'openid-client'
import { expect, test } from 'vitest'
import { activity, outcome, PORTAL, quickExample } from '../../support/back-channel.ts'
import { decide, enterCode, startDevice, TV } from '../../support/device.ts'
import { dumpTables } from '../../support/dump.ts'
import { ADA, BEN } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { UserAgent } from '../../support/user-agent.ts'

const KIOSK = { ...TV, id: 'kiosk', type: 'web', secret: 'kiosk-test-secret-0123456789abcdef' }
const config = (changesToBen = {}) =>
  quickExample((config) => {
    config.clients.push(KIOSK)
    Object.assign(config.users[1], changesToBen)
  })
const grantor = useGrantor(config())
const browser = new UserAgent()

async function approvedDevice(approver = browser) {
  const device = await startDevice(grantor.at())
  await decide(approver, device, 'allow')
  return device
}

test('openid-client starts the flow from the metadata, and gets its tokens', async () => {
  const options = { execute: [oidc.allowInsecureRequests] }
  const issuer = new URL(grantor.at('modern').issuer)
  const client = await oidc.discovery(issuer, KIOSK.id, KIOSK.secret, undefined, options)

  const started = await oidc.initiateDeviceAuthorization(client, { scope: 'openid offline_access' })
  expect(started).toEqual({
    device_code: expect.stringMatching(/^[\w-]{43}$/),
    user_code: expect.stringMatching(/^[B-DF-HJ-NP-TV-XZ]{8}$/),
    verification_uri: `${grantor.url}/activate`,
    verification_uri_complete: `${grantor.url}/activate?user_code=${started.user_code}`,
    expires_in: 600,
    interval: 5,
  })
  await decide(browser, started, 'allow')

  const tokens = await oidc.pollDeviceAuthorizationGrant(client, { ...started, interval: 0.001 })
  expect(tokens.claims()).toMatchObject({ aud: KIOSK.id, amr: ['pwd'] })
  expect((await oidc.refreshTokenGrant(client, tokens.refresh_token)).scope).toBe(tokens.scope)
})

test.each([
  ['a client that does not list the grant', PORTAL, 'openid', '400 unauthorized_client'],
  ['a missing secret', { id: KIOSK.id }, 'openid', '401 invalid_client'],
  ['an unknown scope', TV, 'unknown', '400 invalid_scope'],
  ['no scope, where none is a default', TV, undefined, '400 invalid_scope'],
  ['a scope over 1024 characters', TV, 'openid '.repeat(150), '400 invalid_scope'],
])('%s gets no codes', async (_, client, scope, expected) => {
  const response = await grantor.at().post('device/authorize', client, { scope })

  expect(outcome(response)).toBe(expected)
  expect(await grantor.events({ requestId: response.requestId })).toMatchObject([
    { outcome: { result: 'FAILURE' } },
  ])
})

test('each poll that comes too soon adds five seconds to the interval', async () => {
  const { poll } = await startDevice(grantor.at())

  const errors = []
  for (const wait of ['0s', '5s', '4s', '3s', '8s', '15s', '15s']) {
    grantor.advance(wait)
    errors.push((await poll()).body.error)
  }

  const [PENDING, SLOW] = ['authorization_pending', 'slow_down']
  expect(errors).toEqual([PENDING, PENDING, PENDING, SLOW, SLOW, PENDING, PENDING])
})

test('waiting is not audited as a failure', async () => {
  const response = await (await startDevice(grantor.at())).poll()

  expect(outcome(response)).toBe('400 authorization_pending')
  expect(await grantor.events({ requestId: response.requestId })).toEqual([])
})

test('a code expires after ten minutes, approved or not, and is later swept', async () => {
  const waiting = await startDevice(grantor.at())
  const [inTime, late] = [await approvedDevice(), await approvedDevice()]

  grantor.advance('9m59s')
  expect(outcome(await inTime.poll())).toBe('200')
  grantor.advance('1s')
  expect(outcome(await waiting.poll())).toBe('400 expired_token')
  expect(outcome(await late.poll())).toBe('400 expired_token')

  grantor.advance('1h')
  await grantor.sweep()
  expect(outcome(await late.poll())).toBe('400 invalid_grant')
  expect((await dumpTables(grantor.queries)).device_authorizations).toEqual([])
})

test('a code is good only for its own client and server, and nothing stands in for it', async () => {
  const { fields, user_code, poll } = await approvedDevice()

  const answers = [
    await grantor.at().post('token', KIOSK, fields),
    await grantor.at('modern').post('token', TV, fields),
    await grantor.at().post('token', TV, { ...fields, device_code: user_code }),
    await grantor.at().post('token', TV, { ...fields, device_code: undefined }),
  ]

  expect(answers.map(outcome)).toEqual([
    ...Array(3).fill('400 invalid_grant'),
    '400 invalid_request',
  ])
  expect(grantor.logOf(answers[0]).cause).toContain('issued to the client tv')
  expect(outcome(await poll())).toBe('200')
})

test('a second use revokes what the first gave', async () => {
  const { poll } = await approvedDevice()
  const { access_token, refresh_token } = (await poll()).body
  expect(await activity(grantor.at(), TV, access_token, refresh_token)).toEqual([true, true])

  const again = await poll()

  expect(outcome(again)).toBe('400 invalid_grant')
  expect(await activity(grantor.at(), TV, access_token, refresh_token)).toEqual([false, false])
  const filter = { requestId: again.requestId, type: 'app.oauth2.as.token.detect_reuse' }
  expect(await grantor.events(filter)).toHaveLength(1)
})

test('of ten polls at once one gets tokens, which then die', async () => {
  const { poll } = await approvedDevice()

  const answers = await Promise.all(Array.from({ length: 10 }, poll))

  expect(answers.map(outcome).sort()).toEqual(['200', ...Array(9).fill('400 invalid_grant')])
  const { access_token } = answers.find(({ status }) => status === 200).body
  expect(await activity(grantor.at(), TV, access_token)).toEqual([false])
})

test('a user who is suspended after approving gets no tokens', async () => {
  const device = await startDevice(grantor.at())
  const bens = new UserAgent()
  const page = await enterCode(bens, device.verification_uri, device.user_code, BEN)
  await bens.submit(page, { decision: 'allow' })

  await grantor.apply(config({ status: 'suspended' }))

  const response = await device.poll()
  expect(outcome(response)).toBe('400 invalid_grant')
  expect(grantor.logOf(response).cause).toContain('suspended')
})

test('a device stays signed in when the browser that approved it signs out', async () => {
  const approver = new UserAgent()
  const { poll } = await approvedDevice(approver)

  const signOut = await approver.request(`${grantor.url}/api/v1/sessions/me`, { method: 'DELETE' })

  expect(signOut.status).toBe(204)
  const refreshed = await grantor.at().refresh(TV, (await poll()).body.refresh_token)
  expect(decodeJwt(refreshed.body.access_token).sub).toBe(ADA.login)
})

test('neither code is logged or stored', async () => {
  const { device_code, user_code, verification_uri_complete, poll } = await approvedDevice()
  await browser.open(verification_uri_complete)
  await poll()

  const kept = JSON.stringify([
    await grantor.events(),
    grantor.requests,
    await dumpTables(grantor.queries),
  ])

  expect(kept).not.toContain(device_code)
  expect(kept).not.toContain(user_code)
})
