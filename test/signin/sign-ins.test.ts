import { decodeJwt } from 'jose'
import { beforeEach, expect, test } from 'vitest'
import { ADA, BEN, CLEO, example, WEB_APP } from '../support/example.ts'
import { isCodePage, lastMessage, switchTo, titleOf, totpCode } from '../support/factors.ts'
import { useGrantor } from '../support/grantor.ts'
import { UserAgent } from '../support/user-agent.ts'

const grantor = useGrantor(
  example((config) => {
    config.secondFactor = { requiredFor: ['Admin'] }
    config.users[2].otpPhone = '+1 415 555 0100'
  }),
  { development: true },
)

// A TOTP is good once.
beforeEach(() => grantor.advance('1m'))

async function claimsAfter(flow, page) {
  const { body } = await flow.redeem({ code: page.params.code })
  return decodeJwt(body.id_token)
}

test('a user who has a second factor gets no session before showing it', async () => {
  const flow = await grantor.at().authorize({ user: CLEO, acr_values: 'urn:okta:loa:2fa:any' })
  const { browser } = flow
  expect(isCodePage(flow)).toBe(true)
  const silent = await browser.open(grantor.at().authorizeUrl(WEB_APP, { prompt: 'none' }))
  expect(silent.params.error).toBe('login_required')

  const done = await browser.submit(flow, { code: totpCode(grantor, CLEO.totpSecret) })
  expect(await claimsAfter(flow, done)).toMatchObject({
    amr: ['pwd', 'otp', 'mfa'],
    acr: 'urn:okta:loa:2fa:any',
  })
})

test('another method can be chosen', async () => {
  const flow = await grantor.at().authorize({ user: CLEO })
  const { browser } = flow
  const sent = await browser.submit(await switchTo(browser, flow, 'sms'))
  expect(lastMessage(grantor)).toMatchObject({ channel: 'sms', to: '+14155550100' })

  const done = await browser.submit(sent, { code: lastMessage(grantor).code })
  expect((await claimsAfter(flow, done)).amr).toEqual(['pwd', 'sms', 'mfa'])
})

test('a user of whom a factor is required sets one up, and gets recovery codes', async () => {
  const flow = await grantor.at().authorize({ user: ADA })
  const { browser } = flow
  expect(titleOf(flow)).toBe('Add a second step')
  const setup = await switchTo(browser, flow, 'totp')
  const [, key] = /id="key">([^<]+)/.exec(setup.text)
  const codes = await browser.submit(setup, { code: totpCode(grantor, key) })
  expect(codes.text.match(/<code>/g)).toHaveLength(10)

  const done = await switchTo(browser, flow, 'totp')
  expect((await claimsAfter(flow, done)).amr).toEqual(['pwd', 'otp', 'mfa'])
})

test('a level that the user cannot reach is refused to the client', async () => {
  const browser = new UserAgent()
  const { params } = await grantor.at().authorize({ user: BEN, browser, acr_values: 'phr' })
  expect(params.error).toBe('unmet_authentication_requirements')
})
