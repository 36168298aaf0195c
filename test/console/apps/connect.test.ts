import { execFileSync } from 'node:child_process'
import { describe, expect, test } from 'vitest'
import { useConsole } from '../../support/console.ts'
import { addApp, copiesOn, envOn, post } from '../../support/console-apps.ts'
import { wordsOn } from '../../support/html.ts'

const ADA = { login: 'ada@example.com', password: 'ada-test-password' }
const AUDIENCE = `$(echo ran) it's "ours"`
const { grantor, api, admin } = useConsole({
  users: [ADA],
  authorizationServers: [
    { id: 'closed', audience: AUDIENCE, scopes: [{ name: 'read' }], policies: [] },
  ],
})

async function emptyServer(name) {
  return (await api.ok('POST', '/authorizationServers', { name, audiences: ['api://x'] })).id
}
const submit = (page, action, fields) =>
  admin.browser.submit(page, fields, {}, `name="_action" value="${action}"`)

describe('a new app', () => {
  test.each(['web', 'spa', 'native'])('of the kind %s signs people in at once', async (type) => {
    const client = await addApp(admin, type)

    expect(wordsOn(client.page)).toContain('Ready.')
    expect(client.secret !== undefined).toBe(type === 'web')
    expect(await grantor.at().tokens({ client, user: ADA })).toHaveProperty('id_token')
  })

  test('shows its secret once, on no other page, and never in a URL', async () => {
    const { page, path, secret } = await addApp(admin, 'web')
    expect(envOn(page).CLIENT_SECRET).toBe(secret)
    expect(page.url).not.toContain(secret)

    expect(envOn(await admin.browser.open(page.url)).CLIENT_SECRET).toBe('')
    for (const tab of ['', '/settings', '/credentials', '/credentials/method']) {
      expect((await admin.open(path + tab)).text).not.toContain(secret)
    }
  })

  test.each([
    [{ name: ' ' }, 'name'],
    [{ redirectUris: '' }, 'redirectUris'],
    [{ redirectUris: 'javascript:alert(1)' }, 'redirectUris'],
    [{ postLogoutRedirectUris: 'not a URL' }, 'postLogoutRedirectUris'],
    [{ assignments: 'other' }, 'assignments'],
  ])('is refused with %o, and the field is marked', async (changes, field) => {
    const before = await api.all('/apps')
    const sound = { type: 'web', name: 'A', redirectUris: 'https://a.test/', assignments: 'chosen' }
    const page = await post(admin, '/admin/apps/~new?type=web', 'create', { ...sound, ...changes })

    expect(page.status).toBe(400)
    expect(page.text).toMatch(new RegExp(`name="${field}"[^>]*aria-invalid="true"`))
    expect(await api.all('/apps')).toEqual(before)
  })
})

describe('an app that would be refused', () => {
  test('is told that nobody is assigned, also when its only group is empty', async () => {
    const { page, path } = await addApp(admin, 'web', { assignments: 'chosen' })
    expect(wordsOn(page)).toContain('Nobody is assigned')

    const group = await api.ok('POST', '/groups', { profile: { name: 'Empty' } })
    await post(admin, `${path}/assignments`, 'assign', { assignee: group.id })
    expect(wordsOn(await admin.open(path))).toContain('Nobody is assigned')

    const login = 'new@example.com'
    const profile = { login, email: login, firstName: 'New', lastName: 'Member' }
    const member = await api.ok('POST', '/users?activate=false', { profile })
    await api.ok('PUT', `/groups/${group.id}/users/${member.id}`)
    expect(wordsOn(await admin.open(path))).toContain('Ready.')
  })

  test('gets a policy that admits no other app, even one of the same name', async () => {
    const server = await emptyServer('People')
    const [client, other] = [await addApp(admin, 'web'), await addApp(admin, 'web')]
    const getsIn = async (app) =>
      'code' in (await grantor.at(server).authorize({ client: app, user: ADA })).params
    const page = await submit(client.page, 'chooseServer', { server })
    expect(wordsOn(page)).toContain('No policy admits this app')

    expect(wordsOn(await submit(page, 'addPolicy'))).toContain('Ready.')
    expect([await getsIn(client), await getsIn(other)]).toEqual([true, false])

    await post(admin, other.path, 'addPolicy', { server })
    expect(await getsIn(other)).toBe(true)
  })

  test('as a service gets a scope and a policy, and keeps its secret in view all the way', async () => {
    const server = await emptyServer('Orders')
    const client = await addApp(admin, 'service')
    let page = await submit(client.page, 'chooseServer', { server })
    page = await submit(page, 'addScope', { name: 'has a space' })
    expect(page.status).toBe(400)
    page = await submit(page, 'addScope', { name: 'orders.read' })
    page = await submit(page, 'addPolicy', { scopes: undefined })
    expect(wordsOn(page)).toContain('Choose at least one scope.')
    page = await submit(page, 'addPolicy', { scopes: 'orders.read' })
    await api.ok('POST', `/authorizationServers/${server}/scopes`, { name: 'orders.write' })

    expect(wordsOn(page)).toContain('Ready.')
    expect(envOn(page)).toMatchObject({ CLIENT_SECRET: client.secret, SCOPE: 'orders.read' })
    expect((await grantor.at(server).clientCredentials(client, 'orders.read')).status).toBe(200)
    expect((await grantor.at(server).clientCredentials(client, 'orders.write')).body.error).toBe(
      'access_denied',
    )
  })

  test("is sent to the config file for a server that is the file's", async () => {
    const { path } = await addApp(admin, 'web')
    const page = await admin.open(`${path}?server=closed`)

    expect(wordsOn(page)).toContain('The config file owns that server')
    expect(page.text).not.toContain('addPolicy')
    expect((await post(admin, path, 'addPolicy', { server: 'closed' })).status).toBe(403)
    expect((await post(admin, path, 'addPolicy', { server: 'org' })).status).toBe(404)
  })
})

test('a shell reads a value of the .env as text', async () => {
  const { path } = await addApp(admin, 'service')
  const file = copiesOn(await admin.open(`${path}?server=closed`))['.env']

  expect(String(execFileSync('sh', ['-c', `${file}\nprintf %s "$AUDIENCE"`]))).toBe(AUDIENCE)
})
