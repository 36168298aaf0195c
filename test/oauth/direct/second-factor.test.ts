import { decodeJwt } from 'jose'
import * as oidc from 'openid-client'
import { beforeEach, describe, expect, test } from 'vitest'
import { authn } from '../../support/authn.ts'
import { outcome } from '../../support/back-channel.ts'
import {
  claimsOf,
  DIRECT,
  DORA,
  directExample,
  MFA_OOB,
  MFA_OTP,
  OTHER,
  pushAnswerer,
  STRICT,
} from '../../support/direct.ts'
import { dumpTables } from '../../support/dump.ts'
import { ADA, BEN, CLEO, LEGACY } from '../../support/example.ts'
import { lastMessage, totpCode } from '../../support/factors.ts'
import { useGrantor } from '../../support/grantor.ts'

const grantor = useGrantor(directExample(), { development: true })
const TWO_FACTORS = 'urn:okta:loa:2fa:any'

// A TOTP is good once, and a day clears every count.
beforeEach(() => grantor.advance('25h'))

const token = (fields, client = DIRECT, server = 'default') =>
  grantor.at(server).post('token', client, fields)
const byPassword = ({ login, password }, fields = {}, client = DIRECT) =>
  token({ grant_type: 'password', username: login, password, scope: 'openid', ...fields }, client)
const mfaTokenOf = async (user) => (await byPassword(user)).body.mfa_token
const otpFields = (mfa_token, otp = totpCode(grantor, CLEO.totpSecret)) => {
  return { grant_type: MFA_OTP, mfa_token, otp }
}
const challenge = (mfa_token, fields = {}, client = DIRECT) =>
  grantor.at().post('challenge', client, { mfa_token, ...fields })
const byOob = (mfa_token, { oob_code }, binding_code = undefined) =>
  token({ grant_type: MFA_OOB, mfa_token, oob_code, binding_code })

test('openid-client gets tokens for a password and a code, and a refresh keeps the level', async () => {
  const options = { execute: [oidc.allowInsecureRequests] }
  const issuer = new URL(grantor.at().issuer)
  const client = await oidc.discovery(issuer, DIRECT.id, undefined, oidc.None(), options)
  const scope = 'openid offline_access'
  const first = { username: 'cleo', password: CLEO.password, scope, acr_values: TWO_FACTORS }

  const refusal = await oidc.genericGrantRequest(client, 'password', first).catch((error) => error)
  expect(refusal).toMatchObject({ status: 403, error: 'mfa_required' })
  const { mfa_token } = refusal.cause
  const otp = totpCode(grantor, CLEO.totpSecret)
  const tokens = await oidc.genericGrantRequest(client, MFA_OTP, { mfa_token, otp, scope })

  const signIn = { amr: ['pwd', 'otp', 'mfa'], acr: TWO_FACTORS }
  expect(tokens.claims()).toMatchObject(signIn)
  const refreshed = await grantor.at().refresh(DIRECT, tokens.refresh_token)
  expect(claimsOf(refreshed)).toMatchObject(signIn)
  const kept = [grantor.requests, await grantor.events(), await dumpTables(grantor.queries)]
  expect(JSON.stringify(kept)).not.toContain(mfa_token)
})

test.each([
  ['has no mfa grant', CLEO, {}, LEGACY, MFA_OTP],
  ['says it has none', CLEO, { grant_types_supported: 'password' }, DIRECT, MFA_OTP],
  ['names one that it lacks', CLEO, { grant_types_supported: MFA_OTP }, LEGACY, MFA_OTP],
  ['names one that the user lacks', CLEO, { grant_types_supported: MFA_OOB }, DIRECT, MFA_OTP],
  ['asks for a level too', CLEO, { acr_values: TWO_FACTORS }, LEGACY, MFA_OTP],
  ['needs a factor to be set up', ADA, {}, STRICT, 'hosted page'],
])('a client that %s gets the plain refusal', async (_case, user, fields, client, fix) => {
  const response = await byPassword(user, fields, client)

  expect(response.status).toBe(400)
  expect(response.body).toEqual({
    error: 'invalid_grant',
    error_description: 'Resource owner password credentials cannot be used with MFA enabled.',
  })
  expect(JSON.stringify(grantor.logOf(response))).toContain(fix)
})

test.each([
  [TWO_FACTORS, '400 unmet_authentication_requirements'],
  ['phr', '400 unmet_authentication_requirements'],
  [`${TWO_FACTORS} urn:okta:loa:1fa:pwd`, 'urn:okta:loa:1fa:pwd'],
  [`${TWO_FACTORS}:ifpossible`, `${TWO_FACTORS}:ifpossible`],
])('acr_values %s gives a user without a factor %s', async (acr_values, expected) => {
  const response = await byPassword(ADA, { acr_values })

  expect(response.status === 200 ? claimsOf(response).acr : outcome(response)).toBe(expected)
})

describe('an mfa_token', () => {
  test('keeps its client, server and scopes, and works once', async () => {
    const fields = otpFields(await mfaTokenOf(CLEO))

    expect(outcome(await token(fields, OTHER))).toBe('400 invalid_grant')
    expect(outcome(await challenge(fields.mfa_token, {}, OTHER))).toBe('400 invalid_grant')
    expect(outcome(await token(fields, LEGACY))).toBe('400 unauthorized_client')
    expect(outcome(await token(fields, DIRECT, 'org'))).toBe('400 invalid_request')
    expect(outcome(await token({ ...fields, scope: 'openid email' }))).toBe('400 invalid_scope')
    expect(decodeJwt((await token(fields)).body.access_token).scp).toEqual(['openid'])
    grantor.advance('1m')
    expect(outcome(await token(otpFields(fields.mfa_token)))).toBe('403 access_denied')
  })

  test('lasts 15 minutes', async () => {
    const mfaToken = await mfaTokenOf(CLEO)

    grantor.advance('14m')
    expect((await challenge(mfaToken)).body).toEqual({ challenge_type: MFA_OTP })
    grantor.advance('1m')
    expect(outcome(await token(otpFields(mfaToken)))).toBe('403 access_denied')
  })

  test('is not a stateToken', async () => {
    const { stateToken } = (await authn(grantor, CLEO)).body

    expect(outcome(await token(otpFields(stateToken)))).toBe('403 access_denied')
  })

  test('does not take a code that has been used', async () => {
    expect(outcome(await token(otpFields(await mfaTokenOf(CLEO))))).toBe('200')
    expect(outcome(await token(otpFields(await mfaTokenOf(CLEO))))).toBe('400 invalid_grant')
  })

  test('has 5 of many parallel guesses checked', async () => {
    const mfaToken = await mfaTokenOf(CLEO)
    const guesses = Array.from({ length: 20 }, () => token(otpFields(mfaToken, 'wrong')))

    const statuses = (await Promise.all(guesses)).map(({ status }) => status)

    expect(statuses.toSorted()).toEqual([...Array(5).fill(400), ...Array(15).fill(429)])
    expect(outcome(await token(otpFields(mfaToken)))).toBe('429 invalid_grant')
    grantor.advance('30s')
    expect(outcome(await token(otpFields(mfaToken)))).toBe('200')
  })
})

describe('/challenge', () => {
  test.each([
    ['sms', 'sms'],
    ['voice', 'tel'],
    ['email', 'email'],
  ])('sends a code by %s, which gives tokens once', async (channel, amr) => {
    const mfaToken = await mfaTokenOf(DORA)

    const { body } = await challenge(mfaToken, { channel_hint: channel })

    expect(body).toEqual({
      challenge_type: MFA_OOB,
      oob_code: expect.any(String),
      expires_in: 300,
      channel,
      binding_method: 'prompt',
    })
    expect(lastMessage(grantor).channel).toBe(channel)
    expect(outcome(await byOob(mfaToken, body))).toBe('400 invalid_request')
    expect(outcome(await byOob(mfaToken, body, 'wrong'))).toBe('400 invalid_grant')
    const race = [1, 2, 3].map(() => byOob(mfaToken, body, lastMessage(grantor).code))
    const winners = (await Promise.all(race)).filter(({ status }) => status === 200)
    expect(winners.map((one) => claimsOf(one).amr)).toEqual([['pwd', amr, 'mfa']])
  })

  test('picks among what the client and the user both have', async () => {
    const mfaToken = await mfaTokenOf(DORA)
    const picked = async (fields) => {
      const response = await challenge(mfaToken, fields)
      return response.body.channel ?? response.body.challenge_type ?? outcome(response)
    }
    const onlyOob = { challenge_types_supported: MFA_OOB }

    expect(await picked({})).toBe(MFA_OTP)
    expect(await picked(onlyOob)).toBe('email')
    expect(await picked({ channel_hint: 'push' })).toBe(MFA_OTP)
    expect(await picked({ channel_hint: 'sms', challenge_types_supported: MFA_OTP })).toBe(MFA_OTP)
    expect(await picked({ ...onlyOob, channel_hint: 'push' })).toBe('400 invalid_request')
    expect(await picked({ channel_hint: 'pigeon' })).toBe('400 invalid_request')
  })

  test('replaces the earlier code, and a code lasts 5 minutes', async () => {
    const mfaToken = await mfaTokenOf(DORA)
    const send = async () => (await challenge(mfaToken, { channel_hint: 'sms' })).body
    const answer = async (sent) => outcome(await byOob(mfaToken, sent, lastMessage(grantor).code))
    expect(outcome(await byOob(mfaToken, { oob_code: 'none' }, '1'))).toBe('403 access_denied')
    const [earlier, later] = [await send(), await send()]

    expect(await answer(earlier)).toBe('403 access_denied')
    grantor.advance('5m')
    expect(await answer(later)).toBe('403 access_denied')
    expect(await answer(await send())).toBe('200')
  })

  test('sends a push, which is polled until it is denied or approved', async () => {
    const answer = await pushAnswerer(grantor, BEN)
    const mfaToken = await mfaTokenOf(BEN)
    const denied = (await challenge(mfaToken)).body
    expect(denied).toMatchObject({ channel: 'push', binding_method: 'transfer', interval: 5 })
    // The client knows the number, so sending it back must count for nothing.
    const poll = (sent) => byOob(mfaToken, sent, sent.binding_code)
    expect(outcome(await poll(denied))).toBe('400 authorization_pending')
    await answer()
    expect((await poll(denied)).body.error_description).toMatch(/^User rejected/)

    grantor.advance('1s')
    const approved = (await challenge(mfaToken)).body
    await answer(approved.binding_code)
    expect(claimsOf(await poll(approved)).amr).toEqual(['pwd', 'swk', 'mfa'])
  })
})

test.each([
  ['password', 'another-test-password-2'],
  ['status', 'suspended'],
])('a change of the %s ends a sign-in that waits', async (key, value) => {
  await grantor.apply(directExample())
  const mfaToken = await mfaTokenOf(CLEO)

  await grantor.apply(directExample((config) => Object.assign(config.users[2], { [key]: value })))

  expect(outcome(await token(otpFields(mfaToken)))).toBe('403 access_denied')
})
