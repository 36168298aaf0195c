import { join } from 'node:path'
import { decodeJwt, decodeProtectedHeader } from 'jose'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { authorityFile, useDevServer } from '../support/interop.ts'
import {
  BUILD_TIMEOUT,
  follow,
  interopProject,
  servedAt,
  useProgram,
} from '../support/other-languages.ts'
import { freePort } from '../support/ports.ts'
import { temporaryFolder } from '../support/storage.ts'
import { isSignInPage, send, UserAgent } from '../support/user-agent.ts'

const [WEBAPP, BY_HAND] = [
  `http://localhost:${await freePort()}`,
  `http://localhost:${await freePort()}`,
]
const { config, run } = interopProject('go')
const [ADA] = config.users
/** His tokens are so short-lived that the web app renews them before each call. */
const BEN = { login: 'ben@example.com', password: 'ben-test-password-1', groups: ['Brief'] }
const APP = servedAt(config.clients[0], WEBAPP, BY_HAND)
const OTHER_APP = { ...APP, id: 'other-app' }
const rules = [{ name: 'Brief', groups: ['Brief'], accessTokenLifetime: '5m' }, { name: 'Usual' }]

const dev = useDevServer({
  users: [ADA, BEN],
  clients: [APP, OTHER_APP],
  authorizationServers: [
    { ...config.authorizationServers[0], policies: [{ name: 'All apps', rules }] },
  ],
})
const built = temporaryFolder()
beforeAll(() => run('go', ['build', '-o', built.path, './...']), BUILD_TIMEOUT)
afterAll(built.remove)

function useGoProgram(name, url) {
  useProgram(/Listening/, () => ({
    file: join(built.path, name),
    env: {
      SSL_CERT_FILE: authorityFile,
      ISSUER: dev.at().issuer,
      CLIENT_ID: APP.id,
      CLIENT_SECRET: APP.secret,
      APP_URL: url,
    },
  }))
}

/** Goes as far as the redirect back to the app, after `edit` has had the authorization request. */
async function authorize(start, edit = (_query) => {}) {
  const browser = new UserAgent()
  const { callback: request } = await browser.open(start)
  edit(request.searchParams)
  const { callback } = await browser.signIn(await browser.open(request), ADA)
  return { browser, query: Object.fromEntries(request.searchParams), callback }
}

describe('the web app on x/oauth2 and go-oidc', () => {
  useGoProgram('webapp', WEBAPP)

  async function signIn(user = ADA) {
    const browser = new UserAgent()
    await follow(browser, browser.open(`${WEBAPP}/login`), user)
    return { browser, profile: async () => (await browser.open(`${WEBAPP}/profile`)).body }
  }
  const tokenIn = (profile) => profile.authorization.replace('Bearer ', '')
  const callApi = (token) =>
    send(`${WEBAPP}/api/claims`, { headers: { authorization: `Bearer ${token}` } })

  test('signs in with state, nonce and PKCE, and calls its API', async () => {
    const { browser, query, callback } = await authorize(`${WEBAPP}/login`)
    await browser.open(callback)
    const { body } = await browser.open(`${WEBAPP}/profile`)

    expect(query.code_challenge_method).toBe('S256')
    expect(callback.searchParams.get('state')).toBe(query.state)
    expect(body.name).toBe('Ada Example')
    expect(body.api).toMatchObject({
      aud: 'api://default',
      cid: APP.id,
      sub: ADA.login,
      nonce: query.nonce,
    })
  })

  test.each([
    ['state', "the state is not this browser's"],
    ['nonce', "the ID token's nonce is not this browser's"],
    ['code_challenge', 'oauth2: "invalid_grant" "PKCE verification failed'],
  ])('refuses a sign-in that was made with another %s', async (name, reason) => {
    const edit = (query) => query.set(name, 'x'.repeat(43))
    const { browser, callback } = await authorize(`${WEBAPP}/login`, edit)

    expect(await browser.open(callback)).toMatchObject({
      status: 400,
      text: expect.stringContaining(reason),
    })
  })

  test('keeps a token that has long to live', async () => {
    const { profile } = await signIn()

    expect((await profile()).api.jti).toBe((await profile()).api.jti)
  })

  test('refreshes by itself, through rotating refresh tokens, and keeps the nonce', async () => {
    const { profile } = await signIn(BEN)
    const calls = [await profile(), await profile(), await profile()]

    expect(new Set(calls.map(({ api }) => api.jti)).size).toBe(3)
    expect(new Set(calls.map(({ api }) => api.nonce)).size).toBe(1)
  })

  test('at logout, revokes its tokens and ends the session at the server', async () => {
    const { browser, profile } = await signIn()
    const token = tokenIn(await profile())
    expect(await dev.at().introspect(APP, token)).toMatchObject({ active: true })

    const page = await follow(browser, browser.submit(await browser.open(WEBAPP)))

    expect(page.url).toBe(`${WEBAPP}/`)
    expect(await dev.at().introspect(APP, token)).toEqual({ active: false })
    expect((await callApi(token)).status).toBe(401)
    expect(isSignInPage(await follow(browser, browser.open(`${WEBAPP}/login`)))).toBe(true)
  })

  describe("its API, behind Okta's verifier,", () => {
    let nonce
    beforeAll(async () => {
      nonce = (await (await signIn()).profile()).api.nonce
    })
    const tokensWith = (changes) =>
      dev.control('token-for', { user: ADA.login, client: APP.id, nonce, ...changes })

    test('takes a sound token', async () => {
      expect((await callApi((await tokensWith({})).accessToken)).status).toBe(200)
    })

    test.each([
      [{ flaw: 'wrong-audience' }, 'aud: '],
      [{ client: OTHER_APP.id }, 'cid: other-app does not match go-app'],
      [{ nonce: 'of-no-sign-in' }, 'the nonce is not'],
      [{ nonce: undefined }, 'the nonce is not'],
      [{ flaw: 'wrong-issuer' }, 'iss: '],
      [{ flaw: 'expired' }, 'the token is expired'],
      [{ flaw: 'wrong-signature' }, 'could not verify'],
      [{ flaw: 'unknown-key' }, 'could not decode'],
      [{ flaw: 'unsigned' }, 'token is not valid'],
    ])('refuses a token with %o', async (changes, reason) => {
      const response = await callApi((await tokensWith(changes)).accessToken)

      expect(response).toMatchObject({ status: 401, text: expect.stringContaining(reason) })
    })

    test('refuses an ID token', async () => {
      const response = await callApi((await tokensWith({})).idToken)

      expect(response).toMatchObject({ status: 401, text: expect.stringContaining('aud: go-app') })
    })

    test('takes tokens from before and after a key rotation, though it does not fetch keys again', async () => {
      const { accessToken: before } = await tokensWith({})
      await dev.control('rotate-keys')
      const { accessToken: after } = await tokensWith({})

      expect(decodeProtectedHeader(after).kid).not.toBe(decodeProtectedHeader(before).kid)
      expect((await callApi(before)).status).toBe(200)
      expect((await callApi(after)).body.jti).toBe(decodeJwt(after).jti)
    })
  })
})

describe('the app that makes its requests by hand', () => {
  useGoProgram('byhand', BY_HAND)

  test('redeems a code in the query of an empty POST, and POSTs to userinfo', async () => {
    const { browser, callback } = await authorize(BY_HAND)
    const { body } = await browser.open(callback)

    expect(body).toMatchObject({ name: 'Ada Example', email: ADA.login })
    expect(dev.command.stdout).not.toContain(callback.searchParams.get('code'))
  })

  test('is told why a code is refused', async () => {
    const { browser, callback } = await authorize(BY_HAND)
    callback.searchParams.set('code', 'never-issued')

    expect((await browser.open(callback)).text).toMatch(/400 Bad Request.*invalid_grant/)
  })

  test("has Okta's verifier refuse an ID token with another nonce", async () => {
    const { browser, callback } = await authorize(BY_HAND, (query) => query.set('nonce', 'other'))

    expect((await browser.open(callback)).text).toContain('nonce: other does not match')
  })
})
