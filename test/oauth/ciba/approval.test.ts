import { decodeJwt } from 'jose'
import { beforeEach, expect, test } from 'vitest'
import { outcome, quickExample } from '../../support/back-channel.ts'
import { answer, DESK, follow, startRequest } from '../../support/ciba.ts'
import { ADA, BEN, CLEO } from '../../support/example.ts'
import { isCodePage, lastMessage, titleOf, totpCode } from '../../support/factors.ts'
import { startGrantor, useGrantor } from '../../support/grantor.ts'
import { form, formOn, isConsentPage, isSignInPage, UserAgent } from '../../support/user-agent.ts'

const TWO_FACTORS = 'urn:okta:loa:2fa:any'
const config = quickExample((config) => {
  config.clients.push(DESK)
  config.users.push(CLEO)
})
const grantor = useGrantor(config, { development: true })
const ada = new UserAgent()

// The count of prompts lasts a day.
beforeEach(() => grantor.advance('1d'))

const linksOn = (page) =>
  [...page.text.matchAll(/href="(\/approvals\/request[^"]+)"/g)].map(
    ([, path]) => new URL(path, page.url).href,
  )

/** Posts to the consent form's address from any page of the same attempt. */
function postDecision(browser, page, fields) {
  const body = form({ attempt: formOn(page).fields.attempt, ...fields })
  return browser.open(`${grantor.url}/signin/consent`, { method: 'POST', body })
}

test('the user is told, sees who asks for what, and allows it', async () => {
  const binding_message = '<b>Pay</b> 20 €'
  const request = await startRequest(grantor, { scope: 'openid photos:read', binding_message })
  const message = lastMessage(grantor)
  expect(message).toMatchObject({ channel: 'push', purpose: 'approval', to: ADA.login })
  expect(message.text).toContain(request.link)
  expect(JSON.stringify(message)).not.toMatch(new RegExp(`Pay|${request.auth_req_id}`))

  const page = await follow(ada, request.link)
  for (const text of [DESK.name, 'See your photos', '&lt;b>Pay&lt;/b> 20 €']) {
    expect(page.text).toContain(text)
  }
  expect(outcome(await request.poll())).toBe('400 authorization_pending')

  expect(titleOf(await ada.submit(page, { decision: 'allow' }))).toBe('Request allowed')
  expect(titleOf(await ada.submit(page, { decision: 'deny' }))).toBe('Request allowed')
  expect((await request.poll()).body.scope).toBe('openid photos:read')
  const events = (await grantor.events()).filter(({ eventType }) => eventType.includes('ciba'))
  expect(events.slice(-2)).toMatchObject([
    { eventType: 'app.oauth2.as.ciba.request', actor: { id: DESK.id } },
    { eventType: 'app.oauth2.as.authorize.ciba', actor: { alternateId: ADA.login } },
  ])
})

test('an earlier approval spares no question, and a denial is final', async () => {
  await answer(ada, (await startRequest(grantor)).link, 'allow')
  const request = await startRequest(grantor)
  const page = await ada.open(request.link)

  expect(titleOf(await ada.submit(page, { decision: 'deny' }))).toBe('Request denied')
  expect(titleOf(await ada.submit(page, { decision: 'allow' }))).toBe('Request denied')
  expect(outcome(await request.poll())).toBe('400 access_denied')
})

test('nobody else can see, allow or deny it', async () => {
  const request = await startRequest(grantor, { binding_message: 'Call 4821' })
  const { question } = formOn(await follow(ada, request.link)).fields
  const other = new UserAgent()
  const decide = (page, decision) => postDecision(other, page, { decision, question })

  const signedOut = await other.open(request.link)
  expect(isSignInPage(await decide(signedOut, 'allow'))).toBe(true)
  expect((await decide(signedOut, 'deny')).status).toBe(403)
  expect((await other.signIn(signedOut, BEN)).status).toBe(403)
  expect((await decide(signedOut, 'allow')).status).toBe(403)

  const asBen = await other.open(request.link)
  expect(asBen.text).not.toContain('Call 4821')
  expect(isSignInPage(await decide(asBen, 'allow'))).toBe(true)
  expect((await decide(asBen, 'deny')).status).toBe(403)
  expect(linksOn(await other.open(`${grantor.url}/approvals`))).toEqual([])

  expect(outcome(await request.poll())).toBe('400 authorization_pending')
  await answer(ada, request.link, 'allow')
  expect(decodeJwt((await request.poll()).body.access_token).sub).toBe(ADA.login)
})

test('the second factor cannot be skipped, and the tokens tell the level', async () => {
  const request = await startRequest(grantor, { login_hint: CLEO.login, acr_values: TWO_FACTORS })
  const cleo = new UserAgent()
  const step = await follow(cleo, request.link, CLEO)
  expect(isCodePage(step)).toBe(true)
  expect((await postDecision(cleo, step, { decision: 'deny' })).status).toBe(403)

  const page = await cleo.submit(step, { code: totpCode(grantor, CLEO.totpSecret) })
  await cleo.submit(page, { decision: 'allow' })

  expect(decodeJwt((await request.poll()).body.id_token)).toMatchObject({
    acr: TWO_FACTORS,
    amr: ['pwd', 'otp', 'mfa'],
  })
})

test('a level that the user cannot reach ends the wait', async () => {
  const request = await startRequest(grantor, { acr_values: TWO_FACTORS })

  expect(isConsentPage(await follow(ada, request.link))).toBe(false)
  expect(outcome(await request.poll())).toBe('400 access_denied')
})

test('an answer that comes too late grants nothing', async () => {
  const request = await startRequest(grantor)
  const page = await follow(ada, request.link)
  grantor.advance('5m')

  const late = await ada.submit(page, { decision: 'allow' })
  expect(titleOf(late)).toBe('This request no longer waits')
  expect(outcome(await request.poll())).toBe('400 expired_token')
  expect(linksOn(await ada.open(`${grantor.url}/approvals`))).toEqual([])
})

test.each(['', '?id=unknown'])('the link %j leads to no request', async (query) => {
  const page = await ada.open(`${grantor.url}/approvals/request${query}`)

  expect([page.status, titleOf(page)]).toEqual([400, 'This request no longer waits'])
})

test('with no channel, it waits at /approvals for its user to sign in', async () => {
  const plain = await startGrantor(config)
  const request = await startRequest(plain)
  const browser = new UserAgent()
  const signedOut = await browser.open(`${plain.url}/approvals`)
  expect(linksOn(signedOut)).toEqual([])
  expect(signedOut.text).toContain('href="/approvals/signin"')

  const [link] = linksOn(await follow(browser, `${plain.url}/approvals/signin`))
  await answer(browser, link, 'allow')

  expect(outcome(await request.poll())).toBe('200')
  expect(linksOn(await browser.open(`${plain.url}/approvals`))).toEqual([])
})
