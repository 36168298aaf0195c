import { decodeJwt } from 'jose'
import { beforeAll, expect, test } from 'vitest'
import { EVERYONE } from '../../../src/directory/groups.ts'
import { createApp, webApp } from '../../support/apps.ts'
import { ADA, BEN, byId, example, SERVICE, WEB_APP } from '../../support/example.ts'
import { reply, useHookService } from '../../support/hook-service.ts'
import { refusalOf, useManagedGrantor } from '../../support/management.ts'
import { UserAgent } from '../../support/user-agent.ts'

const service = await useHookService()
const { grantor, api } = useManagedGrantor(
  example((config) => {
    config.hooks = [{ name: 'Slow', url: service.url }]
    config.authorizationServers.push({ id: 'hooked', audience: 'api://hooked', hook: 'Slow' })
  }),
)
const ada = { user: ADA, browser: new UserAgent() }
const ben = { user: BEN, browser: new UserAgent() }
let admins

beforeAll(async () => {
  for (const person of [ada, ben])
    person.id = (await api.ok('GET', `/users/${person.user.login}`)).id
  const groups = grantor.queries.selectFrom('groups').select('id').where('name', '=', 'Admin')
  admins = (await groups.executeTakeFirstOrThrow()).id
})

const tokensOf = ({ user, browser }, client) =>
  grantor.at().tokens({ user, browser, client, scope: 'openid offline_access' })

async function getsIn({ user, browser }, client) {
  return 'code' in (await grantor.at().authorize({ user, browser, client })).params
}

/** Whether introspection, userinfo, the revocation feed and a refresh each still accept them. */
async function standing(client, { access_token, refresh_token }) {
  const { revoked } = (await grantor.at().post('revocations', SERVICE, {})).body
  return [
    (await grantor.at().introspect(client, access_token)).active,
    (await grantor.at().userinfo(access_token)).status === 200,
    !revoked.some((entry) => decodeJwt(access_token).jti.startsWith(entry.jti_prefix)),
    (await grantor.at().refresh(client, refresh_token)).status === 200,
  ]
}
const ALIVE = [true, true, true, true]
const DEAD = [false, false, false, false]

test('somebody who is unassigned while their tokens are being made gets none', async () => {
  const oauthClient = { grant_types: ['authorization_code', 'password'] }
  const client = await createApp(api, webApp({ oauthClient }))
  const fields = { grant_type: 'password', username: ADA.login, password: ADA.password }
  const ask = () => grantor.at('hooked').post('token', client, { ...fields, scope: 'openid' })
  await api.ok('POST', `${client.path}/users`, { id: ada.id })
  expect((await ask()).status).toBe(200)

  service.answer = async (response) => {
    await api.ok('DELETE', `${client.path}/users/${ada.id}`)
    reply('', 204)(response)
  }

  expect((await ask()).body.error).toBe('access_denied')
})

test('nobody gets in to a new app until they are assigned, and then only they', async () => {
  const client = await createApp(api)
  expect(await getsIn(ada, client)).toBe(false)

  const body = { id: ada.id, scope: 'USER', credentials: { userName: ADA.login }, profile: {} }
  const assigned = await api.post(`${client.path}/users`, body)

  expect(assigned.body).toMatchObject(body)
  expect(await api.ok('POST', `${client.path}/users`, body)).toEqual(assigned.body)
  expect([await getsIn(ada, client), await getsIn(ben, client)]).toEqual([true, false])
  expect(refusalOf(await api.get(`${client.path}/users/${ben.id}`))).toMatch(/^404 E0000007/)
  expect(await grantor.events({ requestId: assigned.requestId })).toMatchObject([
    { eventType: 'application.user_membership.add' },
  ])
})

test("unassigning a user ends their tokens for that app for good, and nobody else's", async () => {
  const client = await createApp(api)
  for (const { id } of [ada, ben]) await api.ok('POST', `${client.path}/users`, { id })
  const [adas, bens] = [await tokensOf(ada, client), await tokensOf(ben, client)]
  const elsewhere = await tokensOf(ada, WEB_APP)

  await api.ok('DELETE', `${client.path}/users/${ada.id}?sendEmail=false`)

  expect(await standing(client, adas)).toEqual(DEAD)
  expect(await standing(client, bens)).toEqual(ALIVE)
  expect(await standing(WEB_APP, elsewhere)).toEqual(ALIVE)
  await api.ok('POST', `${client.path}/users`, { id: ada.id })
  expect(await standing(client, adas)).toEqual(DEAD)
})

test('unassigning a group ends the tokens of those who have no other assignment', async () => {
  const client = await createApp(api)
  for (const id of [admins, EVERYONE.id]) await api.ok('PUT', `${client.path}/groups/${id}`)
  const [adas, bens] = [await tokensOf(ada, client), await tokensOf(ben, client)]

  await api.ok('DELETE', `${client.path}/groups/${EVERYONE.id}`)

  expect(await standing(client, adas)).toEqual(ALIVE)
  expect(await standing(client, bens)).toEqual(DEAD)
})

test('implicitAssignment lets everyone in while it is on', async () => {
  const client = await createApp(api, webApp({ settings: { implicitAssignment: true } }))
  const tokens = await tokensOf(ben, client)
  expect(client.app.settings.implicitAssignment).toBe(true)

  await api.ok('PUT', client.path, webApp())
  expect(await standing(client, tokens)).toEqual(DEAD)

  await api.ok('PUT', client.path, client.app)
  expect(await getsIn(ben, client)).toBe(true)
  await api.ok('DELETE', `${client.path}/groups/${EVERYONE.id}`)
  expect((await api.ok('GET', client.path)).settings.implicitAssignment).toBe(false)
})

test('a PUT leaves an assignment of the group Everyone alone', async () => {
  const client = await createApp(api)
  await api.ok('PUT', `${client.path}/groups/${EVERYONE.id}`, {})

  await api.ok('PUT', client.path, await api.ok('GET', client.path))

  expect(await getsIn(ben, client)).toBe(true)
})

test('assignments are listed from both sides', async () => {
  const { id, path } = await createApp(api, webApp({ label: 'Listed' }))
  await api.ok('PUT', `${path}/groups/${admins}`, { priority: 3 })
  await api.ok('PUT', `${path}/groups/${admins}`, { priority: 5 })
  const ids = async (target) => (await api.all(target)).map((item) => item.id).sort()
  const appsOf = (filter) => ids(`/apps?q=Listed&filter=${encodeURIComponent(filter)}`)

  expect(await api.all(`${path}/groups`)).toMatchObject([{ id: admins, priority: 5 }])
  expect(await api.all(`${path}/users`)).toMatchObject([{ id: ada.id, scope: 'GROUP' }])
  expect(await appsOf(`user.id eq "${ada.id}"`)).toEqual([id])
  expect(await appsOf(`user.id eq "${ben.id}"`)).toEqual([])
  expect(await appsOf(`group.id eq "${admins}"`)).toEqual([id])
  expect(await ids(`/groups/${admins}/apps`)).toContain(id)
  expect(refusalOf(await api.delete(`${path}/users/${ada.id}`))).toContain('through a group')
  expect((await api.ok('POST', `${path}/users/${ada.id}`, { scope: 'USER' })).scope).toBe('USER')

  await api.ok('PUT', `${path}/groups/${EVERYONE.id}`)
  expect(await ids(`${path}/users?limit=1`)).toHaveLength(example().users.length)
  expect(await ids(`${path}/users?q=BEN`)).toEqual([ben.id])
  expect(await ids(`${path}/groups?limit=1`)).toEqual([admins, EVERYONE.id].sort())
  expect(await ids(`${path}/groups?q=every`)).toEqual([EVERYONE.id])
})

test('what would change a token, or names nobody, is refused', async () => {
  const { path } = await createApp(api)
  const assigning = async (body) => refusalOf(await api.post(`${path}/users`, body))

  expect(await assigning({ id: ada.id, credentials: { userName: 'x' } })).toContain('their login')
  expect(await assigning({ id: ada.id, profile: { role: 'x' } })).toContain('does not implement')
  expect(await assigning({ id: admins })).toMatch(/^404 E0000007/)
  expect(refusalOf(await api.put(`${path}/groups/${ada.id}`))).toMatch(/^404 E0000007/)
  expect(refusalOf(await api.get('/apps/nothing/users'))).toMatch(/^404 E0000007/)
  expect(await api.all(`${path}/users`)).toEqual([])
})

test('tokens are refused while the config file leaves their user out', async () => {
  const tokens = await tokensOf(ben, WEB_APP)
  const areActive = async () => [
    (await grantor.at().introspect(WEB_APP, tokens.access_token)).active,
    (await grantor.at().introspect(WEB_APP, tokens.refresh_token)).active,
  ]

  await grantor.apply(
    example((config) => {
      byId(config.clients, WEB_APP.id).assignments = { groups: ['Admin'] }
    }),
  )
  expect(await areActive()).toEqual([false, false])

  await grantor.apply(example())
  expect(await areActive()).toEqual([true, true])
})
