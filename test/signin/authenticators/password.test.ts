import { createHook } from 'node:async_hooks'
import { hash } from '@node-rs/argon2'
import { beforeEach, expect, test } from 'vitest'
import { ADA, BEN, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { formOn, isSignInPage, UserAgent } from '../../support/user-agent.ts'

const ZOE = { login: 'zoé@example.com', password: ' pässword+&=% '.normalize('NFC') }
const WITHOUT_PASSWORD = { login: 'none@example.com' }
const grantor = useGrantor({
  users: [ADA, ZOE, WITHOUT_PASSWORD, { ...BEN, status: 'suspended' }],
  clients: [WEB_APP],
})

let browser
let page
beforeEach(async () => {
  browser = new UserAgent()
  page = await browser.open(grantor.at().authorizeUrl(WEB_APP))
})

test.each([
  { ...ADA, login: ' ADA@Example.com ' },
  ZOE,
  { login: ZOE.login.normalize('NFD'), password: ZOE.password.normalize('NFD') },
])('"$login" signs in, however the keyboard composed it', async (user) => {
  expect((await browser.signIn(page, user)).params).toHaveProperty('code')
})

test('a wrong password keeps the username, drops the password, and can be put right', async () => {
  const again = await browser.signIn(page, { ...ADA, password: ADA.password.toUpperCase() })

  expect(again.status).toBe(400)
  expect(formOn(again).fields).toMatchObject({ username: ADA.login, password: undefined })
  expect((await browser.signIn(again, ADA)).params).toHaveProperty('code')
})

test.each([{ login: '' }, { password: '' }])('%j is asked for', async (blank) => {
  const again = await browser.signIn(page, { ...ADA, ...blank })

  expect(isSignInPage(again)).toBe(true)
  expect(again.text).toContain('Enter your username and password.')
})

test.each([
  ['an unknown login', { login: 'nobody@example.com', password: 'wrong' }],
  ['the login __proto__', { login: '__proto__', password: 'wrong' }],
  ['a suspended user with the right password', BEN],
  ['a user without a password', { ...WITHOUT_PASSWORD, password: 'wrong' }],
  ['a password too long to hash', { ...ADA, password: 'x'.repeat(2000) }],
])('%s gets the very reply of a wrong password', async (_, user) => {
  const replyTo = async (guess) => {
    const { status, headers, text } = await browser.signIn(page, guess)
    const nonce = /nonce="([^"]+)"/.exec(text)[1]
    const varying = ['date', 'content-length', 'x-okta-request-id', 'x-rate-limit-remaining']
    const fixed = [...headers].filter(([name]) => !varying.includes(name))
    const reply = JSON.stringify([status, fixed, text])
    const [, challenge] = /challenge&quot;:&quot;([\w-]+)/.exec(text)
    return reply
      .replaceAll(nonce, 'NONCE')
      .replace(challenge, 'CHALLENGE')
      .replaceAll(guess.login, 'LOGIN')
  }
  grantor.advance('15m')

  const expected = await replyTo({ ...ZOE, password: 'wrong' })

  expect(expected).toContain('The username or password is not right.')
  expect(await replyTo(user)).toBe(expected)
})

/** The kinds of asynchronous task that `work` starts. An Argon2 hash is one, so no timing is needed. */
async function tasksOf(work) {
  const kinds = []
  const observer = createHook({ init: (_id, kind) => kinds.push(kind) }).enable()
  await work().finally(() => observer.disable())
  return kinds.filter((kind) => kind !== 'PROMISE')
}

test.each([
  ['a wrong password', { ...ADA, password: 'wrong' }],
  ['an unknown login', { login: 'nobody@example.com', password: 'wrong' }],
  ['a suspended user', BEN],
  ['a user without a password', { ...WITHOUT_PASSWORD, password: 'wrong' }],
])('%s costs one hash', async (_, user) => {
  const [hashing] = await tasksOf(() => hash('a sample', { memoryCost: 64 }))

  const tasks = await tasksOf(() => browser.signIn(page, user))

  expect(tasks.filter((kind) => kind === hashing)).toHaveLength(1)
})

test('a full hash queue turns a sign-in away, and serves those that waited', async () => {
  const { queue } = grantor.server.services.passwords
  let release
  const held = new Promise((resolve) => {
    release = resolve
  })
  const checks = Array.from({ length: 202 }, () => queue.run(() => held))

  const busy = await browser.signIn(page, ADA)
  release()
  await Promise.all(checks)

  expect(busy.status).toBe(503)
  expect(busy.headers.get('retry-after')).toBe('5')
  expect((await browser.signIn(busy, ADA)).params).toHaveProperty('code')
})
