import { decodeJwt } from 'jose'
import * as oidc from 'openid-client'
import { beforeEach, describe, expect, test } from 'vitest'
import { activity, outcome, PORTAL, quickExample } from '../../support/back-channel.ts'
import { answer, ask, CIBA, DESK, startRequest } from '../../support/ciba.ts'
import { assertionBy, clientKey, secretKey } from '../../support/client-keys.ts'
import { startDevice, TV } from '../../support/device.ts'
import { dumpTables } from '../../support/dump.ts'
import { ADA, BEN } from '../../support/example.ts'
import { lastMessage } from '../../support/factors.ts'
import { useGrantor } from '../../support/grantor.ts'
import { UserAgent } from '../../support/user-agent.ts'

const KEY = clientKey('till')
const DEVICE_CODE = TV.grantTypes[0]
const TILL = { ...DESK, id: 'till', grantTypes: [CIBA, DEVICE_CODE], jwks: { keys: [KEY.jwk] } }
const ADMINS = { ...DESK, id: 'admins', assignments: { groups: ['Admin'] } }
const SIGNING = { ...DESK, id: 'signing', requireSignedRequests: true }
const config = quickExample((config) => {
  config.clients.push(DESK, TILL, ADMINS, SIGNING)
  config.users.push({ login: 'away@example.com', status: 'suspended' })
})
const grantor = useGrantor(config, { development: true })
const browser = new UserAgent()

// The count of prompts lasts a day.
beforeEach(() => grantor.advance('1d'))

async function allowed(fields = {}) {
  const request = await startRequest(grantor, fields)
  await answer(browser, request.link, 'allow')
  return request
}

test('openid-client asks by the metadata, and gets its tokens', async () => {
  const options = { execute: [oidc.allowInsecureRequests] }
  const issuer = new URL(grantor.at('modern').issuer)
  const client = await oidc.discovery(issuer, DESK.id, DESK.secret, undefined, options)

  const started = await oidc.initiateBackchannelAuthentication(client, {
    scope: 'openid email offline_access',
    login_hint: ADA.login,
    binding_message: 'Call 4821',
  })
  expect(started).toEqual({
    auth_req_id: expect.stringMatching(/^[\w-]{43}$/),
    expires_in: 300,
    interval: 5,
  })
  await answer(browser, lastMessage(grantor).link, 'allow')

  const quickly = { ...started, interval: 0.001 }
  const tokens = await oidc.pollBackchannelAuthenticationGrant(client, quickly)
  expect(tokens.claims()).toMatchObject({ aud: DESK.id, amr: ['pwd'] })
  const profile = await oidc.fetchUserInfo(client, tokens.access_token, tokens.claims().sub)
  expect(profile.email).toBe(ADA.login)
  expect((await oidc.refreshTokenGrant(client, tokens.refresh_token)).scope).toBe(tokens.scope)
})

test.each([
  ['a login in capitals', { login_hint: ADA.login.toUpperCase() }, DESK, '200'],
  ['a wrong secret', {}, { ...DESK, secret: 'wrong' }, '401 invalid_client'],
  ['a client without the grant', {}, PORTAL, '400 unauthorized_client'],
  ['no scope', { scope: undefined }, DESK, '400 invalid_scope'],
  ['no openid scope', { scope: 'weather:read' }, DESK, '400 invalid_scope'],
  ['an unknown scope', { scope: 'openid unknown' }, DESK, '400 invalid_scope'],
  ['no hint', { login_hint: undefined }, DESK, '400 invalid_request'],
  ['two hints', { id_token_hint: 'a.b.c' }, DESK, '400 invalid_request'],
  ['a hint token', { login_hint: undefined, login_hint_token: 'a' }, DESK, '400 invalid_request'],
  ['a false ID token', { login_hint: undefined, id_token_hint: 'a' }, DESK, '400 invalid_request'],
  ['part of a login', { login_hint: 'ada' }, DESK, '400 unknown_user_id'],
  ['a message at the limit', { binding_message: 'é'.repeat(200) }, DESK, '200'],
  ['a long message', { binding_message: 'a'.repeat(201) }, DESK, '400 invalid_binding_message'],
  ['a message of two lines', { binding_message: 'a\nb' }, DESK, '400 invalid_binding_message'],
  ['a reversed message', { binding_message: '\u202e12' }, DESK, '400 invalid_binding_message'],
  ['an expiry of 0', { requested_expiry: '0' }, DESK, '400 invalid_request'],
  ['an expiry in words', { request_expiry: 'soon' }, DESK, '400 invalid_request'],
  ['no signature where one is required', {}, SIGNING, '400 invalid_request'],
])('a request with %s', async (_, fields, client, expected) => {
  const before = lastMessage(grantor)

  expect(outcome(await ask(grantor.at(), fields, client))).toBe(expected)
  expect(lastMessage(grantor) !== before).toBe(expected === '200')
})

test('a public client can neither list the grant nor ask', async () => {
  const listing = quickExample(({ clients }) => {
    clients.push({ id: 'phone', type: 'native', grantTypes: [CIBA] })
  })
  const rule = 'Only a client with a secret or a key can use CIBA.'

  await expect(grantor.apply(listing)).rejects.toThrow(rule)
  expect((await ask(grantor.at(), {}, TV)).body.error_description).toBe(rule)
})

test('unknown, suspended and unassigned users look alike, but to the owner', async () => {
  const logins = ['nobody@example.com', 'away@example.com', BEN.login]
  const answers = await Promise.all(
    logins.map((login_hint) => ask(grantor.at(), { login_hint }, ADMINS)),
  )

  expect(answers.map(outcome)).toEqual(Array(3).fill('400 unknown_user_id'))
  expect(new Set(answers.map(({ text }) => text)).size).toBe(1)
  expect(new Set(answers.map((one) => grantor.logOf(one).cause)).size).toBe(3)
  expect(outcome(await ask(grantor.at(), {}, ADMINS))).toBe('200')
})

test('nobody is asked for what no rule allows', async () => {
  const before = lastMessage(grantor)

  expect(outcome(await ask(grantor.at('payroll')))).toBe('401 access_denied')
  expect(lastMessage(grantor)).toBe(before)
})

test('an expired ID token names the user, for its own client and server alone', async () => {
  const { id_token, access_token } = (await (await allowed()).poll()).body
  grantor.advance('2h')
  const hint = { login_hint: undefined, id_token_hint: id_token }

  const again = await (await allowed(hint)).poll()
  expect(decodeJwt(again.body.id_token).sub).toBe(decodeJwt(id_token).sub)
  const refused = await Promise.all([
    ask(grantor.at(), hint, TILL),
    ask(grantor.at('modern'), hint),
    ask(grantor.at(), { ...hint, id_token_hint: access_token }),
  ])
  expect(refused.map(outcome)).toEqual(Array(3).fill('400 invalid_request'))
})

describe('a signed request', () => {
  async function askSigned(server, claims = {}, key = KEY, beside = {}) {
    const usual = {
      sub: undefined,
      aud: grantor.at(server).issuer,
      nbf: Math.floor(grantor.now() / 1000),
      scope: 'openid',
      login_hint: ADA.login,
    }
    const signed = await assertionBy(grantor, TILL, key, { ...usual, ...claims })
    const fields = { request: signed.client_assertion, ...beside }
    return grantor.at(server).post('bc/authorize', TILL, fields)
  }

  test.each([
    ['modern', {}, KEY, '200'],
    ['modern', {}, secretKey(TILL.secret), '200'],
    ['modern', {}, clientKey('till'), '400 invalid_request'],
    ['modern', { aud: 'https://other.test' }, KEY, '400 invalid_request'],
    ['modern', { iss: DESK.id }, KEY, '400 invalid_request'],
    ['modern', { exp: 1 }, KEY, '400 invalid_request'],
    ...['exp', 'iat', 'nbf', 'jti'].map((name) => [
      'modern',
      { [name]: undefined },
      KEY,
      '400 invalid_request',
    ]),
    ['default', { nbf: undefined, jti: undefined }, KEY, '200'],
  ])('at %s with %o (%#)', async (server, claims, key, expected) => {
    expect(outcome(await askSigned(server, claims, key))).toBe(expected)
  })

  test('works once', async () => {
    expect(outcome(await askSigned('default', { jti: 'once' }))).toBe('200')
    expect(outcome(await askSigned('default', { jti: 'once' }))).toBe('400 invalid_request')
  })

  test('is all that counts', async () => {
    const beside = { login_hint: BEN.login, requested_expiry: '10' }
    const { body } = await askSigned('default', { request_expiry: 60 }, KEY, beside)

    expect(body.expires_in).toBe(60)
    expect(lastMessage(grantor).user.login).toBe(ADA.login)
  })
})

describe('polling', () => {
  test.each([
    [{}, 300],
    [{ requested_expiry: '60' }, 60],
    [{ request_expiry: '30' }, 30],
    [{ requested_expiry: '3600' }, 300],
  ])('with %j ends after %i seconds', async (fields, seconds) => {
    const request = await startRequest(grantor, fields)
    expect(request.expires_in).toBe(seconds)

    grantor.advance(`${seconds - 1}s`)
    expect(outcome(await request.poll())).toBe('400 authorization_pending')
    expect(outcome(await request.poll())).toBe('400 slow_down')
    grantor.advance('1s')
    expect(outcome(await request.poll())).toBe('400 expired_token')
    expect((await browser.open(request.link)).text).toContain('no longer waits')
  })

  test('gives tokens to that client at that server, once', async () => {
    const { auth_req_id, poll } = await allowed()
    const elsewhere = grantor.at('modern').post('token', DESK, { grant_type: CIBA, auth_req_id })
    expect((await elsewhere).status).toBe(400)
    expect(outcome(await poll(TILL))).toBe('400 invalid_grant')

    const { access_token } = (await poll()).body
    expect(await activity(grantor.at(), DESK, access_token)).toEqual([true])
    expect(outcome(await poll())).toBe('400 invalid_grant')
    expect(await activity(grantor.at(), DESK, access_token)).toEqual([false])
    expect(JSON.stringify(await dumpTables(grantor.queries))).not.toContain(auth_req_id)
  })

  test("takes neither a device code nor a link's id, and its own is no device code", async () => {
    const { auth_req_id, link } = await startRequest(grantor, {}, TILL)
    const { device_code } = await startDevice(grantor.at(), 'openid', TILL)

    for (const fields of [
      { grant_type: CIBA, auth_req_id: device_code },
      { grant_type: CIBA, auth_req_id: new URL(link).searchParams.get('id') },
      { grant_type: DEVICE_CODE, device_code: auth_req_id },
    ]) {
      expect(outcome(await grantor.at().post('token', TILL, fields))).toBe('400 invalid_grant')
    }
  })
})

test('prompts to one user are capped over all clients, until they allow one', async () => {
  const burst = await Promise.all(Array.from({ length: 7 }, () => ask(grantor.at())))
  expect(burst.map(({ status }) => status).toSorted()).toEqual([200, 200, 200, 200, 200, 429, 429])
  await answer(browser, lastMessage(grantor).link, 'deny')

  const refused = await ask(grantor.at(), {}, TILL)
  expect(outcome(refused)).toBe('429 access_denied')
  expect(refused.headers.get('retry-after')).toBe('30')
  expect(outcome(await ask(grantor.at(), { login_hint: BEN.login }))).toBe('200')

  grantor.advance('30s')
  await allowed()
  expect(outcome(await ask(grantor.at()))).toBe('200')
})
