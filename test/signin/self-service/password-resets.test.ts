import { beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { swapPasswordHash } from '../../../src/directory/user-passwords.ts'
import { findCredentials } from '../../../src/directory/users.ts'
import { dumpTables } from '../../support/dump.ts'
import { ADA, BEN, CLEO, WEB_APP } from '../../support/example.ts'
import { isCodePage, lastMessage, switchTo, titleOf, totpCode } from '../../support/factors.ts'
import { startGrantor, useGrantor } from '../../support/grantor.ts'
import {
  allMessages,
  askForLink,
  DEAD_LINK,
  linkOn,
  NEW_PASSWORD,
  shapeOf,
  signInPage,
} from '../../support/self-service.ts'
import { form, formOn, UserAgent } from '../../support/user-agent.ts'

const CHOOSE = 'Choose a new password'
const DAN = { login: 'dan@example.com', password: 'dan-test-password-1', otpEmail: true }

function config({ ben = {}, ...rest } = {}) {
  return {
    users: [
      ADA,
      { ...BEN, ...ben },
      { ...CLEO, otpEmail: true, otpPhone: '+1 415 555 0100' },
      DAN,
      { login: 'federated@example.com' },
      { login: 'suspended@example.com', status: 'suspended' },
      { login: 'unverified@example.com', emailVerified: false },
    ],
    clients: [{ ...WEB_APP, consent: undefined }],
    authorizationServers: [{ id: 'default', audience: 'api://a', signingAlgorithm: 'ES256' }],
    ...rest,
  }
}

const grantor = useGrantor(config(), { development: true })
// Past every cap.
beforeEach(() => grantor.advance('25h'))

const ask = (login, browser = new UserAgent()) => askForLink(grantor, 'Forgot', login, browser)
const follow = async ({ browser, link }) => browser.submit(await browser.open(link))
const hasSession = ({ cookies }) => [...cookies.keys()].some((name) => name.endsWith('sid'))

function applyForNow(changes) {
  onTestFinished(() => grantor.apply(config()))
  return grantor.apply(config(changes))
}

function postPassword(browser, page) {
  const body = form({ attempt: formOn(page).fields.attempt, password: NEW_PASSWORD })
  return browser.open(`${grantor.url}/signin/new-password`, { method: 'POST', body })
}

test('a reset ends what the old password began, signs nobody in, and returns to the app', async () => {
  const earlier = await grantor.at().authorize({ scope: 'openid offline_access' })
  const { refresh_token } = (await earlier.redeem()).body
  const spare = await ask(ADA.login)
  const asked = await ask('ADA')
  const { browser, link } = asked
  expect(asked.message).toMatchObject({
    to: ADA.login,
    purpose: 'password-reset',
    text: expect.stringContaining(link),
  })

  const weak = await browser.submit(await follow(asked), { password: 'short' })
  expect([weak.status, weak.text]).toEqual([400, expect.stringContaining('Use at least 15')])
  const signIn = await browser.submit(weak, { password: NEW_PASSWORD })
  expect(signIn.text).toContain('Your password has been changed')
  expect(hasSession(browser)).toBe(false)
  expect((await allMessages(grantor)).at(-1)).toMatchObject({ to: ADA.login, purpose: 'notice' })

  expect(titleOf(await signInPage(grantor, earlier.browser))).toBe('Sign in')
  const refreshed = await grantor
    .at()
    .post('token', WEB_APP, { grant_type: 'refresh_token', refresh_token })
  expect(refreshed.body.error).toBe('invalid_grant')
  for (const dead of [link, spare.link]) expect(titleOf(await browser.open(dead))).toBe(DEAD_LINK)

  await grantor.apply(config())
  expect((await browser.signIn(signIn, ADA)).status).toBe(400)
  const { params } = await browser.signIn(signIn, { ...ADA, password: NEW_PASSWORD })
  expect(params).toMatchObject({ state: 'waiting', code: expect.any(String) })

  const events = await grantor.events()
  expect(events.map(({ eventType }) => eventType)).toContain('user.account.reset_password')
  const kept = JSON.stringify([grantor.requests, events, await dumpTables(grantor.queries)])
  expect(kept).not.toContain(new URL(link).searchParams.get('token'))
  expect(kept).not.toContain(NEW_PASSWORD)
})

test('a link outlives a mail scanner, and in another browser leads to no app', async () => {
  const { link } = await ask(DAN.login)
  await follow({ browser: new UserAgent(), link })

  const browser = new UserAgent()
  const signIn = await browser.submit(await follow({ browser, link }), { password: NEW_PASSWORD })
  const sent = await browser.submit(
    await browser.signIn(signIn, { ...DAN, password: NEW_PASSWORD }),
  )
  expect((await browser.submit(sent, { code: lastMessage(grantor).code })).url).toBe(
    `${grantor.url}/`,
  )
})

test('of several who use one link at once, one succeeds', async () => {
  const { link } = await ask(DAN.login)
  const browsers = [new UserAgent(), new UserAgent(), new UserAgent()]
  const pages = await Promise.all(browsers.map((browser) => follow({ browser, link })))
  const replies = await Promise.all(
    browsers.map((browser, index) => postPassword(browser, pages[index])),
  )
  expect(replies.map(titleOf).sort()).toEqual(['Sign in', DEAD_LINK, DEAD_LINK])
})

test('a link that a change of password missed, by being issued at that moment, is dead', async () => {
  const { browser, link } = await ask(DAN.login)
  const { account } = await findCredentials(grantor.queries, DAN.login)
  const swap = (from, to) => swapPasswordHash(grantor.queries, account.id, from, to)
  const changed = await grantor.server.services.passwords.hash(NEW_PASSWORD)
  expect(titleOf(await browser.open(link))).not.toBe(DEAD_LINK)

  await swap(account.passwordHash, changed)
  onTestFinished(() => swap(changed, account.passwordHash))

  expect(titleOf(await browser.open(link))).toBe(DEAD_LINK)
})

test('wrong guesses do not keep out the user who has just reset', async () => {
  const asked = await ask(DAN.login)
  const { browser } = asked
  const page = await signInPage(grantor, browser)
  for (let tries = 0; tries < 5; tries++) await browser.signIn(page, { ...DAN, password: 'wrong' })
  const user = { ...DAN, password: NEW_PASSWORD }
  expect((await browser.signIn(page, user)).status).toBe(429)
  await postPassword(browser, await follow(asked))
  expect((await browser.signIn(page, user)).status).toBe(200)
})

describe('asking for a link', () => {
  test.each([
    ['nobody@example.com', undefined, 'No user has the login'],
    ['suspended@example.com', undefined, 'is suspended'],
    ['unverified@example.com', undefined, 'no verified email address'],
    ['federated@example.com', 'notice', 'has no password'],
  ])('%s gets the usual reply and no link', async (login, purpose, cause) => {
    const [known, other] = [await ask(BEN.login), await ask(login)]
    expect(shapeOf(other.page)).toEqual(shapeOf(known.page))
    expect([other.message?.purpose, other.link]).toEqual([purpose, undefined])
    expect(JSON.stringify((await grantor.events()).at(-1))).toContain(cause)
  })

  test('a mailbox gets three messages and then waits, which the reply does not show', async () => {
    const asked = [await ask('ben'), await ask(BEN.login), await ask('Ben'), await ask(BEN.login)]
    expect(asked.map(({ link }) => Boolean(link))).toEqual([true, true, true, false])
    expect(shapeOf(asked[3].page)).toEqual(shapeOf(asked[0].page))
    expect(titleOf(await follow(asked[0]))).toBe(CHOOSE)
    grantor.advance('30s')
    expect((await ask(BEN.login)).link).toBeDefined()
  })

  test('a source asks twenty times and then waits', async () => {
    const { browser, form: page } = await ask('nobody')
    for (let count = 2; count <= 20; count++) {
      expect((await browser.submit(page, { username: `nobody${count}` })).status).toBe(200)
    }
    const refused = await ask(BEN.login)
    expect([refused.page.status, refused.message]).toEqual([429, undefined])
  })

  test('headers do not change where the link leads', async () => {
    const browser = new UserAgent({
      'x-forwarded-host': 'other.test',
      'x-forwarded-proto': 'https',
    })
    expect(new URL((await ask(BEN.login, browser)).link).origin).toBe(grantor.url)
  })

  test('the page can be opened directly, and needs a username', async () => {
    const browser = new UserAgent()
    const page = await browser.open(`${grantor.url}/signin/forgot-password`)
    expect((await browser.submit(page, { username: ' ' })).status).toBe(400)
    expect((await browser.submit(page, { username: BEN.login })).status).toBe(200)
  })

  test('it is not offered without email', async () => {
    const plain = await startGrantor({ ...config(), users: [] })
    expect(linkOn(await signInPage(plain), 'Forgot')).toBeUndefined()
    expect((await new UserAgent().open(`${plain.url}/signin/forgot-password`)).status).toBe(404)
  })

  test('it is not offered when switched off', async () => {
    const { browser, form: page } = await ask(BEN.login)
    await applyForNow({ passwordReset: { enabled: false } })
    expect(linkOn(await signInPage(grantor), 'Forgot')).toBeUndefined()
    expect((await browser.submit(page, { username: BEN.login })).status).toBe(404)
  })
})

test('no form works from another browser or another site', async () => {
  const asked = await ask(BEN.login)
  const { browser, link } = asked
  for (const page of [asked.form, await browser.open(link), await follow(asked)]) {
    const fields = { username: BEN.login, password: NEW_PASSWORD }
    expect((await new UserAgent().submit(page, fields)).status).toBe(403)
    expect((await browser.submit(page, fields, { 'sec-fetch-site': 'cross-site' })).status).toBe(
      403,
    )
  }
})

async function changeAndUndo(ben) {
  await grantor.apply(config({ ben }))
  await grantor.apply(config())
}

test.each([
  ['30 minutes', () => grantor.advance('1m')],
  ['a change of password', () => applyForNow({ ben: { password: undefined } })],
  [
    'a change of address, even undone',
    () => changeAndUndo({ profile: { email: 'b@example.org' } }),
  ],
  ['a suspension, even lifted', () => changeAndUndo({ status: 'suspended' })],
  ['resets are switched off', () => applyForNow({ passwordReset: { enabled: false } })],
])('a link, and a reset begun with it, are dead after %s', async (_name, change) => {
  const asked = await ask(BEN.login)
  grantor.advance('29m')
  const page = await follow(asked)
  expect(titleOf(page)).toBe(CHOOSE)
  await change()
  expect(titleOf(await asked.browser.open(asked.link))).toBe(DEAD_LINK)
  expect(titleOf(await postPassword(asked.browser, page))).toBe(DEAD_LINK)
})

describe('a user with a factor other than email', () => {
  test('shows it before choosing a password, and is not signed in by that', async () => {
    const asked = await ask(CLEO.login)
    const { browser } = asked
    const step = await follow(asked)
    expect(isCodePage(step)).toBe(true)
    expect(grantor.logOf(await postPassword(browser, step)).cause).toContain('not a new password')
    const early = await browser.open(step.url.replace('/step', '/new-password'))
    expect(isCodePage(early)).toBe(true)
    const byEmail = await browser.submit(step, { method: 'email', action: 'send' })
    expect(grantor.logOf(byEmail).cause).toContain('not factor by email')
    expect((await browser.submit(step, { code: 'wrong' })).status).toBe(400)

    const choose = await browser.submit(step, { code: totpCode(grantor, CLEO.totpSecret) })
    expect([titleOf(choose), hasSession(browser)]).toEqual([CHOOSE, false])
    const signIn = await browser.submit(choose, { password: NEW_PASSWORD })
    const after = await browser.signIn(signIn, { ...CLEO, password: NEW_PASSWORD })
    expect([isCodePage(after), hasSession(browser)]).toEqual([true, false])
  })

  test('may choose among their factors', async () => {
    const asked = await ask(CLEO.login)
    const { browser } = asked
    const sent = await browser.submit(await switchTo(browser, await follow(asked), 'sms'))
    expect(titleOf(await browser.submit(sent, { code: lastMessage(grantor).code }))).toBe(CHOOSE)
  })

  test('cannot count the link as a factor of a sign-in', async () => {
    await applyForNow({ ben: { totpSecret: CLEO.totpSecret } })
    const asked = await ask(BEN.login)
    const { attempt } = formOn(await follow(asked)).fields
    const body = form({ attempt, username: BEN.login, password: BEN.password })
    const page = await asked.browser.open(`${grantor.url}/signin`, { method: 'POST', body })
    expect([isCodePage(page), hasSession(asked.browser)]).toEqual([true, false])
  })

  test('is refused when that factor is switched off', async () => {
    await applyForNow({ secondFactor: { authenticators: ['email'] } })
    expect(grantor.logOf(await follow(await ask(CLEO.login))).cause).toContain('switched off')
  })
})

describe('a mailbox that would give both factors', () => {
  const guarded = { secondFactor: { requiredForAdministrators: true } }
  const strict = { passwordReset: { requireNonEmailFactor: true } }

  test.each([
    [
      'an administrator who has yet to set a factor up, if so set',
      { ben: { admin: true }, ...guarded, ...strict },
    ],
    ['a user with codes by email, if so set', { ben: { otpEmail: true }, ...strict }],
    [
      'a user who has yet to set a factor up, if so set',
      { secondFactor: { requiredFor: ['Everyone'] }, ...strict },
    ],
  ])('does not reset the password of %s', async (_, changes) => {
    await applyForNow(changes)
    const asked = await ask(BEN.login)
    const refused = await follow(asked)
    expect(grantor.logOf(refused).cause).toContain('no factor besides email')

    const body = form({
      attempt: new URL(refused.url).searchParams.get('attempt'),
      password: NEW_PASSWORD,
    })
    const url = `${grantor.url}/signin/new-password`
    const forced = await asked.browser.open(url, { method: 'POST', body })
    expect(grantor.logOf(forced).cause).toContain('not a new password')
  })

  test.each([
    ['a user with codes by email, by default', { ben: { otpEmail: true }, ...guarded }],
    ['a user who needs no second factor, whatever is set', strict],
  ])('resets the password of %s', async (_, changes) => {
    await applyForNow(changes)
    expect(titleOf(await follow(await ask(BEN.login)))).toBe(CHOOSE)
  })

  test('resets a password together with a recovery code', async () => {
    const eve = { login: 'eve@example.com', password: 'eve-test-password-1' }
    await applyForNow({ users: [eve], secondFactor: { requiredFor: ['Everyone'] }, ...strict })
    const own = new UserAgent()
    const setup = await switchTo(
      own,
      await own.signIn(await signInPage(grantor, own), eve),
      'email',
    )
    const saved = await own.submit(await own.submit(setup), { code: lastMessage(grantor).code })
    const [, code] = /<code>(.+?)<\/code>/.exec(saved.text)

    const asked = await ask(eve.login)
    const step = await follow(asked)
    expect(isCodePage(step)).toBe(true)
    expect(titleOf(await asked.browser.submit(step, { code }))).toBe(CHOOSE)
  })
})

test('a sign-in that did not begin with a link cannot set a password', async () => {
  await applyForNow({ ben: { totpSecret: CLEO.totpSecret } })
  const flow = await grantor.at().authorize({ user: BEN })
  expect(grantor.logOf(await postPassword(flow.browser, flow)).cause).toContain(
    'not a new password',
  )
})
