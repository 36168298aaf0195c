import { beforeAll, expect, test } from 'vitest'
import { EVERYONE } from '../../../src/directory/groups.ts'
import { useConsole } from '../../support/console.ts'
import { addApp, post } from '../../support/console-apps.ts'
import { wordsOn } from '../../support/html.ts'

const ADA = { login: 'ada@example.com', password: 'ada-test-password', groups: ['Staff'] }
const BEN = { login: 'ben@example.com', password: 'ben-test-password' }
const { grantor, api, admin } = useConsole({ users: [ADA, BEN] })
const ids = {}

beforeAll(async () => {
  ids.ada = (await api.ok('GET', `/users/${ADA.login}`)).id
  ids.ben = (await api.ok('GET', `/users/${BEN.login}`)).id
  ids.staff = (await api.all('/groups?q=Staff'))[0].id
})

const tokensOf = (user, client) =>
  grantor.at().tokens({ user, client, scope: 'openid offline_access' })
const assign = ({ path }, assignee) => post(admin, `${path}/assignments`, 'assign', { assignee })

/** Whether userinfo, a refresh and a new sign-in each still work. */
async function accessOf(user, client, { access_token, refresh_token }) {
  return [
    (await grantor.at().userinfo(access_token)).status === 200,
    (await grantor.at().refresh(client, refresh_token)).status === 200,
    'code' in ((await grantor.at().authorize({ user, client })).params ?? {}),
  ]
}
const [ALL, NONE] = [Array(3).fill(true), Array(3).fill(false)]

/** Confirms, and returns what the page had said would happen. */
async function confirm(path) {
  const warning = wordsOn(await admin.open(path))
  expect((await admin.submit(path, 'confirm')).status).toBe(200)
  return warning
}

test("removing a person ends their access, and nobody else's", async () => {
  const client = await addApp(admin, 'web', { assignments: 'chosen' })
  for (const id of [ids.ada, ids.ben]) await assign(client, id)
  const [adas, bens] = [await tokensOf(ADA, client), await tokensOf(BEN, client)]

  const warning = await confirm(`${client.path}/assignments/${ids.ben}/remove`)

  expect(warning).toContain('The tokens of 1 person are revoked.')
  expect(await accessOf(BEN, client, bens)).toEqual(NONE)
  expect(await accessOf(ADA, client, adas)).toEqual(ALL)
  await assign(client, ids.ben)
  expect(await accessOf(BEN, client, bens)).toEqual([false, false, true])
})

test('removing a group ends the access of those whom nothing else admits', async () => {
  const client = await addApp(admin, 'web')
  for (const id of [ids.staff, ids.ada]) await assign(client, id)
  const [adas, bens] = [await tokensOf(ADA, client), await tokensOf(BEN, client)]
  const remove = (id) => confirm(`${client.path}/assignments/${id}/remove`)

  expect(await remove(EVERYONE.id)).toContain('The tokens of 1 person are revoked.')
  expect(await remove(ids.ada)).toContain('as a member of Staff.Nobody loses a token.')
  expect(await accessOf(BEN, client, bens)).toEqual(NONE)
  expect(await accessOf(ADA, client, adas)).toEqual(ALL)

  await remove(ids.staff)
  expect(await accessOf(ADA, client, adas)).toEqual(NONE)
})

test('those who could be assigned are found by how they begin, in any case', async () => {
  const client = await addApp(admin, 'web', { assignments: 'chosen' })
  await assign(client, ids.ada)
  const offered = async (text) => {
    const page = await admin.open(`${client.path}/assignments?q=${encodeURIComponent(text)}`)
    return [...page.text.matchAll(/aria-label="Assign ([^"]*)/g)].map(([, name]) => name)
  }

  expect(await offered('')).toEqual(['Everyone', 'Staff', BEN.login, 'root@example.com'])
  expect(await offered('BE')).toEqual([BEN.login])
  expect(await offered('%')).toEqual([])
  expect((await assign(client, 'nobody')).status).toBe(404)
})

test('deactivating ends every token for good, and activating lets people in again', async () => {
  const client = await addApp(admin, 'web')
  const adas = await tokensOf(ADA, client)
  await Promise.all([tokensOf(ADA, client), tokensOf(BEN, client)])

  expect(await confirm(`${client.path}/deactivate`)).toContain('the access of 2 people')
  expect(await accessOf(ADA, client, adas)).toEqual(NONE)
  expect(wordsOn(await admin.open(client.path))).toContain('The app is inactive')

  await admin.submit(`${client.path}/settings`, 'activate')
  expect(await accessOf(ADA, client, adas)).toEqual([false, false, true])
})

test('deleting names the policies that it touches, and ends every token', async () => {
  const client = await addApp(admin, 'web', { name: 'Doomed' })
  await post(admin, client.path, 'addPolicy', { server: 'default' })
  const adas = await tokensOf(ADA, client)

  expect(await confirm(`${client.path}/delete`)).toContain('the policy “Doomed”')
  expect(await accessOf(ADA, client, adas)).toEqual(NONE)
  expect((await admin.open(client.path)).status).toBe(404)
})

test('API scopes are granted and taken away together, and an unknown one changes nothing', async () => {
  const { id, path } = await addApp(admin, 'web')
  const save = (...apiScopes) => post(admin, `${path}/api-scopes`, 'save', { apiScopes })

  await save('okta.users.read', 'okta.groups.read')
  await save('okta.groups.read', 'okta.apps.read', 'okta.logs.read')
  expect((await save('okta.everything')).status).toBe(400)

  const granted = (await api.all(`/apps/${id}/grants`)).map(({ scopeId }) => scopeId)
  expect(granted.sort()).toEqual(['okta.apps.read', 'okta.groups.read', 'okta.logs.read'])
})
