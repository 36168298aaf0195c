import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import {
  accessibilityViolations,
  press,
  scrollsSideways,
  signIn,
  useChromium,
} from '../support/chromium.ts'
import { startDevice, TV } from '../support/device.ts'
import { ADA, WEB_APP } from '../support/example.ts'
import { startGrantor } from '../support/grantor.ts'
import { temporaryFolder } from '../support/storage.ts'

const chromium = useChromium()

const folder = temporaryFolder()
afterAll(folder.remove)
const logo = join(folder.path, 'logo.svg')
writeFileSync(
  logo,
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 90 30" fill="#123">' +
    '<path d="M2 28 16 2l14 26zM32 28 46 2l14 26z"/><circle cx="75" cy="15" r="13"/></svg>',
)

const PLAIN = { user: ADA, client: WEB_APP, development: false }
const BRANDED = {
  organization: { name: 'Northwind Mutual Savings and Loan Association', color: '#ffd23f', logo },
  user: { ...ADA, login: 'augusta.ada.king.countess.of.lovelace@analytical-engines.example.com' },
  client: { ...WEB_APP, name: 'Donaudampfschifffahrtsgesellschaft Photo Printing and Framing' },
  development: true,
  withDevice: true,
}

const SCOPES = [
  { name: 'photos', displayName: 'See your photos', description: 'Also those in private albums.' },
  { name: 'albums', displayName: 'Make albums', description: 'It cannot delete.', optional: true },
  { name: 'https://api.example.com/auth/photoslibrary.readonly.appcreateddata', optional: true },
].map((scope) => ({ ...scope, consent: 'required' }))

/** Goes to each page in turn, and yields its heading as it should read. */
async function* everyPage(page, grantor, { user, client, withDevice }) {
  const scope = ['openid', ...SCOPES.map(({ name }) => name)].join(' ')
  await page.goto(grantor.url)
  yield 'You are not signed in'
  await page.goto(grantor.at().authorizeUrl(client, { scope }))
  yield 'Sign in'
  await signIn(page, { ...user, password: 'wrong' })
  yield 'Sign in'
  await signIn(page, user)
  yield `${client.name} asks for access`
  if (withDevice) yield* devicePages(page, grantor, client, scope)
  await page.goto(grantor.url)
  yield 'You are signed in'
  await page.goto(`${grantor.at().base}/logout`)
  yield 'Sign out?'
  await press(page, 'Sign out')
  yield 'You are signed out'
  await page.goto(grantor.at().authorizeUrl(client, { redirect_uri: 'http://localhost:8080/cb' }))
  yield 'We can’t continue'
  await page.goto(`${grantor.url}/nothing-here`)
  yield 'Page not found'
}

async function* devicePages(page, grantor, { name }, scope) {
  async function followLink() {
    await page.goto((await startDevice(grantor.at(), scope)).verification_uri_complete)
    await press(page, 'Continue')
  }
  await followLink()
  yield `${name} asks for access`
  await press(page, 'Allow')
  yield 'Your device is connected'
  await followLink()
  await press(page, 'Deny')
  yield 'The device was not connected'
  await followLink()
  grantor.advance('10m')
  await press(page, 'Allow')
  yield 'This code no longer works'
  await press(page, 'Enter another code')
  await page.getByLabel('Code').fill('wrong')
  await press(page, 'Continue')
  yield 'Connect a device'
}

test.each([
  ['as it comes', PLAIN],
  ['with a logo, a pale colour and long names', BRANDED],
])('every page %s is accessible in light and dark, and fits 320 px', async (_, look) => {
  const { organization, user, client, development } = look
  const authorizationServers = [{ id: 'default', scopes: SCOPES }]
  const clients = [client, { ...TV, name: client.name }]
  const config = { organization, users: [user], clients, authorizationServers }
  const grantor = await startGrantor(config, { development })
  const page = await chromium.newPage({ viewport: { width: 320, height: 640 } })

  for await (const heading of everyPage(page, grantor, look)) {
    expect(await page.getByRole('heading', { level: 1 }).innerText()).toBe(heading)
    expect(await scrollsSideways(page), heading).toBe(false)
    for (const colorScheme of ['light', 'dark']) {
      await page.emulateMedia({ colorScheme })
      expect(await accessibilityViolations(page), `${heading} (${colorScheme})`).toEqual([])
    }
  }
})

test("the operator's logo loads, and their colour is on the button", async () => {
  const grantor = await startGrantor({ organization: BRANDED.organization, clients: [WEB_APP] })
  const page = await chromium.newPage()

  await page.goto(grantor.at().authorizeUrl(WEB_APP))

  const button = page.getByRole('button', { name: 'Sign in' })
  const color = await button.evaluate((element) => getComputedStyle(element).backgroundColor)
  expect(color).toBe('rgb(255, 210, 63)')
  expect(await page.locator('header img').evaluate((img) => img.naturalWidth)).toBeGreaterThan(0)
})
