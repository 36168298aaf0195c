import { expect, test } from 'vitest'
import { expectUsable, press, signIn, useChromium } from '../support/chromium.ts'
import { ADA } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { API_TOKEN, Api } from '../support/management.ts'
import { allMessages, DEAD_LINK, NEW_PASSWORD } from '../support/self-service.ts'
import { addUser } from '../support/users.ts'

const chromium = useChromium()
const grantor = useGrantor(
  {
    users: [ADA],
    registration: { enabled: true },
    authorizationServers: [{ id: 'default', audience: 'api://a', signingAlgorithm: 'ES256' }],
  },
  { development: true, apiToken: API_TOKEN },
)

const PHONE = { viewport: { width: 320, height: 640 } }

async function expectSoundPage(page, title) {
  expect(await page.getByRole('heading', { level: 1 }).innerText()).toBe(title)
  await expectUsable(page)
}

async function askAndFollow(page, label, login) {
  await page.getByLabel(label).fill(login)
  await press(page, 'Email me a link')
  await expectSoundPage(page, 'Check your email')
  const { link } = (await allMessages(grantor)).at(-1)
  await page.goto(link)
  return link
}

test('a password is reset on a phone', async () => {
  const page = await chromium.newPage(PHONE)
  await page.goto(`${grantor.url}/signin/forgot-password`)
  await expectSoundPage(page, 'Forgot your password?')
  const link = await askAndFollow(page, 'Username', ADA.login)
  await expectSoundPage(page, 'Reset your password')
  await press(page, 'Continue')
  await expectSoundPage(page, 'Choose a new password')
  await page.getByLabel('New password').fill(NEW_PASSWORD)
  await press(page, 'Change password')
  await expectSoundPage(page, 'Sign in')
  await signIn(page, { ...ADA, password: NEW_PASSWORD })
  expect(page.url()).toBe(`${grantor.url}/`)
  await page.goto(link)
  await expectSoundPage(page, DEAD_LINK)
})

test('an account is made on a phone, in the dark', async () => {
  const page = await chromium.newPage({ ...PHONE, colorScheme: 'dark' })
  await page.goto(`${grantor.url}/signin/register`)
  await expectSoundPage(page, 'Create an account')
  await askAndFollow(page, 'Email', 'somebody.with.a.long.address@example.com')
  await page.getByLabel('First name').fill('Noor')
  await page.getByLabel('Password').fill('short')
  await press(page, 'Create account')
  await expectSoundPage(page, 'Finish your account')
  await page.getByLabel('Password').fill(NEW_PASSWORD)
  await press(page, 'Create account')
  expect(page.url()).toBe(`${grantor.url}/`)
})

test('an account is activated, and its expired password changed, on a phone', async () => {
  const user = await addUser(grantor, undefined, {
    status: 'STAGED',
    login: 'noor.ali@example.com',
  })
  const move = (name) => new Api(grantor).ok('POST', `/users/${user.id}/lifecycle/${name}`)
  const page = await chromium.newPage(PHONE)
  await page.goto((await move('activate?sendEmail=false')).activationUrl)
  await expectSoundPage(page, 'Activate your account')
  await press(page, 'Continue')
  await expectSoundPage(page, 'Choose a password')
  await page.getByLabel('New password', { exact: true }).fill(NEW_PASSWORD)
  await press(page, 'Set password')

  await move('expire_password')
  await signIn(page, { ...user, password: NEW_PASSWORD })
  await expectSoundPage(page, 'Your password has expired')
  await page.getByLabel('New password', { exact: true }).fill(`another ${NEW_PASSWORD}`)
  await press(page, 'Change password')

  expect(await page.locator('main').innerText()).toContain(user.login)
})
