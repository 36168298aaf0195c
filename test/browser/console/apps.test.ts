import { expect, test } from 'vitest'
import { press, useChromium } from '../../support/chromium.ts'
import { AWKWARD, expectSoundPage, follow, useConsole } from '../../support/console.ts'
import { addApp } from '../../support/console-apps.ts'

const ADA = { login: 'ada@example.com', password: 'ada-test-password', groups: [AWKWARD] }
const CALLBACK = 'https://shop.example/callback'
const { grantor, api, admin } = useConsole({ users: [ADA] })
const chromium = useChromium()

const idOn = (page) => new URL(page.url()).pathname.split('/')[3]
const secretOn = (page) => page.locator('.shown-once code').textContent()

test('a web app is added, given people, changed and deleted', async () => {
  const page = await admin.tab(chromium, '/admin/apps')
  await expectSoundPage(page, 'apps-empty')
  await follow(page, 'New app')
  await expectSoundPage(page, 'apps-kind')

  await page.getByRole('link', { name: 'Web app' }).click()
  await page.getByLabel('Name').fill(AWKWARD)
  await page.getByLabel('Redirect URIs').fill('shop.example')
  await page.getByLabel('Only those I choose').check()
  await press(page, 'Add app')
  expect(await page.getByLabel('Name').inputValue()).toBe(AWKWARD)
  await expectSoundPage(page, 'apps-refused')
  await page.getByLabel('Redirect URIs').fill(CALLBACK)
  await press(page, 'Add app')
  const client = { id: idOn(page), secret: await secretOn(page), redirectUris: [CALLBACK] }
  expect(await page.getByRole('heading', { level: 1 }).textContent()).toBe(AWKWARD)
  await expectSoundPage(page, 'apps-made')

  await follow(page, 'Assign people or groups')
  await press(page, `Assign ${AWKWARD}`)
  await expectSoundPage(page, 'apps-assignments')
  const tokens = await grantor.at().tokens({ client, user: ADA })

  await follow(page, 'Settings')
  await expectSoundPage(page, 'apps-settings')
  await press(page, 'Save settings')
  expect(await grantor.events({ type: 'app.oauth2.client.lifecycle.update' })).toEqual([])
  await page.getByLabel('Require PKCE').check()
  await press(page, 'Save settings')
  const { credentials } = await api.ok('GET', `/apps/${client.id}`)
  expect(credentials.oauthClient.pkce_required).toBe(true)

  await follow(page, 'Assignments')
  await follow(page, `Remove ${AWKWARD}`)
  await expectSoundPage(page, 'apps-unassign')
  await press(page, 'Remove assignment')
  expect((await grantor.at().userinfo(tokens.access_token)).status).toBe(401)

  await follow(page, 'Apps')
  await expectSoundPage(page, 'apps-list')
  await page.goto(`/admin/apps/${client.id}/settings`)
  await follow(page, 'Delete')
  await press(page, 'Delete app')
  expect(await api.all('/apps')).toEqual([])
})

test('a service is made to work, rotates its secret, and goes over to a key', async () => {
  const { id, path, secret } = await addApp(admin, 'service', { name: 'Billing' })
  const page = await admin.tab(chromium, path)
  await expectSoundPage(page, 'apps-obstacle')
  await page.getByLabel('Name of a scope').fill('orders.read')
  await press(page, 'Add scope')
  expect(await page.locator('.ready').textContent()).toContain('admits this app')

  await follow(page, 'Credentials')
  await press(page, 'Add a second secret')
  const next = { id, secret: await secretOn(page) }
  await expectSoundPage(page, 'apps-credentials')
  await follow(page, `Deactivate …${secret.slice(-4)}`)
  await press(page, 'Deactivate secret')
  expect((await grantor.at().clientCredentials(next, 'orders.read')).status).toBe(200)

  await follow(page, 'Paste a public key')
  await expectSoundPage(page, 'apps-paste-key')
  await follow(page, 'Cancel')
  await press(page, 'Make a key pair')
  await expectSoundPage(page, 'apps-key')
  await follow(page, 'Change')
  await page.getByLabel('signed with a private key').check()
  await expectSoundPage(page, 'apps-method')
  await press(page, 'Change method')

  await follow(page, 'API scopes')
  await page.getByLabel('okta.users.read').check()
  await press(page, 'Save scopes')
  await expectSoundPage(page, 'apps-api-scopes')
  expect(await api.all(`/apps/${id}/grants`)).toMatchObject([{ scopeId: 'okta.users.read' }])
})
