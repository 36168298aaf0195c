import { expect, test } from 'vitest'
import { press, useChromium } from '../../support/chromium.ts'
import { AWKWARD, expectSoundPage, follow, useConsole } from '../../support/console.ts'
import {
  ADA,
  APP,
  accessClaims,
  BEN,
  CONFIG,
  ruleBody,
  self,
} from '../../support/managed-servers.ts'

const { grantor, api, admin } = useConsole({
  ...CONFIG,
  authorizationServers: [
    {
      id: 'filed',
      audience: 'api://filed',
      signingAlgorithm: 'ES256',
      claims: [{ name: 'first', token: 'access', value: 'user.firstName' }],
    },
  ],
})
const chromium = useChromium()

const field = (page, label) => page.getByLabel(label, { exact: true })
const result = (page) => page.getByRole('region', { name: 'Result' }).textContent()

/** Of the server that the first test makes, and the others go on with. */
let path

test('a server is made, with a scope', async () => {
  const page = await admin.tab(chromium, '/admin/servers')
  await follow(page, 'New server')
  await field(page, 'Name').fill(AWKWARD)
  await field(page, 'Audience').fill('api://shop')
  await expectSoundPage(page, 'servers-new')
  await press(page, 'Make server')
  path = new URL(page.url()).pathname.replace('/policies', '')
  await expectSoundPage(page, 'servers-no-policy')

  await follow(page, 'Scopes')
  await follow(page, 'New scope')
  await field(page, 'Name').fill('orders:read')
  await field(page, 'Title on the consent page').fill(AWKWARD)
  await page.getByLabel('Published').check()
  await expectSoundPage(page, 'servers-scope')
  await press(page, 'Save scope')
  await expectSoundPage(page, 'servers-scopes')
})

test('a claim is tried before it is saved', async () => {
  const page = await admin.tab(chromium, `${path}/claims`)
  await follow(page, 'New claim')
  await field(page, 'Name').fill('greeting')
  await field(page, 'Expression').fill('"Hi " + ) user.firstName')
  await field(page, 'Person').fill(ADA.login)
  await press(page, 'Show the result')
  expect(await page.locator('mark').textContent()).toBe(')')
  await expectSoundPage(page, 'servers-claim-mistake')
  await field(page, 'Expression').fill('"Hi " + user.firstName')
  await Promise.all([page.waitForEvent('load'), field(page, 'Person').press('Enter')])
  expect(await result(page)).toContain('"Hi Ada"')
  await expectSoundPage(page, 'servers-claim-tried')
  await press(page, 'Save claim')
  await expectSoundPage(page, 'servers-claims')
})

test('a policy gets its rules', async () => {
  const page = await admin.tab(chromium, `${path}/policies`)
  await follow(page, 'New policy')
  await field(page, 'Name').fill(AWKWARD)
  await field(page, 'Only these apps').check()
  await field(page, 'app').check()
  await expectSoundPage(page, 'servers-policy')
  await press(page, 'Save policy')
  await field(page, 'Name').fill('Machines')
  await field(page, 'Only an app that acts for itself').check()
  await press(page, 'Save rule')
  await follow(page, `Add rule to ${AWKWARD}`)
  await field(page, 'Name').fill('Staff')
  await field(page, 'Only these groups and people').check()
  await page.getByRole('checkbox', { name: 'Staff' }).check()
  await field(page, 'Only these scopes').check()
  await field(page, 'openid').check()
  await field(page, 'orders:read').check()
  await field(page, 'Access token lasts').fill('15m')
  await expectSoundPage(page, 'servers-rule')
  await press(page, 'Save rule')
})

test('the preview shows the token that is then issued', async () => {
  const page = await admin.tab(chromium, `${path}/preview`)
  await field(page, 'App').selectOption(APP.id)
  await press(page, 'Preview')
  expect(await result(page)).toContain('No rule matches')
  await expectSoundPage(page, 'servers-preview-refused')
  await field(page, 'Grant type').selectOption('password')
  await field(page, 'Person').fill(ADA.login)
  await field(page, 'orders:read').check()
  await press(page, 'Preview')
  expect(await page.locator('.steps').first().textContent()).toMatch(
    /MachinesNo matchBecause the rule is for requests without a user\.StaffMatches/,
  )
  await expectSoundPage(page, 'servers-preview')

  const previewed = JSON.parse(await page.locator('.copyable code').first().textContent())
  const issued = await grantor.at(path.split('/').at(-1)).post('token', APP, {
    grant_type: 'password',
    username: ADA.login,
    password: ADA.password,
    scope: 'orders:read openid',
  })
  expect(issued.body.expires_in).toBe(900)
  expect(previewed.greeting).toBe('Hi Ada')
  expect(accessClaims(issued)).toEqual({ ...previewed, jti: expect.any(String) })
})

test('rules are reordered by keyboard, without a script', async () => {
  const page = await admin.tab(chromium, `${path}/policies`, { javaScriptEnabled: false })
  const order = () => page.locator('h3 a').allTextContents()
  const pressEnter = async () => {
    await page.locator('button:focus').waitFor()
    await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')])
  }

  await page.getByRole('button', { name: 'Move Staff up' }).focus()
  await pressEnter()
  expect(await order()).toEqual(['Staff', 'Machines'])
  await pressEnter()
  expect(await order()).toEqual(['Machines', 'Staff'])
})

test('a rule that is opened and saved stays as it was', async () => {
  const inApi = path.replace('/admin/servers', '/authorizationServers')
  const [policy] = await api.all(`${inApi}/policies`)
  const body = ruleBody(
    {
      people: { users: { include: [ADA.id], exclude: [BEN.id] } },
      scopes: { include: ['openid'] },
    },
    { name: 'Intricate', status: 'INACTIVE' },
  )
  const rule = await api.ok('POST', `${self(policy)}/rules`, body)
  const page = await admin.tab(chromium, `${path}/policies/${policy.id}/rules/${rule.id}`)
  await press(page, 'Save rule')

  const saved = await api.ok('GET', self(rule))
  for (const { conditions } of [saved, rule]) conditions.grantTypes.include.sort()
  expect(await page.getByRole('status').textContent()).toBe('The rule was saved.')
  expect(saved).toEqual(rule)
})

test('a server gets new keys and a trusted server, and is then retired', async () => {
  const page = await admin.tab(chromium, `${path}/policies`)
  const inApi = path.replace('/admin/servers', '/authorizationServers')
  await expectSoundPage(page, 'servers-policies')

  await follow(page, 'Keys')
  const next = await page.getByRole('row', { name: 'Next' }).locator('code').textContent()
  await follow(page, 'Rotate now')
  await press(page, 'Rotate keys')
  expect(await page.getByRole('row', { name: 'Signing' }).textContent()).toContain(next)
  await expectSoundPage(page, 'servers-keys')
  await follow(page, `Drop ${next}`)
  await expectSoundPage(page, 'servers-drop')
  await press(page, 'Drop key')
  expect(await page.getByRole('table').textContent()).not.toContain(next)

  await follow(page, 'Trusted servers')
  await page.getByLabel('filed').check()
  await press(page, 'Save trusted servers')
  expect(await api.all(`${inApi}/associatedServers`)).toMatchObject([{ id: 'filed' }])
  await expectSoundPage(page, 'servers-trust')

  await follow(page, 'Settings')
  await expectSoundPage(page, 'servers-settings')
  await follow(page, 'Deactivate')
  expect(await page.getByRole('main').textContent()).toContain('1 person in 1 app')
  await expectSoundPage(page, 'servers-deactivate')
  await press(page, 'Deactivate server')
  await follow(page, 'Authorization servers')
  await expectSoundPage(page, 'servers-list')

  await follow(page, AWKWARD)
  await follow(page, 'Delete')
  await expectSoundPage(page, 'servers-delete')
  await press(page, 'Delete server')
  expect((await api.get(inApi)).status).toBe(404)
})

test("a claim of the config file's server can be tried, and not changed", async () => {
  const page = await admin.tab(chromium, '/admin/servers/filed/claims')
  await follow(page, 'first')
  await field(page, 'Person').fill(ADA.login)
  await press(page, 'Show the result')

  expect(await result(page)).toContain('"Ada"')
  expect(await field(page, 'Expression').isDisabled()).toBe(true)
  await expectSoundPage(page, 'servers-claim-read-only')
})
