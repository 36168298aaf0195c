import { expect, test } from 'vitest'
import { ADA, BEN } from '../../support/example.ts'
import { lastMessage, titleOf } from '../../support/factors.ts'
import { formOn, UserAgent } from '../../support/user-agent.ts'
import { enrolling, useFactorServer, walk } from '../../support/walk.ts'

const grantor = useFactorServer()
const NOT_SET_UP = 'This browser can’t approve sign-ins'

const approvals = (browser) => browser.open(`${grantor.url}/approvals`)
const numberOn = ({ page }) => /id="number"[^>]*>(\d+)/.exec(page.text)[1]
const poll = async (user) => (await user.browser.open(user.stepUrl({ poll: 1 }))).status

async function setUp(user, browser = new UserAgent()) {
  await (await walk(grantor, user, { ...enrolling('okta_verify'), browser })).submit()
  return browser
}

async function waiting(user) {
  const signIn = await walk(grantor, user)
  await signIn.send('push')
  return signIn
}

async function approve(phone, signIn) {
  return phone.submit(await approvals(phone), { decision: 'allow', code: numberOn(signIn) })
}

test('a push is approved on the enrolled browser, by the number that the sign-in shows', async () => {
  const phone = await setUp(ADA)
  const ada = await waiting(ADA)
  expect(lastMessage(grantor)).toMatchObject({ channel: 'push', link: `${grantor.url}/approvals` })
  expect(lastMessage(grantor).code).toBeUndefined()
  expect((await approvals(phone)).text).toContain('Printr')
  await ada.post({ method: 'push', code: numberOn(ada) })
  expect([await poll(ada), await ada.hasSession()]).toEqual([204, false])

  expect(titleOf(await approve(phone, ada))).toBe('Sign-in approved')
  expect(await poll(ada)).toBe(205)
  await ada.open()
  expect((await ada.claims()).amr).toEqual(['pwd', 'swk', 'mfa'])
})

test.each([
  ['Deny', { decision: 'deny' }, 'The user chose Deny.'],
  ['a wrong number', { decision: 'allow', code: '7' }, 'The user typed another number.'],
])('%s ends it for good', async (_name, answer, cause) => {
  const phone = await setUp(ADA)
  const ada = await waiting(ADA)
  const page = await approvals(phone)
  await phone.submit(page, answer)
  expect((await phone.submit(page, { decision: 'allow', code: numberOn(ada) })).status).toBe(400)

  await ada.open()
  expect(ada.problem).toBe('The sign-in was denied on your other browser.')
  expect(await ada.hasSession()).toBe(false)
  const denials = (await grantor.events()).filter((event) => JSON.stringify(event).includes(cause))
  expect(denials).toHaveLength(1)
})

test("neither a password, another user's browser nor a forged form approves", async () => {
  const [phone, bensPhone] = [await setUp(ADA), await setUp(BEN)]
  const [thief, ben] = [await waiting(ADA), await waiting(BEN)]
  const page = await approvals(phone)
  const answer = { decision: 'allow', code: numberOn(thief), prompt: formOn(page).fields.prompt }

  expect(titleOf(await approvals(thief.browser))).toBe(NOT_SET_UP)
  expect((await thief.browser.submit(page, answer)).status).toBe(403)
  expect((await bensPhone.submit(await approvals(bensPhone), answer)).status).toBe(400)
  expect((await phone.submit(page, { ...answer, token: 'guessed' })).status).toBe(403)
  expect((await phone.submit(page, { ...answer, prompt: '\0' })).status).toBe(400)
  expect([await poll(thief), await poll(ben)]).toEqual([204, 204])
})

test('only a request that still counts is listed', async () => {
  const phone = await setUp(ADA)
  const listed = async () => (await approvals(phone)).text.split('name="prompt"').length - 1
  const ada = await waiting(ADA)
  await ada.submit()
  expect(await listed()).toBe(1)

  grantor.advance('5m')
  expect([await listed(), await poll(ada)]).toEqual([0, 205])
  await ada.open()
  expect(ada.problem).toBe('The request was not answered in time. Send a new one.')

  await ada.submit()
  await ada.post({ action: 'restart' })
  expect(await listed()).toBe(0)
})

test('a cookie from before the setup is dead, and the browser goes on serving its other users', async () => {
  const shared = await setUp(BEN)
  const copy = new UserAgent()
  copy.cookies = new Map(shared.cookies)
  await setUp(ADA, shared)
  expect(titleOf(await approvals(copy))).toBe(NOT_SET_UP)

  expect(titleOf(await approve(shared, await waiting(BEN)))).toBe('Sign-in approved')
  const again = await walk(grantor, ADA, { ...enrolling('okta_verify'), browser: shared })
  await again.send('push')
  await approve(shared, again)
  await again.open()
  await again.submit()
  expect(again.page.params.code).toBeDefined()
  await waiting(ADA)
  expect((await approvals(shared)).text.match(/name="prompt"/g)).toHaveLength(1)
})
