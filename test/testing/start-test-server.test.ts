import { createRemoteJWKSet, decodeJwt, decodeProtectedHeader, jwtVerify } from 'jose'
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { startTestServer } from '../../src/testing/index.ts'
import { ADA, BEN, CLEO, EXAMPLE_FILE, SERVICE, WEB_APP } from '../support/example.ts'
import { Issuer } from '../support/issuer.ts'
import { isConsentPage, isSignInPage, send, UserAgent } from '../support/user-agent.ts'

let server
let issuer

beforeAll(async () => {
  server = await startTestServer({ config: EXAMPLE_FILE })
  issuer = new Issuer(server.url)
})
beforeEach(() => server.reset())
afterAll(() => server.close())

const asAda = { user: ADA.login, client: WEB_APP.id }
const asService = { client: SERVICE.id, scopes: ['weather:read'] }
const isActive = async (token) => (await issuer.introspect(WEB_APP, token)).active

function verify(token, audience = 'api://default') {
  const keys = createRemoteJWKSet(new URL(`${server.issuer}/v1/keys`))
  return jwtVerify(token, keys, {
    issuer: server.issuer,
    audience,
    algorithms: ['RS256'],
    clockTolerance: 300,
  })
}

async function browserOf(user) {
  const browser = new UserAgent()
  const { name, value } = await server.cookieFor({ user: user.login })
  browser.cookies.set(name, value)
  return browser
}

describe('starting', () => {
  test('several run at once, each with its own port, data and keys', async () => {
    const clients = [{ id: 'only', type: 'service', secret: 'only-test-secret-0123456789' }]
    const authorizationServers = [{ id: 'default', scopes: [{ name: 'read', default: true }] }]
    const [fromObject, demo] = await Promise.all([
      startTestServer({ config: { clients, authorizationServers } }),
      startTestServer(),
    ])
    onTestFinished(() => Promise.all([fromObject.close(), demo.close()]))

    const { accessToken, scopes } = await fromObject.tokenFor({ client: 'only' })
    expect(scopes).toEqual(['read'])
    expect(decodeJwt(accessToken).iss).toBe(`${fromObject.url}/oauth2/default`)
    expect(await isActive(accessToken)).toBe(false)
    expect(new Set([server.url, fromObject.url, demo.url]).size).toBe(3)
    const others = await Promise.all([server, demo].map((other) => other.tokenFor(asService)))
    const tokens = [accessToken, ...others.map((other) => other.accessToken)]
    expect(new Set(tokens.map((token) => decodeProtectedHeader(token).kid)).size).toBe(3)
    await expect(demo.tokenFor(asService)).resolves.toMatchObject({ expiresIn: 3600 })
    await expect(demo.tokenFor({ client: 'only' })).rejects.toThrow('There is no client "only"')
  })

  test.each([
    [{ config: { user: [] } }, 'Did you mean "users"?'],
    [{ confg: EXAMPLE_FILE }, 'Did you mean "config"?'],
    [{ port: -1 }, 'port: '],
    ['grantor.yaml', 'startTestServer: '],
  ])('the mistake in %j is named', async (options, message) => {
    await expect(startTestServer(options)).rejects.toThrow(message)
  })

  test('closing frees the port, even with a slow call waiting, and can be repeated', async () => {
    const other = await startTestServer({ config: {} })
    await other.failNext({ delayMs: 60_000 })
    // Whichever comes first is kept waiting, and is known to be once the other has its answer.
    const calls = [1, 2].map(() => send(`${other.url}/.well-known/openid-configuration`))
    await Promise.race(calls)
    await Promise.all([other.close(), other.close()])

    expect((await Promise.all(calls)).map((answer) => answer.status)).toEqual([200, 200])
    await expect(fetch(other.url)).rejects.toThrow()
    await expect(other.reset()).rejects.toThrow('closed')
  })

  test('the controls are not offered over HTTP', async () => {
    expect((await send(`${server.url}/dev/controls/reset`, { method: 'POST' })).status).toBe(404)
  })
})

describe('tokenFor', () => {
  test("gives a user's tokens, which work at every endpoint", async () => {
    const scopes = ['openid', 'groups', 'photos:read', 'offline_access']
    const tokens = await server.tokenFor({ ...asAda, scopes, nonce: 'n-1' })

    const access = await verify(tokens.accessToken)
    expect(access.payload).toMatchObject({
      sub: ADA.login,
      scp: scopes,
      groups: ['Everyone', 'Admin', 'Staff'],
    })
    expect((await verify(tokens.idToken, WEB_APP.id)).payload.nonce).toBe('n-1')
    expect((await issuer.userinfo(tokens.accessToken)).body.department).toBe('Research')
    expect((await issuer.refresh(WEB_APP, tokens.refreshToken)).status).toBe(200)
  })

  test('gives a client its own token when no user is named', async () => {
    const tokens = await server.tokenFor({ client: SERVICE.id, scopes: 'weather:read' })

    expect(tokens).toMatchObject({ idToken: undefined, refreshToken: undefined })
    expect((await verify(tokens.accessToken)).payload.sub).toBe(SERVICE.id)
  })

  test('goes through the real policies, and a refusal says why', async () => {
    const order = { client: WEB_APP.id, server: 'payroll', scopes: ['payroll:write'] }

    await expect(server.tokenFor({ ...order, user: ADA.login })).resolves.toMatchObject({
      expiresIn: 600,
    })
    await expect(server.tokenFor({ ...order, user: BEN.login })).rejects.toMatchObject({
      code: 'access_denied',
      message: expect.stringContaining('is in none of the groups [Admin]'),
    })
  })

  test.each([
    [{ ...asAda, user: 'ada@example.con' }, 'Did you mean "ada@example.com"?'],
    [{ ...asAda, server: 'payrol' }, 'Did you mean "payroll"?'],
    [{ ...asAda, scope: ['openid'] }, 'Did you mean "scopes"?'],
    [{ ...asAda, flaw: 'expird' }, 'Did you mean "expired"?'],
    [{ ...asService, user: ADA.login }, 'unauthorized_client'],
    [{ user: ADA.login }, 'client: This key is missing.'],
  ])('refuses %j', async (order, message) => {
    await expect(server.tokenFor(order)).rejects.toThrow(message)
  })

  test.each([
    ['expired', { code: 'ERR_JWT_EXPIRED' }],
    ['not-yet-valid', { claim: 'nbf' }],
    ['wrong-issuer', { claim: 'iss' }],
    ['wrong-audience', { claim: 'aud' }],
    ['unknown-key', { code: 'ERR_JWKS_NO_MATCHING_KEY' }],
    ['wrong-signature', { code: 'ERR_JWS_SIGNATURE_VERIFICATION_FAILED' }],
    ['unsigned', { code: 'ERR_JOSE_ALG_NOT_ALLOWED' }],
  ])('makes tokens that are %s', async (flaw, error) => {
    const { accessToken, idToken } = await server.tokenFor({ ...asAda, flaw })

    await expect(verify(accessToken)).rejects.toMatchObject(error)
    await expect(verify(idToken, WEB_APP.id)).rejects.toMatchObject(error)
    // Judging the audience is the API's part.
    expect(await isActive(accessToken)).toBe(flaw === 'wrong-audience')
  })

  test.each([asAda, asService])(
    'makes a token that is sound but revoked, for %j',
    async (order) => {
      const { accessToken } = await server.tokenFor({ ...order, flaw: 'revoked' })

      await expect(verify(accessToken)).resolves.toBeDefined()
      expect(await isActive(accessToken)).toBe(false)
    },
  )
})

describe('the other controls', () => {
  test('a browser with the cookie skips the sign-in page', async () => {
    const page = await (await browserOf(BEN)).open(issuer.authorizeUrl(WEB_APP))

    expect(page.params.code).toBeDefined()
  })

  test('moving the clock expires tokens', async () => {
    const { accessToken } = await server.tokenFor(asService)
    await server.advanceClock('50m')
    expect(await isActive(accessToken)).toBe(true)

    await server.advanceClock('11m')
    expect(await isActive(accessToken)).toBe(false)
    expect(server.now()).toBeGreaterThan(decodeJwt(accessToken).exp * 1000)
    await expect(server.advanceClock(60)).rejects.toThrow('Must be a duration with its unit')
  })

  test('rotation signs with the key that was published as next, and keeps the old one', async () => {
    const before = await server.tokenFor(asService)
    const published = (await send(`${server.issuer}/v1/keys`)).body.keys.map((key) => key.kid)
    const { kid } = await server.rotateKeys()
    const after = await server.tokenFor(asService)

    expect(decodeProtectedHeader(after.accessToken).kid).toBe(kid)
    expect(published).toEqual([decodeProtectedHeader(before.accessToken).kid, kid])
    await expect(verify(before.accessToken)).resolves.toBeDefined()
    expect(await isActive(before.accessToken)).toBe(true)
  })

  test('a suspended user loses their tokens and gets no more', async () => {
    const { accessToken } = await server.tokenFor(asAda)
    await server.suspendUser({ user: ADA.login })

    expect(await isActive(accessToken)).toBe(false)
    await expect(server.tokenFor(asAda)).rejects.toThrow('suspended')
    await expect(server.cookieFor({ user: ADA.login })).rejects.toThrow('suspended')
  })

  test('the next calls to one endpoint fail as ordered, and then succeed', async () => {
    await server.failNext({ endpoint: 'token', status: 429, times: 2 })
    await server.failNext({ endpoint: 'token', status: 500 })
    expect((await send(`${server.issuer}/v1/keys`)).status).toBe(200)

    const answers = []
    for (let call = 0; call < 4; call++)
      answers.push(await issuer.clientCredentials(SERVICE, 'weather:read'))
    expect(answers.map((answer) => answer.status)).toEqual([429, 429, 500, 200])
    expect(answers[0].body.errorCode).toBe('E0000047')
    expect(answers[0].headers.get('x-rate-limit-reset')).toMatch(/^\d+$/)
  })

  test('a failure for any endpoint is not used up by the feed', async () => {
    await server.failNext({ status: 503 })

    expect((await issuer.post('revocations', SERVICE, {})).status).toBe(200)
    expect((await send(`${server.issuer}/.well-known/openid-configuration`)).status).toBe(503)
  })

  test('a slow call outlasts a client that gives up', async () => {
    await server.failNext({ endpoint: 'keys', delayMs: 60_000 })

    const slow = fetch(`${server.issuer}/v1/keys`, { signal: AbortSignal.timeout(300) })
    await expect(slow).rejects.toMatchObject({ name: 'TimeoutError' })
  })

  test('a failure must be something', async () => {
    await expect(server.failNext({ endpoint: 'token' })).rejects.toThrow(
      'Give status, delayMs or both.',
    )
  })

  test('a reset undoes all of it', async () => {
    const user = await server.tokenFor({ ...asAda, scopes: 'openid photos:read offline_access' })
    const machine = await server.tokenFor(asService)
    const browser = await browserOf(ADA)
    await server.suspendUser({ user: CLEO.login })
    await server.advanceClock('30m')
    const { redeem } = await issuer.authorize({ browser })
    await server.failNext({ status: 500 })

    await server.reset()

    expect(server.now()).toBeLessThanOrEqual(Date.now())
    expect((await redeem()).body.error).toBe('invalid_grant')
    for (const token of [user.accessToken, user.refreshToken, machine.accessToken]) {
      expect(await isActive(token)).toBe(false)
    }
    const page = await browser.open(issuer.authorizeUrl(WEB_APP, { scope: 'photos:read' }))
    expect(isSignInPage(page)).toBe(true)
    expect(isConsentPage(await browser.signIn(page, ADA))).toBe(true)
    await expect(server.tokenFor({ ...asAda, user: CLEO.login })).resolves.toBeDefined()
  })
})
