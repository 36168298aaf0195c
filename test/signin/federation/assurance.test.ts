import { expect, test } from 'vitest'
import { CLEO } from '../../support/example.ts'
import { isCodePage, totpCode } from '../../support/factors.ts'
import { useGrantor } from '../../support/grantor.ts'
import {
  APP,
  claimsAfter,
  pressProvider,
  signInWith,
  stranger,
  useMockProviders,
} from '../../support/social-provider.ts'
import { isSignInPage } from '../../support/user-agent.ts'

const DAN = { login: 'dan@example.com', totpSecret: CLEO.totpSecret }
const linkByEmail = ['example.com']
const mock = await useMockProviders(() => grantor.now())
const grantor = useGrantor({
  users: [DAN],
  clients: [APP],
  authorizationServers: [{ id: 'default', signingAlgorithm: 'ES256' }],
  secondFactor: { requiredFor: ['Guarded'], authenticators: ['totp'] },
  identityProviders: [
    mock.entry('usual', { linkByEmail }),
    mock.entry('strong', { linkByEmail, satisfiesMfa: true }),
    mock.entry('assumed', { assumeFresh: true }),
    mock.entry('guarded', { groups: { Guarded: true } }),
  ],
})

const secondsAgo = (seconds) => Math.floor(grantor.now() / 1000) - seconds
const asDan = () => Object.assign(mock, { user: stranger({ sub: 'dan', email: DAN.login }) })
const silently = (browser, parameters) =>
  browser.open(grantor.at().authorizeUrl(APP, { prompt: 'none', ...parameters }))

test("a user's second factor is asked for after the provider's word", async () => {
  asDan()
  const page = await signInWith(grantor, 'usual')
  expect((await silently(page.browser)).params.error).toBe('login_required')
  const done = await page.browser.submit(page, { code: totpCode(grantor, DAN.totpSecret) })
  expect(await claimsAfter(grantor, done)).toMatchObject({ amr: ['otp', 'mfa'], idp: 'usual' })
})

test('only a provider with satisfiesMfa counts as two factors, whatever its amr', async () => {
  const level = { acr_values: 'urn:okta:loa:2fa:any' }
  mock.claims = { amr: ['mfa'] }
  const weak = await signInWith(grantor, 'usual', level)
  expect(weak.params.error).toBe('unmet_authentication_requirements')
  asDan()
  const claims = await claimsAfter(grantor, await signInWith(grantor, 'strong', level))
  expect(claims).toMatchObject({ amr: ['mfa'], acr: level.acr_values })
})

test("auth_time is the provider's, even if that is longer ago than a session lasts", async () => {
  mock.claims = { auth_time: secondsAgo(400 * 86_400) }
  const page = await signInWith(grantor, 'usual')
  expect((await claimsAfter(grantor, page)).auth_time).toBe(mock.claims.auth_time)
  expect((await silently(page.browser, { max_age: 600 })).params.error).toBe('login_required')
})

test('an auth_time in the future counts as now', async () => {
  mock.claims = { auth_time: secondsAgo(-3600) }
  const claims = await claimsAfter(grantor, await signInWith(grantor, 'usual'))
  expect(claims.auth_time).toBe(secondsAgo(0))
})

test.each([
  [{ prompt: 'login' }, { prompt: 'login', max_age: '0' }, 0, 60],
  [{ max_age: 0 }, { prompt: 'login', max_age: '0' }, 0, 60],
  [{ max_age: 300 }, { max_age: '300' }, 290, 360],
])('%j is passed on, and the answer is held to it', async (parameters, sent, recent, old) => {
  for (const auth_time of [secondsAgo(old), undefined]) {
    mock.claims = { auth_time }
    expect((await signInWith(grantor, 'usual', parameters)).params.error).toBe('login_required')
  }
  mock.claims = { auth_time: secondsAgo(recent) }
  expect((await signInWith(grantor, 'usual', parameters)).params.code).toBeDefined()
  expect(mock.asked).toMatchObject(sent)
})

test.each([
  ['usual', 'login_required'],
  ['assumed', undefined],
])('a word without a time, from %s, meets max_age with the error %s', async (idp, error) => {
  mock.claims = { auth_time: undefined }
  const { browser } = await signInWith(grantor, idp)
  expect((await silently(browser)).params.code).toBeDefined()
  expect((await silently(browser, { max_age: 600 })).params.error).toBe(error)
})

test.each([3600, undefined])(
  'a sign-in %s seconds old sets up no factor, and a new one does',
  async (age) => {
    mock.claims = { auth_time: age && secondsAgo(age) }
    const { browser, ...page } = await signInWith(grantor, 'guarded')
    expect(isSignInPage(page)).toBe(true)
    expect((await pressProvider(browser, page, 'guarded')).params.error).toBe('login_required')
    expect(mock.asked.prompt).toBe('login')

    mock.claims = {}
    expect(isCodePage(await pressProvider(browser, page, 'guarded'))).toBe(true)
  },
)

test('a user without a password renews an old sign-in at their provider', async () => {
  grantor.advance('1m')
  asDan()
  mock.claims = { auth_time: secondsAgo(3600) }
  const { browser, ...page } = await signInWith(grantor, 'usual')
  await browser.submit(page, { code: totpCode(grantor, DAN.totpSecret) })

  const guarded = await browser.open(`${grantor.url}/account/factors`)
  expect(isSignInPage(guarded)).toBe(true)
  mock.claims = {}
  expect((await pressProvider(browser, guarded, 'usual')).url).toContain('/account')
})
