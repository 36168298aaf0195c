import { expect, test } from 'vitest'
import { GRANTOR_PARTY } from '../../../src/audit/event.ts'
import { addClient } from '../../../src/provisioning/clients/changes.ts'
import { useConsole } from '../../support/console.ts'
import { post } from '../../support/console-apps.ts'
import { wordsOn } from '../../support/html.ts'

const clients = Array.from({ length: 30 }, (_, index) => ({
  id: `app-${99 - index}`,
  name: index < 27 ? `Job ${String(index).padStart(2, '0')}` : 'Ünit 100%',
  type: 'service',
  secret: 'a-secret-for-tests-0123456789abcdef',
}))
const { grantor, api, admin } = useConsole({ clients })

const idsOn = (page) => [...page.text.matchAll(/href="\/admin\/apps\/(app-\d+)"/g)].map((m) => m[1])
const search = async (text) => idsOn(await admin.open(`/admin/apps?q=${encodeURIComponent(text)}`))

test('the list is in the order of names, and pages', async () => {
  const first = await admin.open('/admin/apps')
  const second = await admin.open(/href="([^"]*)">Next page/.exec(first.text)[1])

  const ids = clients.map(({ id }) => id)
  expect(idsOn(first)).toEqual(ids.slice(0, 25))
  expect(idsOn(second)).toEqual([...ids.slice(25, 27), ...ids.slice(27).reverse()])
  expect(second.text).not.toContain('Next page')
})

test('an app is found by a part of its name, or by its id', async () => {
  expect(await search('OB 07')).toEqual(['app-92'])
  expect(await search('app-80')).toEqual(['app-80'])
  expect(await search('ün')).toHaveLength(3)
  expect(await search('%')).toHaveLength(3)
  expect(wordsOn(await admin.open('/admin/apps?q=_'))).toContain('No app matches')
})

test.each([
  ['settings', 'save', { name: 'Mine' }],
  ['settings', 'activate', {}],
  ['deactivate', 'confirm', {}],
  ['delete', 'confirm', {}],
  ['credentials', 'addSecret', {}],
  ['credentials/method', 'save', { authMethod: 'client_secret_post' }],
  ['api-scopes', 'save', {}],
])("the config file's app refuses %s: %s", async (tab, action, fields) => {
  const before = await api.ok('GET', '/apps/app-99')
  const page = await post(admin, `/admin/apps/app-99/${tab}`, action, fields)

  expect([page.status, wordsOn(page)]).toEqual([403, expect.stringContaining('config file owns')])
  expect(await api.ok('GET', '/apps/app-99')).toEqual(before)
})

test('an app that registered itself is marked, and gets no more rights here', async () => {
  const id = 'https://tool.example/client.json'
  const given = {
    id,
    name: 'Zed',
    type: 'native',
    consent: 'required',
    redirectUris: ['http://127.0.0.1/callback'],
  }
  const author = { actor: GRANTOR_PARTY, origin: { requestId: 'test' } }
  await grantor.server.services.provisioning.edit(author, 'api', (edit) =>
    addClient(edit, given, { selfRegistered: { by: 'document' } }),
  )
  const path = `/admin/apps/${encodeURIComponent(id)}`
  const trusted = { ...given, grantTypes: 'authorization_code', requirePkce: 'on', consent: [] }

  expect(wordsOn(await admin.open('/admin/apps?q=Zed'))).toContain('Self-registered')
  expect(wordsOn(await admin.open(path))).toContain('Nobody has checked its name')
  expect(wordsOn(await post(admin, `${path}/settings`, 'save', trusted))).toContain(
    'A self-registered client always needs consent.',
  )
  const scopes = { apiScopes: 'okta.users.read' }
  expect((await post(admin, `${path}/api-scopes`, 'save', scopes)).status).toBe(400)
  expect((await post(admin, `${path}/credentials`, 'makeKey')).status).toBe(200)
})
