import { expect, test } from 'vitest'
import { ADA } from '../../support/example.ts'
import { refusalOf } from '../../support/management.ts'
import { PASSWORD, useDirectory } from './setting.ts'

const { grantor, api, addUser, addActiveUser, groupNamed, grant, claimsOf, eventsOf, asRobot } =
  useDirectory()

const password = { password: { value: PASSWORD } }
const federation = { provider: { type: 'FEDERATION', name: 'FEDERATION' } }
const now = () => new Date(grantor.now()).toISOString()

test('a new user signs in, and their token has their groups', async () => {
  const user = await addActiveUser({ groupIds: [(await groupNamed('Staff')).id] })
  expect(await claimsOf(user)).toMatchObject({ uid: user.id, groups: ['Everyone', 'Staff'] })
  expect(user).toMatchObject({ managedBy: 'api', credentials: { password: {} } })
  expect(await eventsOf(user)).toEqual(
    expect.arrayContaining(['user.lifecycle.create', 'user.lifecycle.activate']),
  )
})

test.each([
  ['', password, 'ACTIVE', 200],
  ['', { password: {} }, 'PROVISIONED', 400],
  ['?activate=false', password, 'STAGED', 400],
  ['?nextLogin=changePassword', password, 'PASSWORD_EXPIRED', 400],
  ['?provider=true', federation, 'ACTIVE', 400],
])('with %j and %j a user is %s', async (query, credentials, status, signIn) => {
  const user = await addUser({ query, credentials })
  expect(user.status).toBe(status)
  expect((await grant(user)).status).toBe(signIn)
})

test('a profile comes back as it was sent, and in all the ways of naming its user', async () => {
  const profile = { login: 'Zoë@example.com', firstName: '<Zoë>', tags: ['a', 1], seat: { row: 2 } }
  const user = await api.ok('POST', '/users', { profile: { ...profile, postalAddress: null } })
  const unset = { mobilePhone: null, secondEmail: null }
  expect(user.profile).toEqual({ ...profile, ...unset, email: profile.login })
  for (const name of [user.id, 'zoe@EXAMPLE.com', 'zoe']) {
    expect(await api.ok('GET', `/users/${name}`)).toEqual(user)
  }
  await addUser({ profile: { login: 'zoe@example.org' } })
  expect(refusalOf(await api.get('/users/zoe'))).toMatch(/^404 E0000007 .*zoe \(User\)/)
})

const profile = (fields) => ({ profile: { login: 'refused@example.com', ...fields } })

test.each([
  ['', {}, '400 .*profile'],
  ['', { profile: {} }, '400 .*login: The field cannot be left blank'],
  ['', profile({ login: ADA.login.toUpperCase() }), 'login: An object with this field already'],
  ['', profile({ login: 'a\nb' }), '400 .*login: Must not hold line breaks'],
  ['', profile({ login: 'web-app' }), '400 .*names a client'],
  ['', profile({ email: 'no address' }), '400 .*email: Must be an email address'],
  ['', profile({ firstName: ['A'] }), '400 .*firstName'],
  ['', profile({ notes: 'x'.repeat(40_000) }), '400 .*A profile can have'],
  ['', { ...profile(), groupIds: ['00gnothing'] }, '404 .*UserGroup'],
  ['', { ...profile(), type: { id: 'otyother' } }, '400 .*type.id'],
  ['', { ...profile(), credentials: { password: { value: 'short' } } }, '400 .*password'],
  ['', { ...profile(), credentials: { recovery_question: { answer: 'a' } } }, 'not implement'],
  ['', { ...profile(), credentials: { provider: { type: 'LDAP' } } }, '400 .*provider.type'],
  ['', { ...profile(), credentials: federation }, '400 .*provider=true goes with'],
  ['?provider=true', { ...profile(), credentials: { ...federation, ...password } }, 'no password'],
  ['?nextLogin=changePassword', profile(), '400 .*nextLogin: Needs a password'],
])('refusal %#, with %j, makes no user', async (query, body, words) => {
  expect(refusalOf(await api.post(`/users${query}`, body))).toMatch(new RegExp(words))
  expect((await api.get('/users/refused@example.com')).status).toBe(404)
})

test('the times are those of what happened', async () => {
  const user = await addActiveUser({ query: '?activate=false' })
  const created = now()
  expect(user).toMatchObject({ created, activated: null, statusChanged: null, lastLogin: null })
  const later = async (step) => {
    grantor.advance('1s')
    await step()
    return now()
  }
  const move = (name) => () => api.ok('POST', `/users/${user.id}/lifecycle/${name}`)
  const activated = await later(move('activate'))
  const lastLogin = await later(() => grant(user))
  await later(() => grant({ ...user, password: 'wrong' }))
  await later(move('suspend'))
  const statusChanged = await later(move('unsuspend'))
  const rename = () => api.ok('POST', `/users/${user.id}`, { profile: { firstName: 'New' } })
  const lastUpdated = await later(rename)
  const times = { created, activated, lastLogin, statusChanged, lastUpdated }
  expect(await api.ok('GET', `/users/${user.id}`)).toMatchObject({
    ...times,
    passwordChanged: created,
  })
})

test('a sign-in on the pages is a login, and the use of its session is none', async () => {
  const user = await addActiveUser()
  const { browser } = await grantor.at().authorize({ user })
  const lastLogin = now()
  grantor.advance('5s')
  await grantor.at().tokens({ user, browser })
  expect((await api.ok('GET', `/users/${user.id}`)).lastLogin).toBe(lastLogin)
})

test('`me` is the owner of the token, or else the token or app itself', async () => {
  const owner = await addActiveUser()
  await api.ok('POST', `/users/${owner.id}/roles`, { type: 'SUPER_ADMIN' })
  const { token } = await api.ok('POST', '/api-tokens', { name: 'Mine', userId: owner.id })
  expect((await api.as(`SSWS ${token}`).ok('GET', '/users/me')).id).toBe(owner.id)
  expect((await api.ok('GET', '/users/me')).profile.login).toBe('GRANTOR_API_TOKEN')
  expect((await (await asRobot('okta.users.read')).ok('GET', '/users/me')).id).toBe('robot')
  expect((await api.get('/users/me/groups')).status).toBe(404)
})

test('the schema shows what is enforced, and takes no declaration', async () => {
  const { definitions } = await api.ok('GET', '/meta/schemas/user/default')
  expect(definitions.base.required).toEqual(['login'])
  expect(definitions.custom.additionalProperties).toBe(true)
  const answer = await api.post('/meta/schemas/user/default', { definitions })
  expect(refusalOf(answer)).toMatch(/^400 .*takes any attribute/)
})
