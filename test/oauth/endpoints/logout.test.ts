import { decodeJwt, decodeProtectedHeader, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose'
import { beforeAll, describe, expect, test } from 'vitest'
import { ADA, BEN, SPA, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { form, formOn, UserAgent } from '../../support/user-agent.ts'

const HOME = 'https://app.test/bye'
const WITH_QUERY = 'https://app.test/bye?tenant=7'
const CLIENT = { ...WEB_APP, postLogoutRedirectUris: [HOME, WITH_QUERY] }
const INACTIVE = { ...CLIENT, id: 'retired', status: 'inactive' }
const STATE = 'a b+c&d=e#f%"<>'

const grantor = useGrantor({ users: [ADA, BEN], clients: [CLIENT, SPA, INACTIVE] })

async function signedIn(user = ADA) {
  const browser = new UserAgent()
  const tokens = await grantor.at().tokens({ browser, user, scope: 'openid offline_access' })
  const request = { id_token_hint: tokens.id_token, post_logout_redirect_uri: HOME, state: STATE }
  return { browser, tokens, request }
}

async function hasSession(browser) {
  const { params } = await browser.open(grantor.at().authorizeUrl(CLIENT, { prompt: 'none' }))
  return 'code' in params
}

const endpoint = () => `${grantor.at().base}/logout`
const byGet = (browser, request) => browser.open(`${endpoint()}?${form(request)}`)
const byPost = (browser, request) =>
  browser.open(endpoint(), { method: 'POST', body: form(request) })

/** The browser keeps its cookies out of such a POST, and sends them with the GET that follows. */
async function byCrossSitePost(browser, request, headers = { 'sec-fetch-site': 'cross-site' }) {
  const init = { method: 'POST', body: form(request), headers }
  const response = await new UserAgent().request(endpoint(), init)
  const location = response.headers.get('location')
  return location ? browser.open(new URL(location, grantor.url)) : response
}

describe.each([
  ['GET', byGet],
  ['POST', byPost],
  ["another site's POST", byCrossSitePost],
])('by %s', (_, logOut) => {
  test('a hint, even an expired one, ends the session and returns with state alone', async () => {
    const { browser, request } = await signedIn()
    const thief = Object.assign(new UserAgent(), { cookies: new Map(browser.cookies) })
    grantor.advance('90m')

    const { callback, params } = await logOut(browser, request)

    expect(callback.origin + callback.pathname).toBe(HOME)
    expect(params).toEqual({ state: STATE })
    expect([...browser.cookies.keys()].join()).not.toContain('sid')
    expect(await hasSession(thief)).toBe(false)
  })

  test('without a hint the user is asked, and then returned to the client that is named', async () => {
    const { browser, request } = await signedIn()

    const page = await logOut(browser, { ...request, id_token_hint: '', client_id: CLIENT.id })
    expect(page.text).toContain('Sign out?')
    expect(await hasSession(browser)).toBe(true)

    expect((await browser.submit(page)).params).toEqual({ state: STATE })
    expect(await hasSession(browser)).toBe(false)
  })

  test("with another user's hint the user is asked", async () => {
    const { request } = await signedIn(BEN)
    const { browser } = await signedIn(ADA)

    expect((await logOut(browser, request)).text).toContain('Sign out?')
    expect(await hasSession(browser)).toBe(true)
  })

  describe('a refusal', () => {
    let session
    beforeAll(async () => {
      session = await signedIn()
    })

    const claims = () => decodeJwt(session.tokens.id_token)
    async function signedByAnotherKey() {
      const header = decodeProtectedHeader(session.tokens.id_token)
      const { privateKey } = await generateKeyPair('ES256')
      return new SignJWT(claims()).setProtectedHeader({ ...header, alg: 'ES256' }).sign(privateKey)
    }
    function withAnotherSubject() {
      const [header, , signature] = session.tokens.id_token.split('.')
      const payload = Buffer.from(JSON.stringify({ ...claims(), sub: 'x' })).toString('base64url')
      return [header, payload, signature].join('.')
    }
    const ofOrgServer = async () =>
      (await grantor.at('org').tokens({ browser: session.browser })).id_token

    async function expectRefusal(changes, error) {
      const page = await logOut(session.browser, { ...session.request, ...changes })

      expect(page.status).toBe(400)
      expect(page.text).toContain(error)
      expect(await hasSession(session.browser)).toBe(true)
    }

    test.each([
      ['no JWT', () => 'nonsense'],
      ['unsigned', () => new UnsecuredJWT(claims()).encode()],
      ['signed by another key', signedByAnotherKey],
      ['altered', withAnotherSubject],
      ['an access token', () => session.tokens.access_token],
      ["another server's", ofOrgServer],
    ])('of a hint that is %s is a page, and the session stays', async (_, hint) => {
      await expectRefusal({ id_token_hint: await hint() }, 'invalid_token')
    })

    test.each([
      [
        'an unregistered URI',
        { post_logout_redirect_uri: 'https://other.test/' },
        'not registered',
      ],
      ['an added query', { post_logout_redirect_uri: `${HOME}?foo=bar` }, 'not registered'],
      ['a sign-in URI', { post_logout_redirect_uri: CLIENT.redirectUris[0] }, 'not registered'],
      ["a client that is not the hint's", { client_id: SPA.id }, 'another client'],
      ['an unknown client', { id_token_hint: '', client_id: 'nobody' }, 'invalid_client'],
      ['an inactive client', { id_token_hint: '', client_id: INACTIVE.id }, 'switched off'],
      ['a state too long to send back', { state: 'x'.repeat(4097) }, 'over 4096'],
    ])('of %s is a page, and the session stays', (_, changes, error) =>
      expectRefusal(changes, error),
    )
  })
})

test.each([
  [{ state: undefined }, HOME],
  [{ state: 's', post_logout_redirect_uri: WITH_QUERY }, `${WITH_QUERY}&state=s`],
])('without a session, %j only redirects to %s', async (changes, location) => {
  const { request } = await signedIn()

  const { status, headers } = await byGet(new UserAgent(), { ...request, ...changes })

  expect([status, headers.get('location')]).toEqual([302, location])
})

test('without a URI the signed-out page is shown; tokens and other browsers stay', async () => {
  const other = await signedIn()
  const { browser, tokens, request } = await signedIn()

  const page = await byGet(browser, { ...request, post_logout_redirect_uri: undefined })

  expect(page.text).toContain('You are signed out')
  expect(await hasSession(browser)).toBe(false)
  expect(await hasSession(other.browser)).toBe(true)
  expect((await grantor.at().refresh(CLIENT, tokens.refresh_token)).status).toBe(200)
})

test.each([{}, { state: STATE }, { post_logout_redirect_uri: HOME }])(
  'with only %j the user is asked, and stays here',
  async (request) => {
    const { browser } = await signedIn()

    const page = await browser.submit(await byGet(browser, request))

    expect(page.text).toContain('You are signed out')
    expect(await hasSession(browser)).toBe(false)
  },
)

test("another site's POST is known by its Origin alone, and puts no ID token in a URL", async () => {
  const { browser, request } = await signedIn()

  const end = await byCrossSitePost(browser, request, { origin: 'http://app.test' })

  expect(end.url).not.toContain(request.id_token_hint)
  expect(end.params).toEqual({ state: STATE })
  expect(await hasSession(browser)).toBe(false)
})

test('the link that follows such a POST vouches for nothing after an hour', async () => {
  const { request } = await signedIn()
  const { url } = await byCrossSitePost(new UserAgent(), request)
  grantor.advance('1h')
  const { browser } = await signedIn()

  const page = await browser.open(url)

  expect(page.text).toContain('Sign out?')
  expect((await browser.submit(page)).headers.has('location')).toBe(false)
})

describe('the confirmation form', () => {
  const ask = (browser) => byGet(browser, { client_id: CLIENT.id, post_logout_redirect_uri: HOME })

  test('returns to the app also when it is sent twice', async () => {
    const { browser } = await signedIn()
    const page = await ask(browser)

    await browser.submit(page)

    expect((await browser.submit(page)).callback.href).toBe(HOME)
  })

  test('signs nobody out when its token is put in a link', async () => {
    const { browser } = await signedIn()
    const { action, fields } = formOn(await ask(browser))

    await browser.open(`${action}?${form(fields)}`)

    expect(await hasSession(browser)).toBe(true)
  })

  test('still signs out after an hour', async () => {
    const { browser } = await signedIn()
    const page = await ask(browser)
    grantor.advance('90m')

    await browser.submit(page)

    expect(await hasSession(browser)).toBe(false)
  })
})
