import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { ADA, BEN, SPA, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { pkce } from '../../support/issuer.ts'
import { formOn, isConsentPage, isSignInPage, UserAgent } from '../../support/user-agent.ts'

const SERVER = {
  id: 'shop',
  audience: 'api://shop',
  scopes: [{ name: 'buy', consent: 'required' }],
}
const CONFIG = { users: [ADA, BEN], clients: [WEB_APP, SPA], authorizationServers: [SERVER] }
const ALLOW = { decision: 'allow' }

const grantor = useGrantor(CONFIG)

const url = (parameters = {}) => grantor.at('shop').authorizeUrl(WEB_APP, parameters)

async function atConsentPage(browser) {
  const page = await browser.open(url({ scope: 'openid buy', prompt: 'consent', nonce: 'first' }))
  return browser.signIn(page, ADA)
}

describe('two tabs', () => {
  test.each([
    ['older', [0, 1]],
    ['newer', [1, 0]],
  ])('each end at their own callback when the %s finishes first', async (_, order) => {
    const browser = new UserAgent()
    const spaUrl = grantor.at().authorizeUrl(SPA, { state: 'newer', ...pkce().parameters })
    const tabs = [await browser.open(url({ state: 'older' })), await browser.open(spaUrl)]

    const ends = []
    for (const index of order) ends[index] = await browser.signIn(tabs[index], ADA)

    expect(ends.map(({ callback }) => callback.port)).toEqual(['8080', '5173'])
    expect(ends.map(({ params }) => params)).toEqual([
      { code: expect.any(String), state: 'older', iss: grantor.at('shop').issuer },
      { code: expect.any(String), state: 'newer', iss: grantor.at().issuer },
    ])
  })

  test("one user's consent page does not answer for the next user", async () => {
    const browser = new UserAgent()
    const adasPage = await atConsentPage(browser)
    await browser.signIn(await browser.open(url({ prompt: 'login' })), BEN)

    const next = await browser.submit(adasPage, ALLOW)

    expect(isConsentPage(next)).toBe(true)
    expect(next.text).toContain(BEN.login)
    expect((await browser.submit(next, ALLOW)).params).toHaveProperty('code')
  })
})

test('signing in again after Back ends at the callback with a new code', async () => {
  const browser = new UserAgent()
  const page = await browser.open(url())

  const first = await browser.signIn(page, ADA)
  const second = await browser.signIn(page, ADA)

  expect(second.params).toMatchObject({ code: expect.any(String), state: 'some-state' })
  expect(second.params.code).not.toBe(first.params.code)
})

test('fields that are added to the forms do not alter the request', async () => {
  const browser = new UserAgent()
  const added = {
    client_id: SPA.id,
    redirect_uri: SPA.redirectUris[0],
    scope: 'openid email',
    'scope:email': 'on',
    state: 'other',
    nonce: 'other',
  }
  const page = await browser.open(url({ scope: 'openid buy', prompt: 'consent', nonce: 'first' }))

  const credentials = { username: ADA.login, password: ADA.password }
  const consentPage = await browser.submit(page, { ...added, ...credentials })
  const { callback, params } = await browser.submit(consentPage, { ...added, ...ALLOW })
  const { body } = await grantor.at('shop').post('token', WEB_APP, {
    grant_type: 'authorization_code',
    code: params.code,
    redirect_uri: WEB_APP.redirectUris[0],
  })

  expect(callback.port).toBe('8080')
  expect(params.state).toBe('some-state')
  expect(body.scope).toBe('openid buy')
  expect(decodeJwt(body.id_token).nonce).toBe('first')
})

test('a sign-in link cannot be resumed in another browser, even a signed-in one', async () => {
  const { browser: other } = await grantor.at().authorize()
  const browser = new UserAgent()
  const { attempt } = formOn(await atConsentPage(browser)).fields
  const link = `${grantor.url}/signin/resume?attempt=${attempt}`

  expect((await other.open(link)).status).toBe(403)
  expect((await new UserAgent().open(link)).status).toBe(403)
  expect(isConsentPage(await browser.open(link))).toBe(true)
})

test('posting a consent does not stand in for signing in', async () => {
  const browser = new UserAgent()
  const { attempt } = formOn(await browser.open(url({ scope: 'openid buy' }))).fields
  const body = new URLSearchParams({ attempt, ...ALLOW })

  const next = await browser.open(`${grantor.url}/signin/consent`, { method: 'POST', body })

  expect(isSignInPage(next)).toBe(true)
})

test('a sign-in page lasts an hour', async () => {
  const browser = new UserAgent()
  const page = await browser.open(url())

  grantor.advance('59m')
  expect((await browser.signIn(page, ADA)).params).toHaveProperty('code')
  grantor.advance('1m')
  expect((await browser.signIn(page, ADA)).text).toContain('This sign-in has expired.')
})

describe('while the user reads the consent page', () => {
  async function allowAfter(change) {
    await grantor.apply(CONFIG)
    const browser = new UserAgent()
    const page = await atConsentPage(browser)
    await grantor.apply({ ...CONFIG, ...change })
    return { browser, next: await browser.submit(page, ALLOW) }
  }
  const withClient = (change) => ({ clients: [{ ...WEB_APP, ...change }] })
  const withServer = (change) => ({ authorizationServers: [{ ...SERVER, ...change }] })

  test('a change that does not touch them lets them go on', async () => {
    const { next } = await allowAfter(withClient({ name: 'Renamed' }))

    expect(next.params).toHaveProperty('code')
  })

  test('a suspension ends their session, and they cannot sign in again', async () => {
    const { browser, next } = await allowAfter({ users: [{ ...ADA, status: 'suspended' }] })

    expect(isSignInPage(next)).toBe(true)
    expect((await browser.signIn(next, ADA)).text).toContain('not right')
  })

  test.each([
    ['their assignment', withClient({ assignments: { users: [BEN.login] } }), 'access_denied'],
    ['the policy', withServer({ policies: [] }), 'access_denied'],
    ['the scope', withServer({ scopes: [] }), 'invalid_scope'],
  ])('the removal of %s is told to the client', async (_, change, error) => {
    expect((await allowAfter(change)).next.params.error).toBe(error)
  })

  test.each([
    ['the redirect URI', withClient({ redirectUris: ['https://new.test/cb'] }), 400],
    ['the client', { clients: [] }, 400],
    ['the server', { authorizationServers: [] }, 404],
  ])('the removal of %s gives a page', async (_, change, status) => {
    const { next } = await allowAfter(change)

    expect(next.status).toBe(status)
    expect(next.headers.has('location')).toBe(false)
  })
})
