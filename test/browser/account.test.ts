import { expect, test } from 'vitest'
import { AccountVisitor } from '../support/account.ts'
import {
  accessibilityViolations,
  press,
  scrollsSideways,
  signIn,
  useChromium,
} from '../support/chromium.ts'
import { ADA, WEB_APP } from '../support/example.ts'
import { totpCode } from '../support/factors.ts'
import { startGrantor } from '../support/grantor.ts'

const chromium = useChromium()

const SCOPES = [
  { name: 'photos', displayName: 'See your photos', description: 'Also those in private albums.' },
  { name: 'https://api.example.com/auth/photoslibrary.readonly.appcreateddata' },
]

test('the account pages work, are accessible in light and dark, and fit 320 px', async () => {
  const authorizationServers = [{ id: 'default', signingAlgorithm: 'ES256', scopes: SCOPES }]
  const grantor = await startGrantor({ users: [ADA], clients: [WEB_APP], authorizationServers })
  const phone = new AccountVisitor(grantor, ADA, { 'user-agent': 'iPhone Safari' })
  const scope = ['openid', 'email', ...SCOPES.map(({ name }) => name)].join(' ')
  await grantor.at().tokens({ browser: phone, scope })
  const page = await chromium.newPage({ viewport: { width: 320, height: 640 } })
  const follow = (name) => page.getByRole('link', { name }).click()

  async function expectSound(heading) {
    await page.getByRole('heading', { level: 1, name: heading }).waitFor()
    expect(await scrollsSideways(page), heading).toBe(false)
    for (const colorScheme of ['light', 'dark']) {
      await page.emulateMedia({ colorScheme })
      expect(await accessibilityViolations(page), `${heading} (${colorScheme})`).toEqual([])
    }
  }

  await page.goto(grantor.url)
  await follow('Manage your account')
  await signIn(page, ADA)
  await expectSound('Your account')

  await follow('Set up')
  await press(page, 'Add: Authenticator app')
  await page.locator('[name=code]').fill(totpCode(grantor, await page.locator('#key').innerText()))
  await page.keyboard.press('Enter')
  await follow('I have saved them')
  await expectSound('Two-step sign-in')

  await follow('Your account')
  await press(page, 'Remove access: Printr')
  expect(await page.getByRole('status').innerText()).toBe('The app’s access was removed.')

  await follow('Change password')
  await expectSound('Change your password')
  await page.getByLabel('Current password').fill(ADA.password)
  await page.getByLabel('New password').fill('plum kettle orbit')
  await press(page, 'Change password')
  expect(await page.getByRole('status').innerText()).toContain('Your password was changed.')
})
