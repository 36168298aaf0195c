import { expect, test } from 'vitest'
import { outcome, quickExample } from '../support/back-channel.ts'
import { expectUsable, press, signIn, useChromium } from '../support/chromium.ts'
import { DESK, startRequest } from '../support/ciba.ts'
import { ADA } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'

const grantor = useGrantor(quickExample((config) => config.clients.push(DESK)))
const chromium = useChromium()

test('a person finds a request on their phone, reads its message and allows it', async () => {
  const binding_message = `Pay 20 € to ${'DE89'.repeat(12)}`
  const request = await startRequest(grantor, { scope: 'openid email', binding_message })
  const page = await chromium.newPage({ viewport: { width: 320, height: 640 } })

  await page.goto(`${grantor.url}/approvals`)
  await page.getByRole('link', { name: 'Sign in to see requests from apps' }).click()
  await signIn(page, ADA)
  await expectUsable(page)
  await page.getByRole('link', { name: 'See the request' }).click()
  await page.waitForURL(/resume/)
  expect(await page.getByText(binding_message).isVisible()).toBe(true)
  await expectUsable(page)
  await press(page, 'Allow')

  expect(await page.getByRole('heading').textContent()).toBe('Request allowed')
  expect(outcome(await request.poll())).toBe('200')
})
