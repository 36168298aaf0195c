import { beforeAll, beforeEach, expect, test } from 'vitest'
import { passwordGrant } from '../../support/authn.ts'
import { outcome } from '../../support/back-channel.ts'
import {
  claimsOf,
  DIRECT,
  DORA,
  directExample,
  MFA_OOB,
  MFA_OTP,
  OOB,
  OTHER,
  OTP,
  pushAnswerer,
  STRICT,
} from '../../support/direct.ts'
import { ADA, BEN, CLEO, LEGACY } from '../../support/example.ts'
import { lastMessage, totpCode } from '../../support/factors.ts'
import { startGrantor, useGrantor } from '../../support/grantor.ts'

const SUSPENDED = { ...DORA, login: 'sue@example.com', status: 'suspended' }
const FOR_ADMINS = { ...DIRECT, id: 'for-admins', assignments: { groups: ['Admin'] } }
const config = (edit = (_config) => {}) =>
  directExample((config) => {
    config.users.push(SUSPENDED)
    config.clients.push(FOR_ADMINS)
    edit(config)
  })
const grantor = useGrantor(config(), { development: true })
const [ONE_FACTOR, TWO_FACTORS] = ['urn:okta:loa:1fa:any', 'urn:okta:loa:2fa:any']

let answerPush
beforeAll(async () => {
  answerPush = await pushAnswerer(grantor, BEN)
})

// A TOTP is good once, and a day clears every count.
beforeEach(() => grantor.advance('25h'))

const code = () => totpCode(grantor, CLEO.totpSecret)
const token = (fields, client = DIRECT) =>
  grantor.at().post('token', client, { scope: 'openid', ...fields })
const byOtp = (login_hint, fields = {}, client = DIRECT) =>
  token({ grant_type: OTP, login_hint, otp: code(), ...fields }, client)
const start = (login_hint, channel_hint, client = DIRECT, endpoint = 'primary-authenticate') =>
  grantor.at().post(endpoint, client, { login_hint, channel_hint, challenge_hint: OOB })
const byOob = ({ body: { oob_code } }, fields = {}, client = DIRECT) =>
  token({ grant_type: OOB, oob_code, binding_code: lastMessage(grantor)?.code, ...fields }, client)

test("an app's code is one factor, and works once", async () => {
  expect(outcome(await byOtp('cleo', { scope: 'nonsense' }))).toBe('400 invalid_scope')
  expect(claimsOf(await byOtp('cleo')).amr).toEqual(['otp'])
  expect(outcome(await byOtp('cleo'))).toBe('400 invalid_grant')
})

test.each(['primary-authenticate', 'oob-authenticate'])(
  '/%s sends a code that works once, for its own client',
  async (endpoint) => {
    const started = await start(DORA.login, 'sms', DIRECT, endpoint)

    expect(started.body).toEqual({
      oob_code: expect.any(String),
      expires_in: 300,
      channel: 'sms',
      binding_method: 'prompt',
    })
    expect(outcome(await byOob(started, {}, OTHER))).toBe('400 invalid_grant')
    expect(outcome(await byOob(started, { scope: 'nonsense' }))).toBe('400 invalid_scope')
    expect(claimsOf(await byOob(started)).amr).toEqual(['sms'])
    expect(outcome(await byOob(started))).toBe('403 access_denied')
  },
)

test('a push is polled until it is approved', async () => {
  const started = await start(BEN.login, 'push')

  expect(outcome(await byOob(started))).toBe('400 authorization_pending')
  await answerPush(started.body.binding_code)
  expect(claimsOf(await byOob(started)).amr).toEqual(['swk'])
})

test('where two are required, a code is followed by another kind of factor', async () => {
  const first = await byOob(await start(DORA.login, 'sms', STRICT), {}, STRICT)
  expect(outcome(first)).toBe('403 mfa_required')
  const { mfa_token } = first.body

  const again = { mfa_token, channel_hint: 'voice', challenge_types_supported: MFA_OOB }
  expect(outcome(await grantor.at().post('challenge', STRICT, again))).toBe('400 invalid_request')
  const done = await token({ grant_type: MFA_OTP, mfa_token, otp: code() }, STRICT)
  expect(claimsOf(done).amr).toEqual(['sms', 'otp', 'mfa'])
})

test("an app's code is not both factors", async () => {
  const { mfa_token } = (await byOtp(DORA.login, {}, STRICT)).body
  grantor.advance('1m')

  const twice = await token({ grant_type: MFA_OTP, mfa_token, otp: code() }, STRICT)

  expect(grantor.logOf(twice).cause).toContain('not factor by totp')
  expect(outcome(twice)).toBe('400 invalid_request')
})

test.each([
  ['403 mfa_required', DORA, { acr_values: TWO_FACTORS }, DIRECT],
  ['400 unmet_authentication_requirements', CLEO, { acr_values: TWO_FACTORS }, DIRECT],
  ['400 unmet_authentication_requirements', DORA, { acr_values: 'urn:okta:loa:1fa:pwd' }, DIRECT],
  [ONE_FACTOR, CLEO, { acr_values: `${TWO_FACTORS} ${ONE_FACTOR}` }, DIRECT],
  ['400 invalid_grant', CLEO, {}, STRICT],
  ['400 invalid_grant', DORA, { grant_types_supported: `${OTP} ${MFA_OTP}` }, STRICT],
  ['400 access_denied', DORA, {}, FOR_ADMINS],
  ['400 unauthorized_client', DORA, {}, LEGACY],
])('a right code can end in %s (%#)', async (expected, user, fields, client) => {
  const response = await byOtp(user.login, fields, client)

  expect(response.status === 200 ? claimsOf(response).acr : outcome(response)).toBe(expected)
})

/** All that a caller sees of some requests, with what is random masked. */
function seen(responses) {
  return responses.map(({ status, text, headers }) => [
    status,
    text.replace(/"oob_code":"[\w-]{43}"/, '').replace(/"binding_code":"[1-9]\d"/, ''),
    headers.get('retry-after'),
  ])
}

async function repeated(times, request) {
  const responses = []
  while (responses.length < times) responses.push(await request())
  return responses
}

const STRANGERS = ['nobody@example.com', SUSPENDED.login, ADA.login]

test('wrong codes tell nothing of who has an account, or a factor', async () => {
  const probe = async (login) => {
    const wrong = await repeated(6, () => byOtp(login, { otp: 'wrong' }))
    return seen([...wrong, await byOtp(login.replace('example.com', 'other.example'))])
  }
  const known = await probe(DORA.login)

  expect(known.map(([status]) => status)).toEqual([400, 400, 400, 400, 400, 429, 429])
  for (const login of STRANGERS) expect(await probe(login)).toEqual(known)
})

test.each([
  ['sms', DORA, 429],
  ['push', BEN, 400],
])('nor does asking for a %s', async (channel, user, sixthTry) => {
  const probe = async (login) => {
    const starts = await repeated(6, () => start(login, channel))
    const answer = (client = DIRECT) => byOob(starts[0], { binding_code: 'wrong' }, client)
    const answers = [...(await repeated(6, answer)), await answer(OTHER)]
    grantor.advance('5m')
    return seen([...starts, ...answers, await answer()])
  }
  const known = await probe(user.login)
  const sent = lastMessage(grantor)

  expect(sent).toMatchObject({ channel, user: { login: user.login } })
  expect([0, 5, 6, 11, 13].map((index) => known[index][0])).toEqual([200, 429, 400, sixthTry, 403])
  for (const login of STRANGERS) expect(await probe(login)).toEqual(known)
  expect(lastMessage(grantor)).toEqual(sent)
})

test('outside development, an unknown login is answered no sooner than a known one would be', async () => {
  const delivery = {
    gateway: { url: 'https://gateway.test/send', secret: 'x'.repeat(32), channels: ['sms'] },
  }
  const authorizationServers = [{ id: 'default', signingAlgorithm: 'ES256' }]
  const real = await startGrantor({ clients: [DIRECT], delivery, authorizationServers })
  const fields = { login_hint: 'nobody', channel_hint: 'sms', scope: 'openid' }
  const post = async (endpoint, more = {}) => {
    const began = performance.now()
    const { body } = await real.at().post(endpoint, DIRECT, { ...fields, ...more })
    // Only a lower bound, which no slow machine can miss.
    expect(performance.now() - began).toBeGreaterThan(240)
    return body
  }

  const { oob_code } = await post('primary-authenticate')
  await Promise.all([
    post('token', { grant_type: OOB, oob_code, binding_code: '123456' }),
    post('token', { grant_type: OTP, otp: '123456' }),
  ])
})

test('the owner is told why nothing was sent', async () => {
  const response = await start(ADA.login, 'sms')

  const cause = `Nothing was sent. ${ADA.login} cannot sign in by sms.`
  expect(grantor.logOf(response).cause).toBe(cause)
  expect(JSON.stringify(await grantor.events())).toContain(cause)
})

test("a stranger's guesses don't hold up a user who has the password", async () => {
  const guesses = await repeated(6, () => byOtp(CLEO.login, { otp: 'wrong' }))
  expect(guesses.at(-1).status).toBe(429)

  const { mfa_token } = (await passwordGrant(grantor.at(), CLEO, 'openid', DIRECT)).body

  expect(outcome(await token({ grant_type: MFA_OTP, mfa_token, otp: code() }))).toBe('200')
})

test.each([
  ['200', {}, DIRECT, 'org'],
  ['400 invalid_request', { login_hint: undefined }, DIRECT, 'default'],
  ['400 invalid_request', { channel_hint: undefined }, DIRECT, 'default'],
  ['400 invalid_request', { channel_hint: 'totp' }, DIRECT, 'default'],
  ['400 invalid_request', { challenge_hint: OTP }, DIRECT, 'default'],
  ['400 unauthorized_client', {}, LEGACY, 'default'],
  ['401 invalid_client', {}, { ...LEGACY, secret: 'wrong' }, 'default'],
  ['400 unsupported_grant_type', {}, DIRECT, 'modern'],
])('/primary-authenticate answers %s (%#)', async (expected, changes, client, server) => {
  const fields = { login_hint: DORA.login, channel_hint: 'sms', ...changes }

  expect(outcome(await grantor.at(server).post('primary-authenticate', client, fields))).toBe(
    expected,
  )
})

test('a channel that is switched off is refused for everybody', async () => {
  const secondFactor = { authenticators: ['totp', 'voice'] }
  await grantor.apply(config((config) => Object.assign(config, { secondFactor })))

  expect(outcome(await start(DORA.login, 'sms'))).toBe('400 invalid_request')
  expect(outcome(await start('nobody', 'sms'))).toBe('400 invalid_request')
  expect(outcome(await start(DORA.login, 'voice'))).toBe('200')
})
