import { expect, test } from 'vitest'
import { press, useChromium } from '../../support/chromium.ts'
import { AWKWARD, expectSoundPage, follow, useConsole } from '../../support/console.ts'

const { api, admin } = useConsole()
const chromium = useChromium()

test('an API token is made, shown once, used and revoked', async () => {
  const page = await admin.tab(chromium, '/admin/api-tokens')
  await expectSoundPage(page, 'api-tokens-empty')

  await follow(page, 'New token')
  await page.getByLabel('Name').fill('x'.repeat(300))
  await page.getByLabel('Full').check()
  await press(page, 'Make token')
  expect(await page.getByLabel('Name').inputValue()).toHaveLength(300)
  expect(await page.getByLabel('Name').getAttribute('aria-invalid')).toBe('true')
  expect(await page.getByLabel('Full').isChecked()).toBe(true)
  await expectSoundPage(page, 'api-tokens-refused')

  await page.getByLabel('Name').fill(AWKWARD)
  await press(page, 'Make token')
  const script = api.as(`SSWS ${await page.locator('.shown-once code').textContent()}`)
  expect((await script.get('/api-tokens')).body).toMatchObject([{ name: AWKWARD, access: 'full' }])
  await expectSoundPage(page, 'api-tokens-made')
  await page.reload()
  expect(await page.locator('.shown-once').count()).toBe(0)

  await follow(page, `Revoke ${AWKWARD}`)
  await expectSoundPage(page, 'api-tokens-revoke')
  await press(page, 'Revoke token')
  expect(await page.getByRole('status').textContent()).toBe('The token was revoked.')
  expect((await script.get('/api-tokens')).status).toBe(401)
})

test('on a phone the menu opens without a script, and leads to signing out', async () => {
  const page = await admin.tab(chromium, '/admin/nothing')
  await expectSoundPage(page, 'missing')
  await page.setViewportSize({ width: 375, height: 720 })
  expect(await page.getByRole('link', { name: 'API tokens' }).isVisible()).toBe(false)

  await page.getByRole('button', { name: 'Menu' }).click()
  await press(page, 'Sign out')

  expect(await page.getByRole('heading').textContent()).toBe('You are signed out')
})
