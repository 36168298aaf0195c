import { expect, test } from 'vitest'
import { expectUsable, press, signIn, useChromium } from '../support/chromium.ts'
import { useDebugger } from '../support/debugger.ts'
import { BEN, SERVICE, SPA, WEB_APP } from '../support/example.ts'

const chromium = useChromium()
const grantor = useDebugger()

const region = (page, name) => page.getByRole('region', { name })
const choose = (page, label, value) => page.getByLabel(label, { exact: true }).selectOption(value)

test('a person runs the code flow, refreshes, and signs out', async () => {
  const page = await chromium.newPage()
  // Not the public URL's name: the flow must stay where its cookies are.
  const home = grantor.url.replace('localhost', '127.0.0.1')
  await page.goto(home)
  await choose(page, 'Client', WEB_APP.id)
  await page.getByRole('checkbox', { name: 'photos:read' }).check()
  await press(page, 'Run')
  await signIn(page, BEN)
  await press(page, 'Allow')

  expect(page.url()).toContain(`${home}/dev/debugger/runs/`)
  expect(await region(page, 'Access token').innerText()).toContain('photos:read')
  expect(await page.getByRole('checkbox', { name: 'photos:read' }).isChecked()).toBe(true)
  await press(page, 'Refresh')
  expect(await region(page, 'Outcome').innerText()).toContain('Refresh the tokens: done')

  // With a session, the whole flow is one chain of redirects under the page's form-action.
  await choose(page, 'Server', 'payroll')
  await page.getByRole('checkbox', { name: 'offline_access' }).uncheck()
  await page.getByRole('combobox', { name: 'Response mode' }).selectOption('form_post')
  await press(page, 'Run')
  expect(await region(page, 'Outcome').innerText()).toContain('Rule Staff may read of policy')

  await page.getByRole('link', { name: `Signed in as ${BEN.login}` }).click()
  await press(page, 'Sign out')
  await page.goto(home)
  expect(await page.getByRole('banner').innerText()).toContain('Not signed in')
})

test('a token is copied, and pasted for a verdict', async () => {
  const page = await chromium.newPage({ permissions: ['clipboard-read', 'clipboard-write'] })
  await page.goto(grantor.url)
  await press(page, 'Run')
  await page.getByRole('button', { name: 'Copy Encoded' }).click()
  await page.getByRole('button', { name: 'Copied' }).waitFor()
  const copied = await page.evaluate(() => navigator.clipboard.readText())
  await page.getByLabel('Access, ID or refresh token').fill(copied)
  await press(page, 'Inspect')
  expect(await region(page, 'Pasted token').innerText()).toContain(`gave to ${SERVICE.id}`)
})

test('it works without scripts', async () => {
  const page = await chromium.newPage({ javaScriptEnabled: false })
  await page.goto(grantor.url)
  await choose(page, 'Server', 'payroll')
  await press(page, 'Show the matching fields')
  await page.getByRole('checkbox', { name: 'payroll:write' }).check()
  await press(page, 'Run')
  expect(await region(page, 'Requests').innerText()).toContain('scope=payroll:write')
})

test.each([
  ['light', 1280],
  ['dark', 320],
])('every view is accessible and fits, in %s at %i px', async (colorScheme, width) => {
  const page = await chromium.newPage({ colorScheme, viewport: { width, height: 800 } })
  await page.goto(grantor.url)
  await expectUsable(page)
  await press(page, 'Run')
  await expectUsable(page)
  await choose(page, 'Client', SPA.id)
  await page.getByRole('combobox', { name: 'Prompt' }).selectOption('none')
  await press(page, 'Run')
  expect(await page.title()).toContain('Refused with login_required')
  await expectUsable(page)
  await choose(page, 'Client', 'tv')
  await press(page, 'Run')
  expect(await region(page, 'Device').innerText()).toContain('The device shows')
  await choose(page, 'Flow', 'saml_bearer')
  await expectUsable(page)
  const text = `<b>Open</b> ${grantor.url}/${'x'.repeat(80)}`
  const message = { channel: 'email', purpose: 'code', to: BEN.login, subject: 'Your code', text }
  await grantor.server.services.messenger.send({ ...message, code: '123456', link: grantor.url })
  await page.getByRole('link', { name: 'Outbox' }).click()
  expect(await page.getByRole('article').first().innerText()).toContain(text)
  await expectUsable(page)
})
