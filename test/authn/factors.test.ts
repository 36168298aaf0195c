import { OktaAuth } from '@okta/okta-auth-js'
import { decodeJwt } from 'jose'
import { beforeEach, describe, expect, test } from 'vitest'
import { authn, passwordGrant, postAuthn } from '../support/authn.ts'
import { DIRECT, DORA, directExample, pushAnswerer } from '../support/direct.ts'
import { ADA, BEN, CLEO } from '../support/example.ts'
import { lastMessage, totpCode } from '../support/factors.ts'
import { useGrantor } from '../support/grantor.ts'
import { send } from '../support/user-agent.ts'

const TOTP = 'token:software:totp'
const newcomer = (name) => ({ ...ADA, id: undefined, login: `${name}@example.com` })
const [EVE, FAY, GUS] = ['eve', 'fay', 'gus'].map(newcomer)

const config = (secondFactor = {}) =>
  directExample((config) => {
    config.users.push(EVE, FAY, GUS)
    config.secondFactor = { requiredFor: ['Admin'], ...secondFactor }
  })
const grantor = useGrantor(config(), { development: true })

// A TOTP is good once, and a day clears every count.
beforeEach(() => grantor.advance('25h'))

const code = () => totpCode(grantor, CLEO.totpSecret)
const outcome = ({ status, body }) => body.status ?? `${status} ${body.errorCode}`
const bySdk = ({ login, password }) =>
  new OktaAuth({ issuer: grantor.at().issuer, pkce: false }).signInWithCredentials({
    username: login,
    password,
  })
const ofType = ({ factors }, type) => factors.find(({ factorType }) => factorType === type)

/** A sign-in past its password. `post` takes a path under /api/v1/authn. */
async function begin(user) {
  const { body } = await authn(grantor, user)
  const post = (path, fields = {}, headers = {}) =>
    send(`${grantor.url}/api/v1/authn${path}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify({ stateToken: body.stateToken, ...fields }),
    })
  const pathOf = (type) => `/factors/${ofType(body._embedded, type).id}/verify`
  return { body, post, pathOf, verify: (type, passCode?) => post(pathOf(type), { passCode }) }
}

async function amrOf({ sessionToken }) {
  const { id_token } = await grantor.at().tokens({ sessionToken, prompt: 'none' })
  return decodeJwt(id_token).amr
}

test('a password gives MFA_REQUIRED, and no session token', async () => {
  const { body } = await begin(CLEO)

  const post = (path) => ({
    href: `${grantor.url}/api/v1/authn/${path}`,
    hints: { allow: ['POST'] },
  })
  const [{ id }] = body._embedded.factors
  expect(id).toMatch(/^ost\w{17}$/)
  expect(body).toEqual({
    stateToken: expect.any(String),
    expiresAt: new Date(grantor.now() + 15 * 60_000).toISOString(),
    status: 'MFA_REQUIRED',
    _embedded: {
      user: expect.objectContaining({ id: expect.stringMatching(/^00u/) }),
      factors: [
        {
          id,
          factorType: TOTP,
          provider: 'OKTA',
          vendorName: 'OKTA',
          profile: { credentialId: CLEO.login },
          _links: { verify: post(`factors/${id}/verify`) },
        },
      ],
    },
    _links: { cancel: post('cancel') },
  })
  const silent = await grantor.at().authorize({ sessionToken: body.stateToken, prompt: 'none' })
  expect(silent.params.error).toBe('login_required')
})

describe("Okta's SDK", () => {
  test('verifies a TOTP', async () => {
    const factor = ofType(await bySdk(CLEO), TOTP)

    await expect(factor.verify({ passCode: '00000' })).rejects.toMatchObject({
      errorCode: 'E0000068',
      errorCauses: [{ errorSummary: "Your passcode doesn't match our records. Please try again." }],
    })
    expect(await amrOf(await factor.verify({ passCode: code() }))).toEqual(['pwd', 'otp', 'mfa'])
  })

  test.each([
    ['sms', 'sms', { phoneNumber: '•••• 0100' }],
    ['call', 'tel', { phoneNumber: '•••• 0100' }],
    ['email', 'email', { email: 'd•••@example.com' }],
  ])('has a code sent by %s, and sent again', async (type, amr, profile) => {
    const challenge = await ofType(await bySdk(DORA), type).verify()
    expect(challenge).toMatchObject({ status: 'MFA_CHALLENGE', factor: { profile } })
    const earlier = lastMessage(grantor)

    const again = await challenge.resend(type)

    expect(lastMessage(grantor).id).not.toBe(earlier.id)
    const done = await again.verify({ passCode: lastMessage(grantor).code })
    expect(await amrOf(done)).toEqual(['pwd', amr, 'mfa'])
  })

  test('polls a push that is denied, one that times out, and one that is approved', async () => {
    const answer = await pushAnswerer(grantor, BEN)
    const first = await ofType(await bySdk(BEN), 'push').verify()
    expect(first).toMatchObject({ status: 'MFA_CHALLENGE', factorResult: 'WAITING' })
    await answer()
    const rejected = await first.poll()
    expect(rejected.factorResult).toBe('REJECTED')

    const second = await rejected.verify()
    const timedOut = await second.poll({
      delay: 0,
      transactionCallBack: () => grantor.advance('5m'),
    })
    expect(timedOut.factorResult).toBe('TIMEOUT')

    const third = await timedOut.resend('push')
    await answer(String(third.factor.challenge.correctAnswer))
    expect(await amrOf(await third.poll())).toEqual(['pwd', 'swk', 'mfa'])
  })

  test('sets up a TOTP, which is asked for from then on', async () => {
    const signIn = await bySdk(EVE)
    expect(signIn.status).toBe('MFA_ENROLL')
    expect(signIn.factors.map((one) => one.factorType)).toEqual([TOTP, 'email', 'sms', 'call'])

    const setup = await ofType(signIn, TOTP).enroll()
    const { sharedSecret, qrcode } = setup.factor.activation
    expect(await (await fetch(qrcode.href)).text()).toMatch(/^<svg/)
    await expect(setup.activate({ passCode: '1' })).rejects.toMatchObject({ errorCode: 'E0000068' })
    const done = await setup.activate({ passCode: totpCode(grantor, sharedSecret) })

    expect(await amrOf(done)).toEqual(['pwd', 'otp', 'mfa'])
    expect(await bySdk(EVE)).toMatchObject({
      status: 'MFA_REQUIRED',
      factors: [{ id: setup.factor.id }],
    })
  })

  test('sets up a phone, after which an older sign-in can add no factor of its own', async () => {
    const older = await begin(FAY)
    const { factor } = (await older.post('/factors', { factorType: TOTP })).body._embedded
    const profile = { phoneNumber: '+44 20 7946 0000' }

    const setup = await (await ofType(await bySdk(FAY), 'sms').enroll({ profile })).resend('sms')

    expect(lastMessage(grantor).to).toBe('+442079460000')
    expect((await setup.activate({ passCode: lastMessage(grantor).code })).status).toBe('SUCCESS')
    const passCode = totpCode(grantor, factor._embedded.activation.sharedSecret)
    const late = await older.post(`/factors/${factor.id}/lifecycle/activate`, { passCode })
    expect(outcome(late)).toBe('403 E0000079')
  })
})

test('a code works once, and so does a state token', async () => {
  const [first, second] = [await begin(CLEO), await begin(CLEO)]

  expect(outcome(await first.verify(TOTP, code()))).toBe('SUCCESS')
  expect(outcome(await second.verify(TOTP, code()))).toBe('403 E0000082')
  expect(outcome(await first.post(''))).toBe('401 E0000011')
})

test('a sign-in can be resumed, taken back a step, and cancelled', async () => {
  const { post, verify } = await begin(DORA)
  await verify('sms')

  expect(outcome(await post(''))).toBe('MFA_CHALLENGE')
  expect(outcome(await post('/previous'))).toBe('MFA_REQUIRED')
  expect(outcome(await verify('sms', lastMessage(grantor).code))).toBe('403 E0000068')
  expect((await post('/cancel')).status).toBe(200)
  expect(outcome(await verify(TOTP, code()))).toBe('401 E0000011')
})

test('steps that are out of order, or malformed, are refused', async () => {
  const { post, verify, pathOf } = await begin(CLEO)
  const foreign = (await begin(DORA)).pathOf(TOTP)
  const { mfa_token } = (await passwordGrant(grantor.at(), CLEO, 'openid', DIRECT)).body
  const origin = 'https://untrusted.example'

  expect(outcome(await post('/factors', { factorType: 'sms' }))).toBe('403 E0000079')
  expect(outcome(await post(`${pathOf(TOTP)}/resend`))).toBe('403 E0000079')
  expect(outcome(await post(foreign, { passCode: code() }))).toBe('404 E0000007')
  expect(outcome(await verify(TOTP))).toBe('400 E0000001')
  expect(outcome(await verify(TOTP, [code()]))).toBe('400 E0000001')
  expect(outcome(await postAuthn(grantor, { stateToken: mfa_token }))).toBe('401 E0000011')
  expect(outcome(await post(pathOf(TOTP), { passCode: code() }, { origin }))).toBe('403 E0000006')
  expect(outcome(await verify(TOTP, code()))).toBe('SUCCESS')
})

test('setting up needs a factor that is offered, a whole number, and a recent password', async () => {
  const { post } = await begin(GUS)
  const phone = (phoneNumber) => post('/factors', { factorType: 'call', profile: { phoneNumber } })

  expect(outcome(await post('/factors', { factorType: 'push' }))).toBe('400 E0000001')
  expect(outcome(await post('/factors', { factorType: 'sms' }))).toBe('400 E0000001')
  expect(outcome(await phone('555 0100'))).toBe('400 E0000001')
  expect(outcome(await phone('+1 415 555 0101'))).toBe('MFA_ENROLL_ACTIVATE')
  const { id } = (await post('')).body._embedded.factor
  expect(outcome(await post(`/factors/${id}/verify`))).toBe('403 E0000079')
  expect(outcome(await post('/previous'))).toBe('MFA_ENROLL')
  expect(outcome(await post(`/factors/${id}/lifecycle/resend`))).toBe('403 E0000079')
  grantor.advance('10m')
  expect(outcome(await phone('+1 415 555 0101'))).toBe('401 E0000011')
})

test('guesses are limited across sign-ins, and a state token lasts 15 minutes', async () => {
  const [first, second] = [await begin(CLEO), await begin(CLEO)]
  await Promise.all([1, 2, 3, 4, 5].map(() => first.verify(TOTP, 'wrong')))

  const held = await second.verify(TOTP, code())

  expect([outcome(held), held.headers.get('retry-after')]).toEqual(['429 E0000047', '30'])
  grantor.advance('14m')
  expect(outcome(await second.verify(TOTP, code()))).toBe('SUCCESS')
  grantor.advance('1m')
  expect(outcome(await first.verify(TOTP, code()))).toBe('401 E0000011')
})

test('a user whose factors this API cannot ask for is not let in', async () => {
  const { post } = await begin(CLEO)

  await grantor.apply(config({ authenticators: ['passkey'] }))

  expect(outcome(await post(''))).toBe('401 E0000004')
  expect(outcome(await authn(grantor, CLEO))).toBe('401 E0000004')
  expect(outcome(await authn(grantor, GUS))).toBe('401 E0000004')
})
