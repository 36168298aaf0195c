import { describe, expect, test } from 'vitest'
import { authn, passwordGrant } from '../../support/authn.ts'
import { ADA, CLEO, LEGACY, WEB_APP } from '../../support/example.ts'
import { isCodePage, lastMessage, titleOf, totpCode } from '../../support/factors.ts'
import { refusalOf, startManagedGrantor, useManagedGrantor } from '../../support/management.ts'
import { DEAD_LINK, NEW_PASSWORD } from '../../support/self-service.ts'
import { UserAgent } from '../../support/user-agent.ts'
import { addTotp, addUser, addUserWithPassword, statusOf } from '../../support/users.ts'

const { grantor, api } = useManagedGrantor(
  {
    users: [
      { ...ADA, id: 'ada' },
      { ...CLEO, id: 'cleo' },
    ],
    clients: [WEB_APP, LEGACY],
    // An administrator's links work without it.
    passwordReset: { enabled: false },
    authorizationServers: [{ id: 'default', signingAlgorithm: 'ES256' }],
  },
  { development: true },
)

const move = (user, name) => api.post(`/users/${user.id}/lifecycle/${name}`)
const signsIn = async (user, password = user.password) =>
  (await authn(grantor, { ...user, password })).body.status === 'SUCCESS'

async function follow(link) {
  const browser = new UserAgent()
  const first = await browser.open(link)
  return { browser, first, page: await browser.submit(first) }
}

async function choosePassword(link) {
  const { browser, page } = await follow(link)
  return browser.submit(page, { password: NEW_PASSWORD })
}

const isDead = async (link) => titleOf(await new UserAgent().open(link)) === DEAD_LINK

describe('activation', () => {
  test('a user without a password chooses one by the link in their mail, once', async () => {
    const user = await addUser(grantor, undefined, { status: 'STAGED' })

    expect((await move(user, 'activate')).body).toEqual({})
    const { link, to, purpose } = lastMessage(grantor)
    expect([to, purpose, await statusOf(grantor, user)]).toEqual([
      user.login,
      'activation',
      'PROVISIONED',
    ])

    const { browser, first, page } = await follow(link)
    expect([titleOf(first), titleOf(page)]).toEqual(['Activate your account', 'Choose a password'])
    const weak = await browser.submit(page, { password: 'short' })
    expect(weak.text).toContain('Use at least 15 characters')
    await browser.submit(weak, { password: NEW_PASSWORD })

    expect([await statusOf(grantor, user), await signsIn(user, NEW_PASSWORD)]).toEqual([
      'ACTIVE',
      true,
    ])
    expect(await isDead(link)).toBe(true)
  })

  test('a user with a password is active at once, and gets no mail', async () => {
    const user = await addUserWithPassword(grantor, { status: 'STAGED' })
    expect(await signsIn(user)).toBe(false)

    await move(user, 'activate')

    expect(await signsIn(user)).toBe(true)
    expect(lastMessage(grantor)?.to).not.toBe(user.login)
  })

  test('a link dies with the next one, and with deactivation', async () => {
    const user = await addUser(grantor, undefined, { status: 'STAGED' })
    const first = (await move(user, 'activate?sendEmail=false')).body
    const second = (await move(user, 'reactivate')).body
    expect(first.activationUrl).toContain(first.activationToken)
    expect([await isDead(first.activationUrl), await isDead(second.activationUrl)]).toEqual([
      true,
      false,
    ])

    await move(user, 'deactivate')
    await move(user, 'activate?sendEmail=false')

    expect(await isDead(second.activationUrl)).toBe(true)
  })

  test('nothing changes when the mail cannot be sent', async () => {
    const plain = await startManagedGrantor()
    const user = await addUser(plain.grantor, undefined, { status: 'STAGED' })
    const unverified = await addUser(grantor, undefined, { status: 'STAGED', emailVerified: false })

    const withoutEmail = await plain.api.post(`/users/${user.id}/lifecycle/activate`)

    expect(refusalOf(withoutEmail)).toMatch(/^400 E0000001 .*`delivery.email` is not set/)
    expect(refusalOf(await move(unverified, 'activate'))).toMatch(/^400 .*no verified email/)
    expect(await statusOf(plain.grantor, user)).toBe('STAGED')
  })
})

describe("an administrator's reset", () => {
  test('ends the old password and its tokens, and the link gives a new one', async () => {
    const user = await addUserWithPassword(grantor)
    const { body: tokens } = await passwordGrant(grantor.at(), user, 'openid offline_access')

    const { resetPasswordUrl } = (await move(user, 'reset_password?sendEmail=false')).body

    expect([await statusOf(grantor, user), await signsIn(user)]).toEqual(['RECOVERY', false])
    await choosePassword(resetPasswordUrl)
    expect([await signsIn(user), await signsIn(user, NEW_PASSWORD)]).toEqual([false, true])
    expect((await grantor.at().refresh(LEGACY, tokens.refresh_token)).body.error).toBe(
      'invalid_grant',
    )
  })

  test('does not stand in for the second factor', async () => {
    const user = await addUserWithPassword(grantor)
    const secret = await addTotp(grantor, user)
    await move(user, 'reset_password?sendEmail=true')

    const { browser, page } = await follow(lastMessage(grantor).link)

    expect(isCodePage(page)).toBe(true)
    const next = await browser.submit(page, { code: totpCode(grantor, secret) })
    expect(titleOf(next)).toBe('Choose a new password')
  })
})

test.each([
  ['activate', 'STAGED', 'activationUrl', '167h'],
  ['reset_password', 'ACTIVE', 'resetPasswordUrl', '1m'],
])('the link of %s expires', async (name, status, member, allButAnHour) => {
  const user = await addUser(grantor, undefined, { status })
  const link = (await move(user, `${name}?sendEmail=false`)).body[member]

  grantor.advance(allButAnHour)
  expect(await isDead(link)).toBe(false)
  grantor.advance('1h')
  expect(await isDead(link)).toBe(true)
})

test("suspending ends a user's tokens at once, and unsuspending brings none back", async () => {
  const user = await addUserWithPassword(grantor)
  const { access_token } = (await passwordGrant(grantor.at(), user)).body
  expect((await grantor.at().userinfo(access_token)).status).toBe(200)

  await move(user, 'suspend')
  expect(await signsIn(user)).toBe(false)
  await move(user, 'unsuspend')

  expect(await signsIn(user)).toBe(true)
  expect((await grantor.at().userinfo(access_token)).status).toBe(401)
})

test("unlock ends one user's wait, and nobody else's", async () => {
  const [user, other] = [await addUserWithPassword(grantor), await addUserWithPassword(grantor)]
  for (const one of [user, other]) {
    for (let guess = 0; guess < 5; guess++) await signsIn(one, 'wrong')
  }
  expect(await signsIn(user)).toBe(false)

  await move(user, 'unlock')

  expect([await signsIn(user), await signsIn(other)]).toEqual([true, false])
})

test.each([
  ['activate', 'ACTIVE', 'E0000016'],
  ['activate', 'SUSPENDED', 'E0000038'],
  ['reactivate', 'SUSPENDED', 'E0000038'],
  ['deactivate', 'DEPROVISIONED', 'E0000038'],
  ['suspend', 'PASSWORD_EXPIRED', 'E0000038'],
  ['unsuspend', 'RECOVERY', 'E0000038'],
  ['unlock', 'SUSPENDED', 'E0000038'],
  ['reset_password', 'SUSPENDED', 'E0000038'],
  ['expire_password', 'SUSPENDED', 'E0000038'],
  ['expire_password_with_temp_password', 'STAGED', 'E0000038'],
])('%s is refused for a user who is %s', async (name, status, code) => {
  const user = await addUser(grantor, undefined, { status })

  expect(refusalOf(await move(user, name))).toContain(`403 ${code}`)
  expect(await statusOf(grantor, user)).toBe(status)
})

test.each(['suspend', 'deactivate', 'expire_password', 'reset_password', 'reset_factors'])(
  '%s is refused where the config file would undo it',
  async (name) => {
    expect(refusalOf(await move({ id: 'cleo' }, name))).toMatch(
      /^403 E0000006 The config file owns/,
    )
  },
)

test('what the config file would not undo is allowed, and an unknown user is not found', async () => {
  expect((await move({ id: 'ada' }, 'unlock')).status).toBe(200)
  expect((await move({ id: 'ada' }, 'reset_factors')).status).toBe(200)
  expect(refusalOf(await move({ id: 'nobody' }, 'unlock'))).toContain('404 E0000007')
})

describe('change_password', () => {
  const change = (user, old, chosen) =>
    api.post(`/users/${user.id}/credentials/change_password`, {
      oldPassword: { value: old },
      newPassword: { value: chosen },
    })

  test('needs the old password and a fit new one, and ends an expiry', async () => {
    const user = await addUserWithPassword(grantor)
    await move(user, 'expire_password')

    expect(refusalOf(await change(user, 'wrong', NEW_PASSWORD))).toMatch(
      /^403 E0000014 .*oldPassword/,
    )
    expect(refusalOf(await change(user, user.password, 'short'))).toMatch(
      /^403 E0000014 .*at least 15/,
    )
    expect((await change(user, user.password, NEW_PASSWORD)).body.password).toEqual({})
    expect(await signsIn(user, NEW_PASSWORD)).toBe(true)
  })

  test('counts guesses', async () => {
    const user = await addUserWithPassword(grantor)
    for (let guess = 0; guess < 5; guess++) await change(user, 'wrong', NEW_PASSWORD)

    expect(refusalOf(await change(user, user.password, NEW_PASSWORD))).toContain('429 E0000047')
  })

  test('recovery questions are not implemented', async () => {
    const answer = await api.post('/users/ada/credentials/change_recovery_question', {})

    expect(refusalOf(answer)).toMatch(/^404 .*does not implement .*change_recovery_question/)
  })
})
