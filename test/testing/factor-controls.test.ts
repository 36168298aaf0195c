import { decodeJwt } from 'jose'
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest'
import { startTestServer } from '../../src/testing/index.ts'
import { ADA, BEN, CLEO, WEB_APP } from '../support/example.ts'
import { isCodePage } from '../support/factors.ts'
import { Issuer } from '../support/issuer.ts'
import { NEW_PASSWORD } from '../support/self-service.ts'
import { UserAgent } from '../support/user-agent.ts'

const TWO = 'urn:okta:loa:2fa:any'
const BANK = { ...WEB_APP, id: 'bank', requireSecondFactor: true }
const DORA = { login: 'dora@example.com', otpPhone: '+14155550100' }
const CONFIG = {
  users: [{ login: ADA.login, groups: ['Admin'] }, BEN, CLEO, DORA],
  clients: [WEB_APP, BANK],
  registration: { enabled: true },
  secondFactor: { requiredFor: ['Admin'] },
  authorizationServers: [{ id: 'default', signingAlgorithm: 'ES256' }],
}

let server
let issuer

beforeAll(async () => {
  server = await startTestServer({ config: CONFIG })
  issuer = new Issuer(server.url)
})
afterAll(() => server.close())

async function browserWith(order) {
  const { name, value } = await server.cookieFor(order)
  const browser = new UserAgent()
  browser.cookies.set(name, value)
  return browser
}

const signIn = (user) => issuer.authorize({ user, scope: 'openid' })

/** Opens the page that sets up a factor for Ben, and sends its form. */
async function enroll(word) {
  const asked = { scope: 'openid', prompt: 'enroll_authenticator', enroll_amr_values: word }
  const flow = await issuer.authorize({ user: BEN, ...asked })
  return { browser: flow.browser, page: await flow.browser.submit(flow) }
}

test.each([
  ['has none', BEN, WEB_APP, undefined, ['pwd']],
  ['has an app', CLEO, WEB_APP, undefined, ['pwd', 'otp', 'mfa']],
  ['has a phone', DORA, WEB_APP, TWO, ['pwd', 'sms', 'mfa']],
  ['needs one by group', ADA, WEB_APP, TWO, ['pwd', 'otp', 'mfa']],
  ['needs one at this app', BEN, BANK, undefined, ['pwd', 'otp', 'mfa']],
  ['has none, where that will do', BEN, WEB_APP, `${TWO}:ifpossible`, ['pwd']],
])('tokens and a cookie for a user who %s say the same', async (_, user, client, acr, amr) => {
  const order = { user: user.login, client: client.id, acr }
  const { idToken, accessToken } = await server.tokenFor(order)
  const browser = await browserWith(order)
  const silent = { scope: 'openid', prompt: 'none', acr_values: acr }
  const { body } = await (await issuer.authorize({ browser, client, ...silent })).redeem()

  for (const token of [idToken, body.id_token]) expect(decodeJwt(token).amr).toEqual(amr)
  for (const token of [accessToken, body.access_token]) expect(decodeJwt(token).acr).toBe(acr)
})

test.each([
  [BEN, TWO, 'unmet_authentication_requirements'],
  [CLEO, 'phr', 'unmet_authentication_requirements'],
  [ADA, 'phr', 'unmet_authentication_requirements'],
  [CLEO, '2fa', 'acr'],
])('a level out of reach is refused: %#', async ({ login }, acr, message) => {
  const order = { user: login, client: WEB_APP.id, acr }

  await expect(server.tokenFor(order)).rejects.toThrow(message)
  await expect(server.cookieFor(order)).rejects.toThrow(message)
})

test('a level needs a user', async () => {
  await expect(server.tokenFor({ client: WEB_APP.id, acr: TWO })).rejects.toThrow('Give user too')
})

test('a TOTP is good once each time that it is asked for', async () => {
  await server.advanceClock('1h')
  const flows = [await signIn(CLEO), await signIn(CLEO)]
  const answer = (flow, code) => flow.browser.submit(flow, { code })
  await expect(server.totpFor({ user: BEN.login })).rejects.toThrow('has no authenticator app')
  const code = await server.totpFor({ user: CLEO.login })
  expect((await answer(flows[0], code)).params.code).toBeDefined()
  expect((await answer(flows[1], code)).text).toContain('has been used')

  const again = await server.totpFor({ user: CLEO.login })
  expect((await answer(flows[1], again)).params.code).toBeDefined()
})

describe('with what users do', () => {
  afterEach(() => server.reset())

  test('a code is read from the outbox, and a reset forgets both it and the factor', async () => {
    const { browser, page } = await enroll('email')
    const [message] = await server.readOutbox({ to: BEN.login.toUpperCase() })
    expect(message).toMatchObject({ channel: 'email', purpose: 'code', to: BEN.login })
    expect(await server.readOutbox({ to: ADA.login })).toEqual([])
    await browser.submit(page, { code: message.code })
    expect((await server.readOutbox()).map(({ purpose }) => purpose)).toEqual(['code', 'notice'])
    expect((await signIn(BEN)).params).toBeUndefined()

    await server.reset()

    expect(await server.readOutbox()).toEqual([])
    expect((await signIn(BEN)).params.code).toBeDefined()
    expect(isCodePage(await signIn(CLEO))).toBe(true)
  })

  test('an address that has registered is free again after a reset', async () => {
    const noor = { user: 'noor@example.com', client: WEB_APP.id }
    for (const firstName of ['First', 'Second']) {
      await expect(server.tokenFor(noor)).rejects.toThrow('There is no user')
      const browser = new UserAgent()
      const form = await browser.open(`${server.url}/signin/register`)
      await browser.submit(form, { username: noor.user })
      const [{ link }] = await server.readOutbox({ to: noor.user })
      const details = { firstName, lastName: 'Example', password: NEW_PASSWORD }
      await browser.submit(await browser.open(link), details)
      await expect(server.tokenFor(noor)).resolves.toBeDefined()
      await server.reset()
    }
  })

  test('a push is denied, and the next approved', async () => {
    const ben = { user: BEN.login }
    await expect(server.approvePush(ben)).rejects.toThrow('has set up no browser')
    await enroll('okta_verify')
    await expect(server.denyPush(ben)).rejects.toThrow('No push waits')
    const flow = await signIn(BEN)
    const { browser } = flow

    const first = await browser.submit(flow)
    await server.denyPush(ben)
    expect((await browser.open(first.url)).text).toContain('was denied')

    const second = await browser.submit(flow)
    await server.approvePush(ben)
    expect((await browser.open(second.url)).params.code).toBeDefined()
  })
})
