import { join } from 'node:path'
import { decodeProtectedHeader } from 'jose'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { byId } from '../support/example.ts'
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

/** For a JVM that lives for seconds. */
const QUICK_START = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC']

const freeUrl = async () => `http://localhost:${await freePort()}`
const [API, ORG_API, LOGIN, PUBLIC_LOGIN] = await Promise.all(Array.from({ length: 4 }, freeUrl))

const { folder, config, run } = interopProject('spring')
const [ADA, BEN] = config.users
const API_CLIENT = byId(config.clients, 'spring-api')
const grantTypes = ['authorization_code', 'refresh_token']
const APP = { ...servedAt(byId(config.clients, 'spring-login'), LOGIN), grantTypes }
const PUBLIC_APP = { ...servedAt(APP, PUBLIC_LOGIN), id: 'public', type: 'spa', secret: undefined }

const dev = useDevServer({ ...config, clients: [API_CLIENT, APP, PUBLIC_APP] })
const trust = temporaryFolder()
const trustStore = join(trust.path, 'trust.p12')

beforeAll(async () => {
  await run('mvn', ['--batch-mode', '--quiet', 'package'], { MAVEN_OPTS: QUICK_START.join(' ') })
  const store = ['-keystore', trustStore, '-storepass', 'changeit']
  await run('keytool', ['-importcert', '-noprompt', '-file', authorityFile, ...store])
}, BUILD_TIMEOUT)
afterAll(trust.remove)

/** Runs a jar as its README does, as `client` of `server`. */
function useSpringApp(name, url, client, server = 'default') {
  useProgram(/Started \w+Application/, () => ({
    file: 'java',
    args: [
      ...QUICK_START,
      `-Djavax.net.ssl.trustStore=${trustStore}`,
      '-Djavax.net.ssl.trustStorePassword=changeit',
      ...['-jar', join(folder, name, 'target', `${name}.jar`)],
    ],
    env: {
      SERVER_PORT: new URL(url).port,
      OKTA_OAUTH2_ISSUER: dev.at(server).issuer,
      OKTA_OAUTH2_CLIENTID: client.id,
      OKTA_OAUTH2_CLIENTSECRET: client.secret,
    },
  }))
}

const scopes = ['openid', 'offline_access', 'notes:read', 'notes:write']
const tokensWith = (changes = {}) =>
  dev.control('token-for', { user: ADA.login, client: APP.id, scopes, ...changes })
const bearer = (token) => ({ authorization: `Bearer ${token}` })
const revoke = (token, server = 'default') => dev.at(server).post('revoke', APP, { token })

describe('the resource server', () => {
  useSpringApp('api', API, API_CLIENT)

  const get = (token, path = '/notes') => send(API + path, { headers: bearer(token) })
  const post = (token) =>
    send(`${API}/notes`, { method: 'POST', body: 'Hello', headers: bearer(token) })
  const statuses = async (token) => ({
    GET: (await get(token)).status,
    POST: (await post(token)).status,
  })

  test('finds the same user, scopes and groups locally and by introspection', async () => {
    const { accessToken } = await tokensWith()
    const authorities = ['Admin', 'Everyone', ...scopes.map((scope) => `SCOPE_${scope}`)].sort()

    expect((await get(accessToken, '/me')).body).toEqual({ name: ADA.login, authorities })
    expect((await post(accessToken)).body.author).toEqual({ name: ADA.login, authorities })
  })

  test.each(['accessToken', 'refreshToken'])(
    'after the %s is revoked, GET still passes and POST gets 401',
    async (kind) => {
      const tokens = await tokensWith()
      expect(await statuses(tokens.accessToken)).toEqual({ GET: 200, POST: 201 })

      await revoke(tokens[kind])

      expect(await statuses(tokens.accessToken)).toEqual({ GET: 200, POST: 401 })
    },
  )

  test("takes a service's own token", async () => {
    const { body } = await dev.at().clientCredentials(API_CLIENT, 'notes:read notes:write')

    expect(await statuses(body.access_token)).toEqual({ GET: 200, POST: 201 })
  })

  test.each([
    ['notes:read', { GET: 200, POST: 403 }],
    ['notes:write', { GET: 403, POST: 201 }],
  ])('with only %s, answers %o', async (scope, expected) => {
    expect(await statuses((await tokensWith({ scopes: [scope] })).accessToken)).toEqual(expected)
  })

  test.each([
    'expired',
    'not-yet-valid',
    'wrong-issuer',
    'wrong-audience',
    'wrong-signature',
    'unknown-key',
    'unsigned',
  ])('refuses a token that is flawed: %s', async (flaw) => {
    expect(await statuses((await tokensWith({ flaw })).accessToken)).toEqual({
      GET: 401,
      POST: 401,
    })
  })

  test.each(['idToken', 'refreshToken'])('refuses the %s', async (kind) => {
    expect(await statuses((await tokensWith())[kind])).toEqual({ GET: 401, POST: 401 })
  })

  test.each(['GET', 'POST'])('challenges a %s that has no token', async (method) => {
    const { status, headers } = await send(`${API}/notes`, { method })

    expect([status, headers.get('www-authenticate')]).toEqual([401, 'Bearer'])
  })

  test('takes tokens from before and after a key rotation', async () => {
    const { accessToken: before } = await tokensWith()
    await dev.control('rotate-keys')
    const { accessToken: after } = await tokensWith()

    expect(decodeProtectedHeader(after).kid).not.toBe(decodeProtectedHeader(before).kid)
    for (const token of [before, after])
      expect(await statuses(token)).toEqual({ GET: 200, POST: 201 })
  })
})

describe('the resource server, with the org server as its issuer,', () => {
  useSpringApp('api', ORG_API, API_CLIENT, 'org')

  test('introspects for GET too', async () => {
    const { accessToken } = await tokensWith({ server: 'org', scopes: ['openid'] })
    const me = () => send(`${ORG_API}/me`, { headers: bearer(accessToken) })
    expect((await me()).body).toEqual({ name: ADA.login, authorities: ['SCOPE_openid'] })

    await revoke(accessToken, 'org')

    expect((await me()).status).toBe(401)
  })
})

async function signIn(url, user) {
  const browser = new UserAgent()
  const profile = await follow(browser, browser.open(`${url}/profile`), user)
  return { browser, profile: profile.body }
}

describe('oauth2Login', () => {
  useSpringApp('login', LOGIN, APP)

  test('signs in, with claims from the ID token and from userinfo', async () => {
    const { profile } = await signIn(LOGIN, ADA)

    expect(profile).toMatchObject({ name: 'Ada Example', email: ADA.login, givenName: 'Ada' })
    expect(profile.authorities).toEqual(expect.arrayContaining(['Admin', 'SCOPE_profile']))
  })

  test.each([
    [ADA.login, 200, ADA],
    [BEN.login, 403, BEN],
  ])('the page for the group Admin answers %s with %i', async (_login, status, user) => {
    const { browser } = await signIn(LOGIN, user)

    expect((await browser.open(`${LOGIN}/admin`)).status).toBe(status)
  })

  test('logout ends the session at the server, and comes back', async () => {
    const { browser } = await signIn(LOGIN, ADA)
    const page = await follow(browser, browser.submit(await browser.open(LOGIN)))

    expect(page.url).toBe(`${LOGIN}/`)
    expect(isSignInPage(await follow(browser, browser.open(`${LOGIN}/profile`)))).toBe(true)
  })
})

describe('oauth2Login, with no secret and the org server as its issuer,', () => {
  useSpringApp('login', PUBLIC_LOGIN, PUBLIC_APP, 'org')

  test('signs in with PKCE', async () => {
    const { params } = await new UserAgent().open(`${PUBLIC_LOGIN}/oauth2/authorization/okta`)
    const { profile } = await signIn(PUBLIC_LOGIN, ADA)

    expect(params.code_challenge_method).toBe('S256')
    expect(profile).toMatchObject({ name: 'Ada Example', givenName: 'Ada' })
  })
})
