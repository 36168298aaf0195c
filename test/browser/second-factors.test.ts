import { expect, test } from 'vitest'
import { expectUsable, press, signIn, useChromium } from '../support/chromium.ts'
import { ADA, BEN, byId, WEB_APP } from '../support/example.ts'
import { lastMessage, totpCode } from '../support/factors.ts'
import { enrolling, factorExample, useFactorServer } from '../support/walk.ts'
import { useSampleApp } from './sample-app.ts'

const chromium = useChromium()
const app = await useSampleApp()
app.pages.set('/callback', 'The app')
const grantor = useFactorServer(
  factorExample((config) => {
    Object.assign(byId(config.clients, WEB_APP.id), app.client)
    config.secondFactor = { requiredFor: ['Everyone'] }
  }),
)
const PHONE = { viewport: { width: 320, height: 640 }, colorScheme: 'dark' }

async function begin(page, user, parameters = {}) {
  await page.goto(grantor.at().authorizeUrl(app.client, { prompt: 'login', ...parameters }))
  if (user) await signIn(page, user)
}

const follow = (page, name) =>
  Promise.all([page.waitForEvent('load'), page.getByRole('link', { name }).click()])

const expectCode = (page) => expect.poll(() => page.url()).toMatch(/callback\?code=/)

async function expectSound(page, heading) {
  expect(await page.locator('h1').textContent()).toBe(heading)
  await expectUsable(page)
}

test('a passkey is created, and signs in after a password and without one', async () => {
  const page = await chromium.newPage()
  const devTools = await page.context().newCDPSession(page)
  await devTools.send('WebAuthn.enable')
  const abilities = { hasResidentKey: true, hasUserVerification: true, isUserVerified: true }
  await devTools.send('WebAuthn.addVirtualAuthenticator', {
    options: { protocol: 'ctap2', transport: 'internal', ...abilities },
  })

  await begin(page, ADA)
  await expectSound(page, 'Add a second step')
  await follow(page, 'Passkey')
  await press(page, 'Create a passkey')
  await expectSound(page, 'Save your recovery codes')
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Download' }).click(),
  ])
  const saved = (await (await download.createReadStream()).toArray()).join('')
  expect(saved.trim().split('\n')).toEqual(await page.locator('li').allTextContents())
  await follow(page, 'I have saved them')
  await expectCode(page)

  await begin(page, undefined, { acr_values: 'phrh' })
  await press(page, 'Use a passkey')
  await expectCode(page)

  await begin(page, ADA, enrolling('pop'))
  await press(page, 'Use your passkey')
  await page.getByRole('button', { name: 'Create a passkey' }).click()
  await page.getByText('This device already has a passkey').waitFor()
  await expectSound(page, 'Create a passkey')
  await press(page, 'Keep what I have')
  await expectCode(page)
})

test('a push is approved on a phone, and the page that waits goes on by itself', async () => {
  const [phone, laptop] = [await chromium.newPage(PHONE), await chromium.newPage()]
  await begin(phone, BEN)
  await follow(phone, 'Approval on another browser')
  await expectSound(phone, 'Approve on this browser')
  await press(phone, 'Use this browser')

  await begin(laptop, BEN)
  await press(laptop, 'Send the request')
  await expectSound(laptop, 'Approve on your other browser')
  await phone.goto(lastMessage(grantor).link)
  await expectSound(phone, 'Is this you?')
  await phone.getByLabel('The number').fill(await laptop.locator('#number').textContent())
  await press(phone, 'Approve')
  expect(await phone.title()).toContain('Sign-in approved')
  await expectCode(laptop)
})

test('an app and a phone are set up on a small screen', async () => {
  const page = await chromium.newPage(PHONE)
  const enter = async (code) => {
    await page.getByLabel('Code', { exact: true }).fill(code)
    await press(page, 'Verify')
  }
  await begin(page, ADA, enrolling('otp sms'))
  await follow(page, 'Authenticator app')
  await expectSound(page, 'Set up an authenticator app')
  await enter(totpCode(grantor, await page.locator('#key').textContent()))
  await follow(page, 'I have saved them')

  await expectSound(page, 'Add your phone')
  await page.getByLabel('Phone number').fill('+1 415 555 0123')
  await press(page, 'Send the code')
  await enter('wrong')
  await page.getByText('Use another number').click()
  await expectSound(page, 'Enter your code')
  await enter(lastMessage(grantor).code)
  await expectCode(page)
})
