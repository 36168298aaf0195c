import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { passwordGrant } from '../support/authn.ts'
import { outcome } from '../support/back-channel.ts'
import { enterCode, startDevice } from '../support/device.ts'
import { ADA, BEN, byId, CLEO, SPA, WEB_APP } from '../support/example.ts'
import { expectRefusal, serviceClient } from '../support/exchange.ts'
import { totpCode } from '../support/factors.ts'
import { assertionXml, PARTNER, SAML_BEARER, signed, tradeSaml } from '../support/saml-provider.ts'
import { issuerKey, JWT_BEARER, tradeJwt } from '../support/trusted-issuer.ts'
import { UserAgent } from '../support/user-agent.ts'
import { factorExample, useFactorServer, walk } from '../support/walk.ts'

const grantor = useFactorServer()
const key = await issuerKey()
const GATEWAY = serviceClient('gateway', [JWT_BEARER, SAML_BEARER])
const OFFLINE = { scope: 'openid offline_access' }
const CHOOSE = 'Add a second step'

function configure({ requiredAt, satisfiesMfa, ...secondFactor } = {}) {
  const allow = [{ client: GATEWAY.id, loginClaim: 'sub', claims: { sub: '*@example.com' } }]
  const config = factorExample()
  config.clients.push(GATEWAY)
  if (requiredAt) byId(config.clients, requiredAt.id).requireSecondFactor = true
  return grantor.apply({
    ...config,
    secondFactor,
    trustedIssuers: [{ name: 'hr', issuer: 'hr', jwks: key.jwks, allow, satisfiesMfa }],
    identityProviders: [{ ...PARTNER, satisfiesMfa }],
  })
}

test('required of everyone, a factor is set up at sign-in, from those that are switched on', async () => {
  await configure({ requiredFor: ['Everyone'], authenticators: ['totp', 'email'] })
  const ben = await walk(grantor, BEN)
  expect([ben.title, ben.otherWays]).toEqual([CHOOSE, ['totp', 'email']])
  expect((await ben.post({ method: 'push' })).status).toBe(400)
  expect(await ben.hasSession()).toBe(false)

  await ben.open('totp')
  await ben.enterTotp(ben.totpKey)
  expect((await ben.claims()).amr).toEqual(['pwd', 'otp', 'mfa'])
})

test("required of a group, it is asked of its members alone, and ends their older tokens' refresh", async () => {
  await configure()
  const [ada, ben] = [await walk(grantor, ADA, OFFLINE), await walk(grantor, BEN, OFFLINE)]
  const [adas, bens] = [await ada.tokens(), await ben.tokens()]
  await configure({ requiredFor: ['admin'] })

  const refresh = ({ refresh_token }) => grantor.at().refresh(WEB_APP, refresh_token)
  expectRefusal(grantor, await refresh(adas), '400 invalid_grant', 'Two factors are required')
  expect(outcome(await refresh(bens))).toBe('200')
  expect((await passwordGrant(grantor.at(), ADA)).body.access_token).toBeUndefined()
  expect(outcome(await passwordGrant(grantor.at(), BEN))).toBe('200')

  const again = await walk(grantor, ADA, { ...OFFLINE, browser: ada.browser })
  expect(again.title).toBe(CHOOSE)
  await again.open('totp')
  await again.enterTotp(again.totpKey)
  await again.open()
  expect(outcome(await refresh(await again.tokens()))).toBe('200')
})

test('required at an app, it is asked there alone, and an old session must sign in first', async () => {
  await configure({ requiredAt: SPA })
  const { browser, page } = await walk(grantor, BEN)
  expect(page.params.code).toBeDefined()
  const implicit = { response_type: 'id_token', nonce: 'n', prompt: 'none' }
  const silent = await browser.open(grantor.at().authorizeUrl(SPA, implicit))
  expect(silent.callback.hash).toContain('error=login_required')
  expect((await walk(grantor, BEN, { browser, client: SPA })).title).toBe(CHOOSE)

  grantor.advance('10m')
  const wrongPassword = { ...BEN, password: 'not known' }
  const thief = await walk(grantor, wrongPassword, { browser, client: SPA })
  await thief.post({ method: 'push' })
  expect([thief.page.status, thief.title]).toEqual([400, 'Sign in'])
})

test('where none can be set up, nobody of whom one is required gets in', async () => {
  await configure({ requiredFor: ['Everyone'], authenticators: ['recovery'] })
  const ben = await walk(grantor, BEN)
  expect(ben.cause).toBe('A second factor is required, and none can be set up.')
  expect(await ben.hasSession()).toBe(false)
})

test('a device is approved only after the second factor', async () => {
  await configure({ requiredAt: { id: 'tv' } })
  const device = await startDevice(grantor.at())
  const enter = (browser, user) =>
    enterCode(browser, device.verification_uri, device.user_code, user)
  expect((await enter((await walk(grantor, BEN)).browser, BEN)).text).toContain(CHOOSE)

  const browser = new UserAgent()
  const code = totpCode(grantor, CLEO.totpSecret)
  const question = await browser.submit(await enter(browser, CLEO), { code })
  await browser.submit(question, { decision: 'allow' })
  expect(decodeJwt((await device.poll()).body.id_token).amr).toEqual(['pwd', 'otp', 'mfa'])
})

const asJwt = ({ login }) =>
  tradeJwt(grantor.at(), GATEWAY, key.sign(grantor, { iss: 'hr', sub: login }), { scope: 'openid' })
const asSaml = async ({ login }) =>
  tradeSaml(grantor.at(), GATEWAY, await signed(assertionXml(grantor, { login })), {
    scope: 'openid',
  })

test("an assertion passes over no second factor, unless its issuer's word counts as two", async () => {
  await configure({ requiredFor: ['Admin'] })
  for (const trade of [asJwt, asSaml]) {
    expectRefusal(grantor, await trade(CLEO), '400 invalid_grant', 'has a second factor')
    expectRefusal(grantor, await trade(ADA), '400 invalid_grant', 'Two factors are required')
    expect(decodeJwt((await trade(BEN)).body.id_token).amr).toEqual([])
  }

  await configure({ requiredFor: ['Admin'], satisfiesMfa: true })
  for (const response of [await asJwt(CLEO), await asSaml(CLEO), await asJwt(ADA)]) {
    expect(decodeJwt(response.body.id_token).amr).toEqual(['mfa'])
  }
})
