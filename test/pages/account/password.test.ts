import { expect, test } from 'vitest'
import { AccountVisitor, outcomeOf, problemOf } from '../../support/account.ts'
import { activity } from '../../support/back-channel.ts'
import { WEB_APP } from '../../support/example.ts'
import { eventsOf, everythingKept } from '../../support/exchange.ts'
import { lastMessage } from '../../support/factors.ts'
import { useGrantor } from '../../support/grantor.ts'
import { UserAgent } from '../../support/user-agent.ts'

const OLD = 'walnut ferry compass'
const NEW = 'plum kettle orbit'
const [ANN, BOB, CAT, DAN] = ['ann', 'bob', 'cat', 'dan'].map((name) => {
  return { login: `${name}@example.com`, password: OLD }
})
const config = (first = ANN) => ({
  users: [first, BOB, CAT, DAN],
  clients: [WEB_APP],
  authorizationServers: [{ id: 'default', signingAlgorithm: 'ES256' }],
})
const grantor = useGrantor(config(), { development: true })

async function change(browser, fields = {}) {
  const page = await browser.visit('/account/password')
  return browser.submit(page, { current: OLD, password: NEW, ...fields })
}

async function signInWith({ login }, password, browser = new UserAgent()) {
  return browser.signIn(await browser.open(`${grantor.url}/account`), { login, password })
}

test('a new password ends all that the old one began, but for this browser', async () => {
  const [own, other] = [new AccountVisitor(grantor, ANN), new AccountVisitor(grantor, ANN)]
  const scope = 'openid offline_access'
  const tokens = await grantor.at().tokens({ browser: other, user: ANN, scope })
  await own.visit()
  const copy = new AccountVisitor(grantor, ANN)
  copy.cookies = new Map(own.cookies)

  expect(outcomeOf(await change(own))).toContain('Your password was changed')

  const signedIn = await Promise.all([own, other, copy].map((browser) => browser.isSignedIn()))
  expect(signedIn).toEqual([true, false, false])
  const { access_token, refresh_token } = tokens
  expect(await activity(grantor.at(), WEB_APP, access_token, refresh_token)).toEqual([false, false])
  expect((await signInWith(ANN, OLD)).status).toBe(400)
  await expect
    .poll(() => lastMessage(grantor))
    .toMatchObject({
      to: ANN.login,
      text: expect.stringContaining('Your password was changed'),
    })
  expect(await everythingKept(grantor)).not.toContain(NEW)
})

test('it survives the same config file, and gives way to a new password in the file', async () => {
  await grantor.apply(config())
  expect((await signInWith(ANN, NEW)).status).toBe(200)

  // The rules are not for the file's passwords.
  await grantor.apply(config({ ...ANN, password: 'password' }))
  expect((await signInWith(ANN, 'password')).status).toBe(200)
})

const bob = new AccountVisitor(grantor, BOB)

test.each([
  [{ current: 'not the password' }, 'Your current password is not right.'],
  [{ current: '' }, 'Enter your current password.'],
  [{ password: '' }, 'Use at least 15 characters.'],
  [{ password: 'passwordpassword' }, 'too common'],
  [{ password: 'bob@example.com!' }, 'too close to your name'],
  [{ password: OLD }, 'the password that you have now'],
  [{ username: CAT.login, current: 'wrong' }, 'Your current password is not right.'],
])('%j is refused', async (fields, problem) => {
  const page = await change(bob, fields)

  expect([page.status, problemOf(page)]).toEqual([400, expect.stringContaining(problem)])
  expect(await eventsOf(grantor, page)).toMatchObject([
    {
      eventType: 'user.account.update_password',
      actor: { alternateId: BOB.login },
      outcome: { result: 'FAILURE' },
    },
  ])
})

test('guesses of the current password count with those at sign-in', async () => {
  const cat = new AccountVisitor(grantor, CAT)
  for (let guess = 0; guess < 5; guess++) await change(cat, { current: 'not the password' })
  expect((await change(cat)).status).toBe(429)
  await cat.press(await cat.visit(), '/signout')
  expect((await signInWith(CAT, OLD, cat)).status).toBe(429)

  grantor.advance('30s')
  expect(outcomeOf(await change(cat))).toContain('Your password was changed')
})

test('of two changes at once, one holds', async () => {
  const browsers = [new AccountVisitor(grantor, DAN), new AccountVisitor(grantor, DAN)]
  const pages = await Promise.all(browsers.map((browser) => browser.visit('/account/password')))

  const answers = await Promise.all(
    browsers.map((browser, index) =>
      browser.submit(pages[index], { current: OLD, password: `${NEW} ${index}` }),
    ),
  )

  expect(answers.filter(outcomeOf)).toHaveLength(1)
  expect((await signInWith(DAN, `${NEW} ${answers.findIndex(outcomeOf)}`)).status).toBe(200)
})
