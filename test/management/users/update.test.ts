import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { dumpTables } from '../../support/dump.ts'
import { ADA, BEN, LEGACY } from '../../support/example.ts'
import { refusalOf } from '../../support/management.ts'
import { addRule, config, OWN_APP, useDirectory } from './setting.ts'

const { grantor, api, addUser, addActiveUser, groupNamed, grant, eventsOf, asRobot } =
  useDirectory()

const change = (user, body, caller = api) => caller.post(`/users/${user.id}`, body)
const NEW_PASSWORD = { credentials: { password: { value: 'another-long-phrase-here' } } }

describe('a change', () => {
  test('by POST keeps the rest, removes by null, and shows in the next token', async () => {
    const user = await addActiveUser({ profile: { firstName: 'Al', title: 'Dr' } })
    const { body } = await change(user, { profile: { department: 'Sales', title: null } })
    expect(body.profile).toMatchObject({ firstName: 'Al', department: 'Sales' })
    expect(body.profile).not.toHaveProperty('title')
    expect(decodeJwt((await grant(user)).body.id_token).department).toBe('Sales')
    expect(await eventsOf(user)).toContain('user.account.update_profile')
  })

  test('by PUT replaces the profile if there is one, and the password if there is one', async () => {
    const user = await addActiveUser({ profile: { title: 'Dr' } })
    const put = (body) => api.ok('PUT', `/users/${user.id}`, body)
    expect((await put({ profile: { login: user.login, city: 'Oslo' } })).profile.title).toBe(
      undefined,
    )
    expect((await grant(user)).status).toBe(200)
    expect((await put(NEW_PASSWORD)).profile.city).toBe('Oslo')
    expect((await grant(user)).status).toBe(400)
    const { value } = NEW_PASSWORD.credentials.password
    expect((await grant({ ...user, password: value })).status).toBe(200)
  })

  test('of a login frees the old one for a user with another id', async () => {
    const { id, login } = await addUser()
    const taken = await change({ id }, { profile: { login: ADA.login } })
    expect(refusalOf(taken)).toMatch(/^400 .*login: An object with this field already exists/)
    expect((await change({ id }, { profile: { login: `new-${login}` } })).status).toBe(200)
    expect((await addUser({ profile: { login } })).id).not.toBe(id)
  })

  test("to the config file's user is refused, unless it changes nothing", async () => {
    const ada = await api.ok('GET', `/users/${ADA.login}`)
    expect(await api.ok('PUT', `/users/${ada.id}`, ada)).toEqual(ada)
    const refused = [
      await change(ada, { profile: { title: 'Dr' } }),
      await change(ada, { grantor: { emailVerified: false } }),
      await api.delete(`/users/${ada.id}`),
      await api.post(`/users/${ada.id}/roles`, { type: 'SUPER_ADMIN' }),
    ]
    for (const answer of refused) expect(refusalOf(answer)).toMatch(/^403 .*config file owns/)
  })
})

describe('DELETE', () => {
  test('deactivates, and then erases all but the log', async () => {
    const user = await addActiveUser({ groupIds: [(await groupNamed('Staff')).id] })
    const tokens = (await grant(user, { scope: 'openid offline_access' })).body
    await grantor.at().tokens({ user, scope: 'openid photos:read' })
    const app = await api.ok('POST', '/apps', OWN_APP)
    await api.ok('POST', `/apps/${app.id}/users`, { id: user.id })

    await api.ok('DELETE', `/users/${user.id}`)
    expect((await api.ok('GET', `/users/${user.id}`)).status).toBe('DEPROVISIONED')
    await api.ok('DELETE', `/users/${user.id}`)
    expect((await api.delete(`/users/${user.id}`)).status).toBe(404)

    const { audit_events, ...tables } = await dumpTables(grantor.queries)
    expect(JSON.stringify(tables)).not.toContain(user.id)
    expect(await eventsOf(user)).toContain('user.lifecycle.delete.initiated')
    await addActiveUser({ profile: { login: user.login } })
    expect((await grantor.at().introspect(LEGACY, tokens.access_token)).active).toBe(false)
    expect((await grantor.at().refresh(LEGACY, tokens.refresh_token)).status).toBe(400)
  })

  test('erases a user whom the config file has dropped', async () => {
    await grantor.apply(config((config) => config.users.pop()))
    await api.ok('DELETE', `/users/${BEN.login}`)
    expect((await api.get(`/users/${BEN.login}`)).status).toBe(404)
  })

  test('takes the user out of rules, but never leaves a rule for everyone', async () => {
    const [first, second] = [await addUser(), await addUser()]
    const people = { users: { include: [first.id, second.id] } }
    const { path } = await addRule(api, 'Two people', people)
    for (const { id } of [first, first, second]) await api.ok('DELETE', `/users/${id}`)
    expect((await api.ok('GET', path)).conditions.people.users.include).toEqual([second.id])
    const answer = await api.delete(`/users/${second.id}`)
    expect(refusalOf(answer)).toMatch(/^400 .*only one whom the rule "Two people"/)
  })
})

describe('administrators', () => {
  async function addAdministrator() {
    const user = await addActiveUser()
    const role = await api.ok('POST', `/users/${user.id}/roles`, { type: 'SUPER_ADMIN' })
    const { token } = await api.ok('POST', '/api-tokens', {
      name: user.id,
      userId: user.id,
      access: 'full',
    })
    return {
      ...user,
      role,
      rolePath: `/users/${user.id}/roles/${role.id}`,
      api: api.as(`SSWS ${token}`),
    }
  }

  test('are made, listed and unmade, and their API tokens go with the role', async () => {
    const admin = await addAdministrator()
    const roles = `/users/${admin.id}/roles`
    expect(await admin.api.ok('GET', roles)).toEqual([admin.role])
    expect(await api.ok('GET', admin.rolePath)).toEqual(admin.role)
    expect((await api.ok('GET', '/iam/assignees/users')).value).toMatchObject([{ id: admin.id }])
    expect(refusalOf(await api.post(roles, { type: 'SUPER_ADMIN' }))).toMatch(/^409 E0000090/)
    expect(refusalOf(await api.post(roles, { type: 'APP_ADMIN' }))).toMatch(/only SUPER_ADMIN/)
    expect((await api.delete(`${roles}/ra1other`)).status).toBe(404)
    await api.ok('DELETE', admin.rolePath)
    expect(await api.ok('GET', roles)).toEqual([])
    expect((await admin.api.get(roles)).status).toBe(401)
  })

  test('can lose their last one only to the operator', async () => {
    const last = await addAdministrator()
    const robot = await asRobot('okta.users.manage', 'okta.roles.manage')
    const refused = [
      await last.api.delete(last.rolePath),
      await robot.delete(last.rolePath),
      await last.api.delete('/users/me'),
      await last.api.post('/users/me/lifecycle/suspend'),
    ]
    for (const answer of refused) expect(refusalOf(answer)).toMatch(/last active administrator/)
    const other = await addAdministrator()
    await last.api.ok('DELETE', last.rolePath)
    await api.ok('DELETE', other.rolePath)
  })

  test('keep their ways in from a caller who may not manage roles', async () => {
    const admin = await addAdministrator()
    const weak = await asRobot('okta.users.manage')
    const strong = await asRobot('okta.users.manage', 'okta.roles.manage')
    const ways = [
      NEW_PASSWORD,
      { profile: { email: 'other@example.com' } },
      { profile: { login: 'other@example.com' } },
      { grantor: { emailVerified: false } },
    ]
    for (const body of ways) {
      expect(refusalOf(await change(admin, body, weak))).toMatch(/^403 .*okta.roles.manage/)
      expect((await change(admin, body, strong)).status).toBe(200)
    }
    expect((await weak.delete(`/users/${admin.id}`)).status).toBe(403)
    expect((await change(admin, { profile: { title: 'Dr' } }, weak)).status).toBe(200)
  })
})

test('a user who has a password is not said to have been handed to a provider', async () => {
  const credentials = { password: { value: 'a-long-enough-passphrase' } }
  const profile = { login: 'stays-local@example.com' }
  const { id } = await api.ok('POST', '/users', { profile, credentials })
  const sending = (type) => api.post(`/users/${id}`, { credentials: { provider: { type } } })

  expect(refusalOf(await sending('FEDERATION'))).toMatch(/^400 E0000001 .*provider/)
  expect((await sending('OKTA')).status).toBe(200)
})
