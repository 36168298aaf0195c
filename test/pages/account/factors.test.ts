import { expect, test } from 'vitest'
import { AccountVisitor, outcomeOf, rowsOf } from '../../support/account.ts'
import { activity, NATIVE } from '../../support/back-channel.ts'
import { CLEO, WEB_APP } from '../../support/example.ts'
import { eventsOf, TOKEN_EXCHANGE } from '../../support/exchange.ts'
import { isCodePage, lastMessage, switchTo, totpCode } from '../../support/factors.ts'
import { useGrantor } from '../../support/grantor.ts'
import { form, formOn, isSignInPage, UserAgent } from '../../support/user-agent.ts'

const PAGE = '/account/factors'
const BANK = { ...WEB_APP, id: 'bank', name: 'Bank', requireSecondFactor: true }
const MAIL = {
  ...NATIVE,
  id: 'mail',
  grantTypes: ['authorization_code', 'refresh_token', TOKEN_EXCHANGE],
}
const [ANN, BOB, CAT, DAN] = ['ann', 'bob', 'cat', 'dan'].map((name) => {
  return { login: `${name}@example.com`, password: `${name}-test-password`, groups: [name] }
})
const config = (secondFactor = {}) => ({
  users: [ANN, BOB, CAT, DAN, CLEO],
  clients: [BANK, WEB_APP, MAIL],
  authorizationServers: [{ id: 'default', signingAlgorithm: 'ES256' }],
  secondFactor,
})
const grantor = useGrantor(config(), { development: true })
const [ann, bob, cat, dan, cleo] = [ANN, BOB, CAT, DAN, CLEO].map((user) => {
  return new AccountVisitor(grantor, { ...user })
})

const codesOn = (page) => [...page.text.matchAll(/<code>([^<]+)/g)].map(([, code]) => code)
const held = async (browser) => rowsOf(await browser.visit(PAGE), 'held')
const noticed = (words) => expect.poll(() => lastMessage(grantor)?.text).toContain(words)

/** Adds a first factor, and returns the recovery codes that come with it. */
async function addTotp(browser) {
  const setup = await browser.press(await browser.visit(PAGE), 'value="totp"')
  const [, key] = /id="key">([^<]+)/.exec(setup.text)
  browser.user.totpSecret = key
  const codes = await browser.submit(setup, { code: totpCode(grantor, key) })
  expect((await switchTo(browser, setup, 'totp')).url).toBe(grantor.url + PAGE)
  return codesOn(codes)
}

async function addEmail(browser) {
  const sent = await browser.submit(await browser.press(await browser.visit(PAGE), 'value="email"'))
  const { code } = grantor.server.services.outbox.list().findLast((message) => message.code)
  return browser.submit(sent, { code })
}

async function factorId({ user }, type) {
  const rows = grantor.queries.selectFrom('factors').innerJoin('users', 'users.id', 'user_id')
  const own = rows.where('login', '=', user.login).where('type', '=', type)
  return (await own.select('factors.id').executeTakeFirstOrThrow()).id
}

/** Sends a form whether or not the page offers it. */
async function post(browser, action, fields = {}) {
  const { token } = formOn(await browser.visit('/account/password')).fields
  const body = form({ token, ...fields })
  return browser.open(`${grantor.url}${PAGE}/${action}`, { method: 'POST', body })
}

const remove = async (browser, type) =>
  post(browser, 'remove', { factor: await factorId(browser, type) })

test('a factor is added, gets new recovery codes, and is removed, each with a notice', async () => {
  const accessToken = async () => (await grantor.at().tokens({ browser: ann })).access_token
  await ann.visit()
  const withoutFactor = await accessToken()
  const [oldCode] = await addTotp(ann)
  const tokens = [withoutFactor, await accessToken()]
  await noticed('was added')
  expect(await held(ann)).toEqual([
    expect.stringMatching(/^Authenticator app Added just now/),
    expect.stringContaining('10 codes left'),
  ])

  const [newCode] = codesOn(await ann.press(await ann.visit(PAGE), 'recovery-codes'))
  await noticed('New recovery codes')
  const other = new UserAgent()
  const asked = await other.signIn(await other.open(`${grantor.url}/account`), ANN)
  const recovery = await switchTo(other, asked, 'recovery')
  expect((await other.submit(recovery, { code: oldCode })).status).toBe(400)
  expect((await other.submit(recovery, { code: newCode })).url).toBe(`${grantor.url}/account`)
  expect((await held(ann))[1]).toContain('9 codes left')

  const page = await ann.press(await ann.visit(PAGE), 'Remove: Authenticator app')
  expect([outcomeOf(page), rowsOf(page, 'held')]).toEqual([expect.stringContaining('removed'), []])
  expect(isSignInPage(await other.open(`${grantor.url}/account`))).toBe(true)
  const active = tokens.map(async (token) => (await grantor.at().introspect(WEB_APP, token)).active)
  expect(await Promise.all(active)).toEqual([true, false])
  await noticed('removed from your account: Authenticator app')
})

test('a device secret ends with the factor behind it, though its app has given up its tokens', async () => {
  const browser = new AccountVisitor(grantor, { ...ANN })
  async function signedOutDevice() {
    const scope = 'openid offline_access device_sso'
    const tokens = await grantor.at().tokens({ client: MAIL, browser, scope })
    await grantor.at().post('revoke', MAIL, { token: tokens.refresh_token })
    return tokens.device_secret
  }
  await browser.visit()
  const withoutFactor = await signedOutDevice()
  await addTotp(browser)
  const secrets = [withoutFactor, await signedOutDevice()]
  const active = () => activity(grantor.at(), MAIL, ...secrets)

  expect(await active()).toEqual([true, true])
  await remove(browser, 'totp')
  expect(await active()).toEqual([true, false])
})

test('setting a factor up can be cancelled, which leads back without a new sign-in', async () => {
  const setup = await ann.press(await ann.visit(PAGE), 'value="totp"')
  expect(setup.text).toMatch(/value="restart">Cancel</)
  const page = await ann.press(setup, 'value="restart"', { action: 'restart' })
  expect([page.url, rowsOf(page, 'held')]).toEqual([grantor.url + PAGE, []])
})

test('after ten minutes, nothing changes before the password and a factor are shown again', async () => {
  await addTotp(bob)
  const page = await bob.visit(PAGE)
  grantor.advance('10m')

  expect(await bob.isSignedIn()).toBe(true)
  for (const marker of ['factors/remove', 'factors/add', 'recovery-codes']) {
    expect(isSignInPage(await bob.press(page, marker)), marker).toBe(true)
  }
  const halfway = await bob.signIn(await bob.open(grantor.url + PAGE), BOB)
  expect(isCodePage(halfway)).toBe(true)
  expect(isSignInPage(await bob.press(page, 'factors/remove'))).toBe(true)
  expect(await held(bob)).toHaveLength(2)
})

test('a factor of the config file is read-only', async () => {
  expect((await held(cleo))[0]).toMatch(/Only your administrator can change this one\.$/)
  const page = await remove(cleo, 'totp')
  expect(page.status).toBe(403)
  expect(await eventsOf(grantor, page)).toMatchObject([
    { eventType: 'user.mfa.factor.deactivate', outcome: { result: 'FAILURE' } },
  ])
})

test("another user's factor, or a recovery code, is not removed", async () => {
  for (const [browser, type] of [
    [cleo, 'totp'],
    [bob, 'recovery'],
  ]) {
    const page = await post(browser, 'remove', { factor: await factorId(bob, type) })
    expect([page.status, outcomeOf(page)]).toEqual([200, undefined])
  }
  expect((await held(bob))[1]).toContain('10 codes left')
})

test.each(['totp', 'recovery', 'nonsense'])(
  '%s cannot be added by a user who has an app',
  async (method) => {
    expect((await post(bob, 'add', { method })).status).toBe(403)
  },
)

test('there are no recovery codes without a factor', async () => {
  await ann.visit(PAGE)
  expect(grantor.logOf(await post(ann, 'recovery-codes')).cause).toContain('has no factor')
})

test('the last factor stays while an app that has access requires one', async () => {
  await grantor.at().tokens({ browser: bob, client: BANK })
  expect((await remove(bob, 'totp')).text).toContain('Bank requires a second step')

  await bob.press(await bob.visit(), 'value="bank"')
  expect(outcomeOf(await remove(bob, 'totp'))).toContain('removed')
})

test('the last factor stays where a group requires one, also when two are removed at once', async () => {
  await addTotp(cat)
  await addEmail(cat)
  await grantor.apply(config({ requiredFor: ['cat'] }))

  const answers = await Promise.all([remove(cat, 'totp'), remove(cat, 'email')])

  expect(answers.map(({ status }) => status).sort()).toEqual([200, 403])
  expect((await held(cat))[0]).toContain('Grantor requires a second step')
})

test('what is switched off neither counts as a way in nor can be made', async () => {
  await addTotp(dan)
  await addEmail(dan)
  await grantor.apply(config({ authenticators: ['totp'] }))

  expect((await remove(dan, 'totp')).text).toContain('the only one that works')
  expect(grantor.logOf(await post(dan, 'recovery-codes')).cause).toContain('switched off')
  expect(outcomeOf(await remove(dan, 'email'))).toContain('removed')
})
