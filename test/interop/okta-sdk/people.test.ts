import { TOTP } from 'otpauth'
import { beforeAll, expect, test } from 'vitest'
import { webApp } from '../../support/apps.ts'
import { authn } from '../../support/authn.ts'
import { useDevServer } from '../../support/interop.ts'
import { all, each, newApp, newUser, PASSWORD, sdkFor } from '../../support/okta-sdk.ts'
import { UserAgent } from '../../support/user-agent.ts'

const dev = useDevServer()

let sdk
let users
let client
beforeAll(async () => {
  sdk = sdkFor(dev)
  users = sdk.userApi
  const asking = {
    settings: { implicitAssignment: true },
    oauthClient: { consent_method: 'REQUIRED' },
  }
  client = await newApp(sdk, webApp(asking))
})

const signIn = (user, browser) =>
  dev.at().tokens({ client, user, browser, scope: 'openid offline_access photos:read' })
const refreshes = async ({ refresh_token }) =>
  (await dev.at().refresh(client, refresh_token)).status === 200

test('a user goes through every status', async () => {
  const body = { profile: { login: 'staged@example.com' } }
  const { id: userId, status, created } = await users.createUser({ body, activate: false })
  expect([status, created]).toEqual(['STAGED', expect.any(Date)])
  const password = { credentials: { password: { value: PASSWORD } } }

  for (const [method, input, answer, after] of [
    ['activateUser', { sendEmail: false }, 'activationUrl', 'PROVISIONED'],
    ['reactivateUser', {}, 'activationUrl', 'PROVISIONED'],
    ['updateUser', { user: password }, 'id', 'ACTIVE'],
    ['suspendUser', {}, undefined, 'SUSPENDED'],
    ['unsuspendUser', {}, undefined, 'ACTIVE'],
    ['unlockUser', {}, undefined, 'ACTIVE'],
    ['expirePassword', {}, 'id', 'PASSWORD_EXPIRED'],
    ['generateResetPasswordToken', { sendEmail: false }, 'resetPasswordUrl', 'RECOVERY'],
    // The SDK reads this answer as a user, and so drops the password.
    ['expirePasswordAndGetTemporaryPassword', {}, undefined, 'PASSWORD_EXPIRED'],
    ['deactivateUser', {}, undefined, 'DEPROVISIONED'],
    ['activateUser', {}, undefined, 'PROVISIONED'],
    ['deleteUser', {}, undefined, 'DEPROVISIONED'],
  ]) {
    const result = await users[method]({ userId, ...input })
    if (answer) expect.soft(result[answer], method).toEqual(expect.any(String))
    expect.soft((await users.getUser({ userId })).status, method).toBe(after)
  }

  await users.deleteUser({ userId })
  await expect(users.getUser({ userId })).rejects.toMatchObject({ errorCode: 'E0000007' })
})

test('a user that was read can be changed and sent back', async () => {
  const { id: userId, login } = await newUser(sdk, { profile: { shoeSize: 39 } })
  const user = await users.getUser({ userId: login })
  user.profile.title = 'Buyer'
  await users.replaceUser({ userId, user })
  user.profile.nickName = 'Annie'
  await users.updateUser({ userId, user })
  const changePasswordRequest = {
    oldPassword: { value: PASSWORD },
    newPassword: { value: 'another long phrase 8' },
  }
  await users.changePassword({ userId, changePasswordRequest })

  expect((await users.getUser({ userId })).profile).toMatchObject({
    shoeSize: 39,
    title: 'Buyer',
    nickName: 'Annie',
  })
  expect((await authn(dev, { login, password: 'another long phrase 8' })).body.status).toBe(
    'SUCCESS',
  )
  const schema = await sdk.schemaApi.getUserSchema({ schemaId: 'default' })
  expect(schema.definitions.base.properties.login.required).toBe(true)
})

test('groups are made, searched, filled, emptied and deleted', async () => {
  const { groupApi: groups } = sdk
  const { id: groupId } = await groups.createGroup({ group: { profile: { name: 'Crew' } } })
  const { id: userId } = await newUser(sdk, { groupIds: [groupId] })
  const group = await groups.getGroup({ groupId })
  group.profile.name = 'Deck crew'
  await groups.replaceGroup({ groupId, group })

  expect((await groups.getGroup({ groupId })).profile.name).toBe('Deck crew')
  expect(await each('id', groups.listGroups({ search: 'profile.name sw "deck"' }))).toEqual([
    groupId,
  ])
  expect(await each('id', groups.listGroupUsers({ groupId }))).toEqual([userId])
  expect(await each('id', users.listUserGroups({ userId }))).toContain(groupId)
  await groups.unassignUserFromGroup({ groupId, userId })
  expect(await all(groups.listGroupUsers({ groupId }))).toEqual([])
  await groups.deleteGroup({ groupId })
  await expect(groups.getGroup({ groupId })).rejects.toMatchObject({ status: 404 })
})

test('factors are set up, checked and removed', async () => {
  const { userFactorApi: factors } = sdk
  const { id: userId } = await newUser(sdk)
  expect(await each('factorType', factors.listSupportedFactors({ userId }))).toContain('sms')

  const app = await factors.enrollFactor({
    userId,
    body: { factorType: 'token:software:totp', provider: 'OKTA' },
  })
  const passCode = new TOTP({ secret: app._embedded.activation.sharedSecret }).generate()
  await factors.activateFactor({ userId, factorId: app.id, body: { passCode } })
  expect((await factors.getFactor({ userId, factorId: app.id })).status).toBe('ACTIVE')

  const body = { factorType: 'sms', provider: 'OKTA', profile: { phoneNumber: '+14155550100' } }
  const phone = {
    userId,
    factorId: (await factors.enrollFactor({ userId, body, activate: true })).id,
  }
  expect((await factors.verifyFactor(phone)).factorResult).toBe('CHALLENGE')
  const { code } = (await dev.control('read-outbox')).messages.findLast((message) => message.code)
  expect((await factors.verifyFactor({ ...phone, body: { passCode: code } })).factorResult).toBe(
    'SUCCESS',
  )

  await factors.unenrollFactor(phone)
  expect(await each('id', factors.listFactors({ userId }))).toEqual([app.id])
  await users.resetFactors({ userId })
  expect(await all(factors.listFactors({ userId }))).toEqual([])
})

test('consents are listed, and withdrawn in each of three ways', async () => {
  const user = await newUser(sdk)
  const ids = { userId: user.id, clientId: client.id }
  const browser = new UserAgent()
  const [photos] = await all(
    sdk.authorizationServerApi.listOAuth2Scopes({ authServerId: 'default', q: 'photos' }),
  )
  for (const method of ['revokeUserGrant', 'revokeGrantsForUserAndClient', 'revokeUserGrants']) {
    const tokens = await signIn(user, browser)
    const grants = await all(users.listGrantsForUserAndClient({ ...ids, expand: 'scope' }))
    const { id: grantId } = grants.find(({ _embedded }) => _embedded.scope.id === photos.id)
    expect(await users.getUserGrant({ ...ids, grantId })).toMatchObject({
      ...ids,
      status: 'ACTIVE',
    })
    expect(await each('client_id', users.listUserClients(ids))).toEqual([client.id])

    await users[method]({ ...ids, grantId })

    expect(await each('id', users.listUserGrants(ids))).not.toContain(grantId)
    expect(await refreshes(tokens)).toBe(false)
  }
})

test.each([
  [
    'userApi',
    'listRefreshTokensForUserAndClient',
    'getRefreshTokenForUserAndClient',
    'revokeTokenForUserAndClient',
    'revokeTokensForUserAndClient',
  ],
  [
    'applicationApi',
    'listOAuth2TokensForApplication',
    'getOAuth2TokenForApplication',
    'revokeOAuth2TokenForApplication',
    'revokeOAuth2TokensForApplication',
  ],
  [
    'authorizationServerApi',
    'listRefreshTokensForAuthorizationServerAndClient',
    'getRefreshTokenForAuthorizationServerAndClient',
    'revokeRefreshTokenForAuthorizationServerAndClient',
    'revokeRefreshTokensForAuthorizationServerAndClient',
  ],
])('%s lists and revokes refresh tokens', async (area, list, get, revokeOne, revokeAll) => {
  const user = await newUser(sdk)
  const ids = { userId: user.id, clientId: client.id, appId: client.id, authServerId: 'default' }
  const browser = new UserAgent()
  const first = await signIn(user, browser)
  const { id: tokenId } = (await all(sdk[area][list](ids))).find(({ userId }) => userId === user.id)
  const second = await signIn(user, browser)
  expect((await sdk[area][get]({ ...ids, tokenId })).scopes).toContain('photos:read')
  expect(
    await each(
      'client_id',
      sdk.authorizationServerApi.listOAuth2ClientsForAuthorizationServer(ids),
    ),
  ).toContain(client.id)

  await sdk[area][revokeOne]({ ...ids, tokenId })
  expect([await refreshes(first), await refreshes(second)]).toEqual([false, true])
  await sdk[area][revokeAll](ids)
  expect(await refreshes(second)).toBe(false)
})

test('sessions are read, refreshed and ended', async () => {
  const { sessionApi: sessions } = sdk
  const user = await newUser(sdk)
  const browser = new UserAgent()
  const current = () => browser.open(`${dev.url}/api/v1/sessions/me`)
  const tokens = await signIn(user, browser)
  const sessionId = (await current()).body.id

  expect(await sessions.getSession({ sessionId })).toMatchObject({ userId: user.id, amr: ['pwd'] })
  expect((await sessions.refreshSession({ sessionId })).expiresAt).toBeInstanceOf(Date)
  await sessions.revokeSession({ sessionId })
  expect((await current()).status).toBe(404)

  await signIn(user, browser)
  await users.revokeUserSessions({ userId: user.id, oauthTokens: true })
  expect([(await current()).status, await refreshes(tokens)]).toEqual([404, false])
})

test('an administrator is made, and their API tokens are revoked', async () => {
  const { roleAssignmentApi: roles, apiTokenApi: tokens } = sdk
  const { id: userId } = await newUser(sdk)
  const { id: roleId } = await roles.assignRoleToUser({
    userId,
    assignRoleRequest: { type: 'SUPER_ADMIN' },
  })
  expect((await roles.getUserAssignedRole({ userId, roleId })).type).toBe('SUPER_ADMIN')
  expect((await roles.listUsersWithRoleAssignments()).value.map(({ id }) => id)).toContain(userId)

  // Okta has no call that makes one, so neither has the SDK.
  const make = (name) =>
    sdk.http.postJson(`${dev.url}/api/v1/api-tokens`, { body: { name, userId, access: 'full' } })
  const [kept, other] = [await make('Kept'), await make('Other')]
  const owner = sdkFor(dev, { token: kept.token })
  expect((await owner.userApi.getUser({ userId: 'me' })).id).toBe(userId)
  expect((await tokens.getApiToken({ apiTokenId: other.id })).name).toBe('Other')
  await tokens.revokeApiToken({ apiTokenId: other.id })
  expect(await each('name', tokens.listApiTokens())).toEqual(['Kept'])
  await owner.apiTokenApi.revokeCurrentApiToken()
  await expect(all(owner.userApi.listUsers())).rejects.toMatchObject({ errorCode: 'E0000011' })

  await roles.unassignRoleFromUser({ userId, roleId })
  expect(await all(roles.listAssignedRolesForUser({ userId }))).toEqual([])
})

test('the System Log is searched and paged', async () => {
  const { id: userId } = await newUser(sdk)
  await users.suspendUser({ userId })
  await users.unsuspendUser({ userId })
  const search = { filter: `target.id eq "${userId}" and eventType ew "suspend"`, limit: 1 }
  const types = ['user.lifecycle.suspend', 'user.lifecycle.unsuspend']
  const { systemLogApi: log } = sdk
  const hours = (count) => new Date(Date.now() + count * 3_600_000).toISOString()

  expect(
    await each('eventType', log.listLogEvents({ ...search, since: hours(-1), until: hours(1) })),
  ).toEqual(types)
  expect(
    await each('eventType', log.listLogEvents({ ...search, sortOrder: 'DESCENDING' })),
  ).toEqual(types.toReversed())
  const polled = []
  await (await log.listLogEvents(search)).each((event) => polled.push(event))
  expect(polled).toMatchObject(
    types.map((eventType) => ({
      eventType,
      published: expect.any(Date),
      outcome: { result: 'SUCCESS' },
    })),
  )
})
