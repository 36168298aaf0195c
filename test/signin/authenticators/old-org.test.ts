import { decodeJwt } from 'jose'
import { describe, expect, onTestFinished, test } from 'vitest'
import { tokenFor } from '../../../src/testing/token-for.ts'
import { authn } from '../../support/authn.ts'
import { expireDeadlinesOf } from '../../support/deadlines.ts'
import { ADA, CLEO, WEB_APP } from '../../support/example.ts'
import { startGrantor, useGrantor } from '../../support/grantor.ts'
import { reply, useHookService } from '../../support/hook-service.ts'
import { AUTHOR, addUser, addUserWithPassword, storedPasswordOf } from '../../support/users.ts'

const MARK = { kind: 'old-org' }
const okta = await useHookService()
const CONFIG = { passwordMigration: { oktaUrl: `${okta.url}/` } }
const grantor = useGrantor(CONFIG)

const marked = async (fields = {}) => ({
  ...(await addUser(grantor, MARK, fields)),
  password: 'old',
})
const state = (status, login) =>
  reply({ status, _embedded: { user: { id: '00u1', profile: { login } } } })

function applyForTest(config) {
  onTestFinished(() => grantor.apply(CONFIG))
  return grantor.apply(config)
}

test('a second Grantor checks the first password, and is not needed after that', async () => {
  const old = await startGrantor({ users: [ADA, CLEO] })
  await applyForTest({ passwordMigration: { oktaUrl: old.url } })
  for (const { login } of [ADA, CLEO]) await marked({ login })

  expect((await authn(grantor, { ...ADA, password: 'wrong' })).status).toBe(401)
  expect((await authn(grantor, ADA)).body.status).toBe('SUCCESS')
  await grantor.apply({})

  expect((await authn(grantor, ADA)).body.status).toBe('SUCCESS')
  expect(grantor.logOf(await authn(grantor, CLEO)).cause).toContain(
    'passwordMigration, which is off',
  )
})

test.each([
  ['SUCCESS', 'SUCCESS'],
  ['PASSWORD_WARN', 'SUCCESS'],
  ['MFA_REQUIRED', 'SUCCESS'],
  ['MFA_ENROLL', 'SUCCESS'],
  ['PASSWORD_EXPIRED', 'PASSWORD_EXPIRED'],
])('%s there is %s here, and the org is asked once', async (there, here) => {
  const user = await marked()
  okta.answer = state(there, user.login)
  const shortLogin = user.login.split('@')[0]

  expect((await authn(grantor, { ...user, login: shortLogin })).body.status).toBe(here)
  expect((await authn(grantor, user)).body.status).toBe(here)
  expect(okta.calls).toMatchObject([
    { url: '/api/v1/authn', json: { username: user.login, password: 'old' } },
  ])
})

test('a password that has expired there ends tokens, and the feed tells of it', async () => {
  await applyForTest({ ...CONFIG, clients: [WEB_APP] })
  const user = await marked()
  const order = { server: 'default', client: WEB_APP.id, user: user.login, scopes: 'openid' }
  const { accessToken } = await tokenFor(grantor.server.services, order, AUTHOR)
  okta.answer = state('PASSWORD_EXPIRED', user.login)
  await authn(grantor, user)

  const { revoked } = (await grantor.at().post('revocations', WEB_APP, {})).body
  const { jti } = decodeJwt(accessToken)
  expect(revoked.some(({ jti_prefix }) => jti.startsWith(jti_prefix))).toBe(true)
})

test('a second factor that is required here is still required', async () => {
  await applyForTest({ ...CONFIG, secondFactor: { requiredFor: ['Everyone'] } })
  const user = await marked()
  okta.answer = state('MFA_REQUIRED', user.login)

  expect((await authn(grantor, user)).body.status).toBe('MFA_ENROLL')
})

test.each([
  ['a refusal', 401, () => reply({ errorCode: 'E0000004' }, 401)],
  ['LOCKED_OUT', 401, () => reply({ status: 'LOCKED_OUT' })],
  ["somebody else's success", 401, () => state('SUCCESS', 'other@example.com')],
  ['a state before the password', 503, (login) => state('UNAUTHENTICATED', login)],
  ['a 429', 503, () => reply({ errorCode: 'E0000047' }, 429)],
  ['a 500', 503, () => reply('', 500)],
  ['a page', 503, () => reply('<html>')],
  ['a redirect', 503, () => reply('', 307, { location: `${okta.url}/elsewhere` })],
  ['a broken connection', 503, () => (response) => response.destroy()],
])('%s lets nobody in, and stores nothing', async (_what, status, answer) => {
  const user = await marked()
  okta.answer = answer(user.login)

  expect((await authn(grantor, user)).status).toBe(status)
  expect([okta.calls.length, await storedPasswordOf(grantor, user)]).toEqual([1, 'old-org'])
})

test('an answer counts only within 10 seconds and 256 KiB', async () => {
  const user = await marked()
  const causeOfRefusal = async () => grantor.logOf(await authn(grantor, user)).cause
  okta.answer = reply(' '.repeat(256 * 1024 + 1))
  expect(await causeOfRefusal()).toContain('larger than 262144')
  expireDeadlinesOf(10)
  expect(await causeOfRefusal()).toContain('did not answer in time')
})

describe('no password leaves', () => {
  test('for a user who is unknown, unmarked or not active', async () => {
    const users = [
      { login: 'nobody@example.com' },
      await addUser(grantor),
      await addUserWithPassword(grantor),
      await marked({ status: 'SUSPENDED' }),
      await marked({ status: 'STAGED' }),
    ]

    for (const { login } of users) await authn(grantor, { login, password: 'old' })

    expect(okta.calls).toEqual([])
  })

  test.each([401, 429])('past the limit on guesses, with answers of %i', async (status) => {
    const user = await marked()
    okta.answer = reply({}, status)

    for (let guess = 0; guess < 7; guess++) await authn(grantor, user)

    expect(okta.calls).toHaveLength(5)
  })

  test('for this very server', async () => {
    await applyForTest({ passwordMigration: { oktaUrl: grantor.url } })

    expect(grantor.logOf(await authn(grantor, await marked())).cause).toContain(
      'URL of this server',
    )
  })

  test.each(['http://example.okta.com', 'https://example.okta.com/oauth2/default'])(
    'for %s, which the config refuses',
    async (oktaUrl) => {
      await expect(grantor.apply({ passwordMigration: { oktaUrl } })).rejects.toThrow('oktaUrl')
    },
  )
})

test("an org that hangs holds up nobody else's sign-in", async () => {
  const held = []
  okta.answer = (response) => held.push(response)
  const user = await marked()
  const waiting = [1, 2, 3].map(() => authn(grantor, user))
  await expect.poll(() => held.length, { timeout: 5000 }).toBe(3)

  expect((await authn(grantor, await addUserWithPassword(grantor))).status).toBe(200)

  for (const response of held) state('SUCCESS', user.login)(response)
  expect((await Promise.all(waiting)).map(({ status }) => status)).toEqual([200, 200, 200])
})
