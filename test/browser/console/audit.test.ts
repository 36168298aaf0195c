import { expect, test } from 'vitest'
import { press, useChromium } from '../../support/chromium.ts'
import { AWKWARD, expectSoundPage, follow, useConsole } from '../../support/console.ts'
import { ADA, example, SERVICE } from '../../support/example.ts'

const config = example((config) => {
  config.authorizationServers[0].policies = [
    { name: 'Retired', status: 'inactive', rules: [{ name: 'Anybody' }] },
    { name: 'Staff', rules: [{ name: AWKWARD, grantTypes: ['authorization_code'] }] },
  ]
})
const { grantor, admin } = useConsole(config)
const chromium = useChromium()

test('a refusal is found by filters, and explained rule by rule', async () => {
  await grantor.at().tokens({ user: ADA })
  await grantor.at().clientCredentials(SERVICE, 'weather:read')
  const page = await admin.tab(chromium, '/admin/audit')
  await expectSoundPage(page, 'audit')

  await page.getByLabel('Outcome').selectOption('Failed')
  await page.getByLabel('Event type').selectOption('Tokens')
  await page.getByText('Who and when').click()
  await page.getByLabel('Actor or target').fill(SERVICE.id)
  await page.getByLabel('From', { exact: true }).fill('2020-01-01T00:00')
  await press(page, 'Filter')
  expect(await page.locator('.row-title').allTextContents()).toEqual(['OAuth2 token request'])
  expect(await page.getByLabel('From', { exact: true }).inputValue()).toBe('2020-01-01T00:00')
  await expectSoundPage(page, 'audit-filtered')

  await follow(page, 'OAuth2 token request')
  const why = page.locator('.failure')
  expect(await why.textContent()).toContain('Add or widen a rule.')
  expect(await why.getByRole('cell').allTextContents()).toEqual([
    ...['Retired', '', 'it is inactive'],
    ...['Staff', AWKWARD, 'grant type client_credentials is not one of [authorization_code]'],
  ])
  await expectSoundPage(page, 'audit-refusal')
})

test('a request shows all of its events', async () => {
  await grantor.at().tokens({ user: ADA })
  const page = await admin.tab(chromium, '/admin/audit?type=tokens&outcome=SUCCESS')
  await follow(page, 'OAuth2 id token is granted')

  expect(await page.getByRole('heading', { level: 2 }).allTextContents()).toEqual(
    expect.arrayContaining(['OAuth2 access token is granted', 'OAuth2 id token is granted']),
  )
  await expectSoundPage(page, 'audit-request')
})
