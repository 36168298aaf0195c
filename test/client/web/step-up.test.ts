import { expect, test } from 'vitest'
import { Browser, clientConfig, optionsFor, signedIn, startApp } from '../../support/client-app.ts'
import { startMockProvider } from '../../support/client-servers.ts'
import { ADA, CLEO } from '../../support/example.ts'
import { totpCode } from '../../support/factors.ts'
import { FRAMEWORKS, PATH } from '../../support/frameworks.ts'
import { useGrantor } from '../../support/grantor.ts'
import { form } from '../../support/user-agent.ts'
import { apiOf, startVerifier } from '../../support/verifier.ts'

const TWO_FACTORS = 'urn:okta:loa:2fa:any'
const grantor = useGrantor(
  clientConfig((config) => {
    config.users[0].totpSecret = CLEO.totpSecret
  }),
)

test("an API's challenge, taken to the login route, gives a token that passes", async () => {
  const { verifier } = await startVerifier(apiOf(grantor))
  const api = await FRAMEWORKS.fetch(verifier, { acr: TWO_FACTORS, maxAge: 60 }, () => 'paid')
  const browser = new Browser(await startApp(optionsFor(grantor)))
  const signIn = async (address) => {
    const step = await browser.signIn(await browser.open(address), ADA)
    return browser.submit(step, { code: totpCode(grantor, CLEO.totpSecret) })
  }
  const pay = async () => {
    const authorization = `Bearer ${(await browser.tokens()).accessToken}`
    return api(PATH, { headers: { authorization } })
  }
  await signIn('/login')
  grantor.advance('10m')

  const challenge = (await pay()).headers.get('www-authenticate')
  const [, acr_values, max_age] = /acr_values="(.+)", max_age="(.+)"/.exec(challenge)
  const page = await signIn(`/login?${form({ acr_values, max_age, returnTo: '/private' })}`)

  expect(page.url).toMatch(/\/private$/)
  expect(page.body.user.acr).toBe(TWO_FACTORS)
  expect(await (await pay()).text()).toBe('paid')
})

test.each([
  [{}, 'max_age=0&acr_values=a++b', { max_age: '0', acr_values: 'a b' }],
  [{}, 'max_age=&acr_values=&prompt=none', {}],
  [{ max_age: '60' }, 'max_age=600', { max_age: '60' }],
  [{ max_age: '600' }, 'max_age=60', { max_age: '60' }],
  [{ acr_values: 'a b' }, 'acr_values=b', { acr_values: 'b' }],
  [{ acr_values: 'a b' }, 'acr_values=+', { acr_values: 'a b' }],
  [{ acr_values: 'a b' }, 'acr_values=b+c', 'invalid_login'],
  [{}, 'max_age=soon', 'invalid_login'],
  [{}, `acr_values=${'a'.repeat(201)}`, 'invalid_login'],
])('with the parameters %j, the link ?%s gives %j', async (parameters, query, expected) => {
  const app = await startApp({ ...optionsFor(grantor), parameters })

  const { location } = await new Browser(app).request(`/login?${query}`)

  const sent = [...(location?.searchParams ?? [])].filter(([name]) =>
    /^(acr|max|prompt)/.test(name),
  )
  expect(app.errors[0]?.code ?? Object.fromEntries(sent)).toEqual(expected)
})

test.each(['acr_values=high', 'max_age=60'])(
  'a provider that ignores %s gives no new session',
  async (query) => {
    const provider = await startMockProvider()
    const now = Math.floor(provider.time / 1000)
    Object.assign(provider.claims, { acr: 'low', auth_time: now - 600 })
    const { app, browser } = await signedIn(provider.options)

    provider.claims.name = 'Stepped up'
    await browser.enter(`/login?${query}`)
    expect(app.errors.map(({ code }) => code)).toEqual(['invalid_response'])
    expect((await browser.user()).name).not.toBe('Stepped up')

    Object.assign(provider.claims, { acr: 'high', auth_time: now })
    expect((await browser.enter(`/login?${query}`)).body.user.name).toBe('Stepped up')
  },
)

test('the longest acr_values still fit in the cookie', async () => {
  const provider = await startMockProvider()
  provider.claims.acr = crypto.getRandomValues(Buffer.alloc(150)).toString('base64url')
  const browser = new Browser(await startApp(provider.options))

  const page = await browser.enter(`/login?acr_values=${provider.claims.acr}`)

  expect(page.body.user.acr).toBe(provider.claims.acr)
})
