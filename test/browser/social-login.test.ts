import { expect, test } from 'vitest'
import {
  accessibilityViolations,
  expectUsable,
  press,
  signIn,
  useChromium,
} from '../support/chromium.ts'
import { ADA } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { stranger, useMockProviders } from '../support/social-provider.ts'

const chromium = useChromium()
const mock = await useMockProviders(() => grantor.now())
const grantor = useGrantor({
  users: [ADA],
  identityProviders: [mock.entry('acme', { name: 'Acme' }), mock.entry('other', { name: 'Other' })],
})

test('a user links a provider on a phone, and then signs in with it', async () => {
  mock.user = stranger({ email: ADA.login })
  const page = await chromium.newPage({ viewport: { width: 320, height: 720 } })
  await page.goto(`${grantor.url}/account`)
  await press(page, 'Continue with Acme')
  expect(await page.getByText('is not linked yet').textContent()).toContain(ADA.login)
  await expectUsable(page)
  await signIn(page, ADA)

  await page.context().clearCookies()
  await page.goto(`${grantor.url}/account`)
  await press(page, 'Continue with Acme')
  expect(page.url()).toBe(`${grantor.url}/account`)
  expect(await accessibilityViolations(page)).toEqual([])
})
