import { beforeAll, describe, expect, test } from 'vitest'
import { putSettings, readSettings } from '../../../src/registry/installation.ts'
import { dumpTables } from '../../support/dump.ts'
import { ADA } from '../../support/example.ts'
import { refusalOf, startManagedGrantor } from '../../support/management.ts'
import { addRule, config, OWN_APP, useDirectory } from '../users/setting.ts'

const { grantor, api, addUser, addActiveUser, addGroup, groupNamed, grant, claimsOf } =
  useDirectory()

const rename = ({ id }, name, caller = api) => caller.put(`/groups/${id}`, { profile: { name } })
const membership = (group, user) => `/groups/${group.id}/users/${user.id}`

test('joining, renaming, leaving and deleting each show in the next token', async () => {
  const [user, group] = [await addActiveUser(), await addGroup('Pilots')]
  const groups = async () => (await claimsOf(user)).groups
  grantor.advance('1s')
  await api.ok('PUT', membership(group, user))
  await api.ok('PUT', membership(group, user))
  expect(await groups()).toEqual(['Everyone', 'Pilots'])
  const shown = await api.ok('GET', `/groups/${group.id}?expand=stats`)
  expect(shown._embedded.stats.usersCount).toBe(1)
  expect(Date.parse(shown.lastMembershipUpdated)).toBe(grantor.now())
  expect(await api.ok('GET', `/groups/${group.id}/users`)).toMatchObject([{ id: user.id }])
  expect(await api.ok('GET', `/users/${user.id}/groups`)).toHaveLength(2)

  await rename(group, 'Aviators')
  expect(await groups()).toEqual(['Everyone', 'Aviators'])
  expect((await addGroup('Pilots')).id).not.toBe(group.id)
  await api.ok('DELETE', membership(group, user))
  expect(await groups()).toEqual(['Everyone'])
  await api.ok('PUT', membership(group, user))
  await api.ok('DELETE', `/groups/${group.id}`)
  expect(await groups()).toEqual(['Everyone'])
  expect(refusalOf(await api.get(`/groups/${group.id}`))).toMatch(/^404 .*\(UserGroup\)/)
})

test.each([
  [{ name: 'STAFF' }, 'name: An object with this field already exists'],
  [{ name: 'everyone' }, 'name: An object with this field already exists'],
  [{ name: ' ' }, 'profile.name'],
  [{ name: 'Fine', description: 'a'.repeat(1025) }, 'profile.description'],
  [{ name: 'Fine', costCenter: '7' }, 'profile.costCenter: Grantor does not implement'],
])('profile %# is refused', async (profile, words) => {
  const { id } = await addGroup(`Group ${JSON.stringify(profile).slice(0, 40)}`)
  expect(refusalOf(await api.post('/groups', { profile }))).toContain(words)
  expect(refusalOf(await api.put(`/groups/${id}`, { profile }))).toContain(words)
})

test('Everyone is built in, and holds all but the deactivated', async () => {
  const [everyone, user, gone] = [await groupNamed('Everyone'), await addUser(), await addUser()]
  await api.ok('DELETE', `/users/${gone.id}`)
  expect(everyone.type).toBe('BUILT_IN')
  const ids = (await api.all(`/groups/${everyone.id}/users?limit=2`)).map(({ id }) => id)
  expect([ids.includes(user.id), ids.includes(gone.id)]).toEqual([true, false])
  const refused = [
    await rename(everyone, 'All'),
    await api.delete(`/groups/${everyone.id}`),
    await api.delete(membership(everyone, user)),
  ]
  for (const answer of refused) expect(refusalOf(answer)).toMatch(/^400 .*built in/)
  const staff = await groupNamed('Staff')
  expect(refusalOf(await api.put(membership(staff, gone)))).toMatch(/^400 .*is deactivated/)
})

describe('the list', () => {
  beforeAll(async () => {
    for (const name of ['Team b', 'Team', 'Téam A']) {
      grantor.advance('1s')
      await api.ok('POST', '/groups', { profile: { name, description: `About ${name}` } })
    }
  })

  test.each([
    [{ q: 'team' }, 'Team,Téam A,Team b'],
    [{ q: 'team', sortBy: 'created', sortOrder: 'desc' }, 'Téam A,Team,Team b'],
    [{ filter: 'type eq "BUILT_IN"' }, 'Everyone'],
    [{ q: 'team', filter: 'type eq "BUILT_IN"' }, ''],
    [{ search: 'profile.description ew "TEAM B"' }, 'Team b'],
  ])('by %j is %j', async (query, names) => {
    const groups = await api.all(`/groups?${new URLSearchParams({ limit: 1, ...query })}`)
    expect(groups.map(({ profile }) => profile.name).join()).toBe(names)
  })
})

describe('who gets in', () => {
  test('a group that a rule excludes can be renamed, and not deleted', async () => {
    const group = await addGroup('Banned')
    const user = await addActiveUser({ groupIds: [group.id] })
    const people = { groups: { include: ['EVERYONE'], exclude: [group.id] } }
    const { server, path } = await addRule(api, 'Not them', people)
    expect((await rename(group, 'Barred')).status).toBe(200)
    const refused = await grant(user, { server, scope: 'openid' })
    expect(grantor.logOf(refused).cause).toContain('Barred')
    const answer = await api.delete(`/groups/${group.id}`)
    expect(refusalOf(answer)).toMatch(/^400 .*who gets in.*the rule "Not them"/)
    await api.ok('DELETE', path)
    await api.ok('DELETE', `/groups/${group.id}`)
  })

  test('the tokens that rested on a group end with it, and with its membership', async () => {
    const app = await api.ok('POST', '/apps', OWN_APP)
    const client = { id: app.id, secret: app.credentials.oauthClient.client_secret }
    const group = await addGroup('Assigned')
    await api.ok('PUT', `/apps/${app.id}/groups/${group.id}`, {})
    expect(await api.ok('GET', `/groups/${group.id}/apps`)).toMatchObject([{ id: app.id }])
    const user = await addActiveUser()

    for (const path of [membership(group, user), `/groups/${group.id}`]) {
      await api.ok('PUT', membership(group, user))
      const fields = { grant_type: 'password', username: user.login, password: user.password }
      const { body } = await grantor.at().post('token', client, { ...fields, scope: 'openid' })
      expect((await grantor.at().introspect(client, body.access_token)).active).toBe(true)
      await api.ok('DELETE', path)
      expect((await grantor.at().introspect(client, body.access_token)).active).toBe(false)
    }
    expect(JSON.stringify((await dumpTables(grantor.queries)).assignments)).not.toContain(group.id)
  })

  test('a group that a setting names keeps its name, even in the demo', async () => {
    const provider = { name: 'Hub', type: 'github', clientId: 'a', clientSecret: 'b' }
    const demo = await startManagedGrantor({
      secondFactor: { requiredFor: ['Guarded'] },
      registration: { groups: ['Newcomers'] },
      identityProviders: [{ ...provider, logins: ['*'], groups: { Mapped: 'true' } }],
    })
    const { queries } = demo.grantor
    await putSettings(queries, { ...(await readSettings(queries)), demo: true })
    const places = { Guarded: 'requiredFor', Newcomers: 'registration', Mapped: 'provider "Hub"' }
    for (const [name, place] of Object.entries(places)) {
      const [group] = await demo.api.ok('GET', `/groups?q=${name}`)
      expect(refusalOf(await rename(group, 'Other', demo.api))).toContain(place)
      expect(refusalOf(await demo.api.delete(`/groups/${group.id}`))).toContain(place)
      expect((await rename(group, name.toUpperCase(), demo.api)).status).toBe(200)
    }
  })
})

describe('the config file', () => {
  const applyWith = (...groups) =>
    grantor.apply(config(({ users }) => users[0].groups.push(...groups)))

  test("owns its groups' names and its users' memberships, and no more", async () => {
    const [staff, own] = [await groupNamed('Staff'), await addGroup('Own')]
    const refused = [
      await rename(staff, 'Crew'),
      await api.delete(`/groups/${staff.id}`),
      await api.delete(membership(staff, { id: ADA.login })),
      await api.put(membership(own, { id: ADA.login })),
    ]
    for (const answer of refused) expect(refusalOf(answer)).toMatch(/^403 .*config file owns/)

    const [user, profile] = [await addUser(), { name: 'Staff', description: 'All who work here' }]
    await api.ok('PUT', membership(staff, user))
    await api.ok('PUT', `/groups/${staff.id}`, { profile })
    await applyWith()
    expect(await api.ok('GET', `/users/${user.id}/groups`)).toContainEqual(
      expect.objectContaining({ profile, managedBy: 'config' }),
    )
  })

  test('holds a group while it names it, and hands back any that the API has a part in', async () => {
    const lent = await addGroup('Lent')
    await applyWith('Lent', 'Joined', 'Excluded', 'Unused')
    expect((await rename(lent, 'Gone')).status).toBe(403)
    await api.ok('PUT', membership(await groupNamed('Joined'), await addUser()))
    const exclude = [(await groupNamed('Excluded')).id]
    await addRule(api, 'Excluding', { groups: { include: ['EVERYONE'], exclude } })

    await applyWith()
    for (const name of ['Lent', 'Joined', 'Excluded']) {
      expect((await groupNamed(name)).managedBy).toBe('api')
    }
    expect(await groupNamed('Unused')).toBeUndefined()
  })
})
