import { OktaAuth } from '@okta/okta-auth-js'
import { describe, expect, test } from 'vitest'
import { authn, passwordGrant } from '../support/authn.ts'
import { DIRECT, OTP } from '../support/direct.ts'
import { serviceClient } from '../support/exchange.ts'
import { isCodePage, totpCode } from '../support/factors.ts'
import { refusalOf, useManagedGrantor } from '../support/management.ts'
import { Passkey } from '../support/passkey.ts'
import { askForLink, NEW_PASSWORD } from '../support/self-service.ts'
import { APP, signInWith, useMockProviders } from '../support/social-provider.ts'
import { issuerKey, JWT_BEARER, tradeJwt } from '../support/trusted-issuer.ts'
import { send } from '../support/user-agent.ts'
import { addTotp, addUserWithPassword, statusOf } from '../support/users.ts'
import { arrive, enrolling, walk } from '../support/walk.ts'

const key = await issuerKey()
const mock = await useMockProviders(() => grantor.now())
const GATEWAY = serviceClient('gateway', [JWT_BEARER])
const { grantor, api } = useManagedGrantor(
  {
    clients: [APP, DIRECT, GATEWAY],
    identityProviders: [mock.entry('social', { linkByEmail: ['example.com'] })],
    trustedIssuers: [
      {
        name: 'partner',
        issuer: 'partner',
        jwks: key.jwks,
        allow: [{ client: GATEWAY.id, loginClaim: 'email', claims: { email: '*.com' } }],
      },
    ],
    authorizationServers: [
      { id: 'default', signingAlgorithm: 'ES256', scopes: [{ name: 'weather:read' }] },
    ],
  },
  { development: true },
)

async function expiredUser() {
  const user = await addUserWithPassword(grantor)
  await api.ok('POST', `/users/${user.id}/lifecycle/expire_password`)
  return user
}

async function addPasskey(user) {
  const passkey = new Passkey()
  const setup = await walk(grantor, user, enrolling('pop'))
  await setup.submit(passkey.create(setup.page))
  return passkey
}

const isAnswered = (page) => page.params?.code !== undefined

/** Each prepares an active user, and returns a try that says whether they got in. */
const WAYS = {
  page: (user) => async () => isAnswered((await walk(grantor, user)).page),
  authn: (user) => async () => (await authn(grantor, user)).body.sessionToken !== undefined,
  'password grant': (user) => async () =>
    (await passwordGrant(grantor.at(), user, 'openid', DIRECT)).status === 200,
  async 'otp grant'(user) {
    const secret = await addTotp(grantor, user)
    const fields = { grant_type: OTP, login_hint: user.login, scope: 'openid' }
    return async () => {
      const otp = totpCode(grantor, secret)
      return (await grantor.at().post('token', DIRECT, { ...fields, otp })).status === 200
    }
  },
  async passkey(user) {
    const passkey = await addPasskey(user)
    return async () => isAnswered(await (await arrive(grantor)).usePasskey(passkey))
  },
  provider(user) {
    mock.user.email = user.login
    return async () => isAnswered(await signInWith(grantor, 'social'))
  },
  assertion: (user) => async () => {
    const assertion = await key.sign(grantor, { iss: 'partner', sub: 'x', email: user.login })
    return (await tradeJwt(grantor.at(), GATEWAY, assertion)).status === 200
  },
}

test.each(Object.keys(WAYS))('only an active user gets in by %s', async (way) => {
  const user = await addUserWithPassword(grantor)
  const getsIn = await WAYS[way](user)
  const admitted = []

  for (const status of ['ACTIVE', 'STAGED', 'PROVISIONED', 'RECOVERY', 'PASSWORD_EXPIRED']) {
    // Set in the table, so that all else about the user stays as it was when they got in.
    await grantor.queries.updateTable('users').set({ status }).where('id', '=', user.id).execute()
    if (await getsIn()) admitted.push(status)
    grantor.advance('30s')
  }

  expect(admitted).toEqual(['ACTIVE'])
})

describe('an expired password', () => {
  test('is changed on the page, for another, and the sign-in goes on', async () => {
    const user = await expiredUser()
    const signIn = await walk(grantor, user)
    expect([signIn.title, await signIn.hasSession()]).toEqual(['Your password has expired', false])

    await signIn.submit({ password: user.password })
    expect(signIn.problem).toBe('That is the password that you have now. Choose another.')
    await signIn.submit({ password: NEW_PASSWORD })

    expect(await signIn.claims()).toMatchObject({ sub: user.id, amr: ['pwd'] })
    expect(await statusOf(grantor, user)).toBe('ACTIVE')
  })

  test('can be changed only after the second factor', async () => {
    const user = await expiredUser()
    const secret = await addTotp(grantor, user)
    const signIn = await walk(grantor, user)
    expect(isCodePage(signIn.page)).toBe(true)
    const { stateToken } = (await authn(grantor, user)).body

    await signIn.post({ password: NEW_PASSWORD }, '/signin/new-password')
    const early = await send(`${grantor.url}/api/v1/authn/credentials/change_password`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ stateToken, oldPassword: user.password, newPassword: NEW_PASSWORD }),
    })
    expect(refusalOf(early)).toContain('403 E0000079')
    expect(await statusOf(grantor, user)).toBe('PASSWORD_EXPIRED')

    await signIn.open()
    await signIn.enterTotp(secret)
    await signIn.submit({ password: NEW_PASSWORD })
    expect((await signIn.claims()).amr).toEqual(['pwd', 'otp', 'mfa'])
  })

  test('can be changed after a push', async () => {
    const user = await addUserWithPassword(grantor)
    const phone = await walk(grantor, user, enrolling('okta_verify'))
    await phone.submit()
    await api.ok('POST', `/users/${user.id}/lifecycle/expire_password`)
    const signIn = await walk(grantor, user)
    await signIn.send('push')
    const [, code] = /id="number"[^>]*>(\d+)/.exec(signIn.page.text)

    const prompt = await phone.browser.open(`${grantor.url}/approvals`)
    await phone.browser.submit(prompt, { decision: 'allow', code })

    await signIn.open()
    expect(signIn.title).toBe('Your password has expired')
  })

  test('is asked for after a passkey', async () => {
    const user = await addUserWithPassword(grantor)
    const passkey = await addPasskey(user)
    await api.ok('POST', `/users/${user.id}/lifecycle/expire_password`)
    const signIn = await arrive(grantor)

    expect((await signIn.usePasskey(passkey)).text).toContain('Your password has expired. Enter it')
    await signIn.submit({ password: user.password })
    expect(signIn.title).toBe('Your password has expired')
  })

  test('is not changed by a sign-in that an administrator has overtaken', async () => {
    const user = await expiredUser()
    const signIn = await walk(grantor, user)
    await api.ok('POST', `/users/${user.id}/lifecycle/expire_password_with_temp_password`)

    await signIn.submit({ password: NEW_PASSWORD })

    expect(await statusOf(grantor, user)).toBe('PASSWORD_EXPIRED')
  })

  test('is named by the password grant', async () => {
    const { body } = await passwordGrant(grantor.at(), await expiredUser(), 'openid', DIRECT)

    expect(body).toEqual({ error: 'invalid_grant', error_description: 'The password has expired.' })
  })

  test('can be forgotten', async () => {
    const user = await expiredUser()
    const { browser, link } = await askForLink(grantor, 'Forgot', user.login)

    await browser.submit(await browser.submit(await browser.open(link)), { password: NEW_PASSWORD })

    expect(await statusOf(grantor, user)).toBe('ACTIVE')
  })
})

test("Okta's SDK trades a temporary password for the user's own", async () => {
  const user = await addUserWithPassword(grantor)
  const path = `/users/${user.id}/lifecycle/expire_password_with_temp_password`
  const { tempPassword: oldPassword } = await api.ok('POST', path)
  expect((await authn(grantor, user)).status).toBe(401)
  const sdk = new OktaAuth({ issuer: grantor.at().issuer, pkce: false })

  const signIn = await sdk.signInWithCredentials({ username: user.login, password: oldPassword })

  expect(signIn).toMatchObject({
    status: 'PASSWORD_EXPIRED',
    policy: { complexity: { minLength: 15 } },
  })
  for (const unfit of [
    { oldPassword: 'wrong' },
    { newPassword: 'short' },
    { newPassword: oldPassword },
  ]) {
    const change = signIn.changePassword({ oldPassword, newPassword: NEW_PASSWORD, ...unfit })
    await expect(change).rejects.toMatchObject({ errorCode: 'E0000014' })
  }
  const done = await signIn.changePassword({ oldPassword, newPassword: NEW_PASSWORD })
  expect(done).toMatchObject({ status: 'SUCCESS', sessionToken: expect.any(String) })
})
