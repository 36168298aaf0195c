import { decodeJwt } from 'jose'
import * as oidc from 'openid-client'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { takePushedRequest } from '../../../src/oauth/authorization/pushed-requests.ts'
import { outcome } from '../../support/back-channel.ts'
import { ADA, SPA } from '../../support/example.ts'
import { deliveryOf, fieldsOf, HYBRID, leaked } from '../../support/front-channel.ts'
import { useGrantor } from '../../support/grantor.ts'
import { pkce } from '../../support/issuer.ts'
import { form, isSignInPage, send, UserAgent } from '../../support/user-agent.ts'

const PUSHING = { ...HYBRID, id: 'pushing', requirePushedRequests: true }
const configWith = (hybrid) => ({
  users: [ADA],
  clients: [hybrid, PUSHING, SPA],
  authorizationServers: [
    { id: 'default', signingAlgorithm: 'ES256' },
    { id: 'other', audience: 'api://other' },
  ],
})
const grantor = useGrantor(configWith(HYBRID))

const browser = new UserAgent()
beforeAll(() => grantor.at().authorize({ client: HYBRID, browser }))

function push(parameters = {}, client = HYBRID, headers = {}) {
  const { searchParams } = new URL(grantor.at().authorizeUrl(client, parameters))
  return grantor.at().post('par', client, Object.fromEntries(searchParams), headers)
}

const pushed = async (parameters = {}, client = HYBRID) =>
  (await push(parameters, client)).body.request_uri

function urlOf(request_uri, { at = 'default', client = HYBRID, ...others } = {}) {
  const query = form({ client_id: client.id, request_uri, ...others })
  return `${grantor.at(at).base}/authorize?${query}`
}

function expectErrorPage(page, error, cause) {
  expect([page.status, page.headers.get('location')]).toEqual([400, null])
  expect(grantor.logOf(page)).toMatchObject({ error, cause: expect.stringContaining(cause) })
}

test('a request is answered with a handle for five minutes, which is not stored', async () => {
  const { status, body, headers } = await push({ state: 'marker-in-a-state' })

  expect([status, headers.get('cache-control')]).toEqual([201, 'no-cache, no-store'])
  expect(body).toEqual({
    request_uri: expect.stringMatching(/^urn:ietf:params:oauth:request_uri:[\w-]{43}$/),
    expires_in: 300,
  })
  const secrets = [body.request_uri.slice(-43), 'marker-in-a-state', HYBRID.secret]
  expect(await leaked(grantor, secrets)).toEqual([])
})

test('openid-client signs in as a client that must push', async () => {
  const options = { execute: [oidc.allowInsecureRequests] }
  const issuer = new URL(grantor.at().issuer)
  const config = await oidc.discovery(issuer, PUSHING.id, PUSHING.secret, undefined, options)
  const { verifier, parameters } = pkce()
  const request = { redirect_uri: PUSHING.redirectUris[0], scope: 'openid', state: 's', nonce: 'n' }

  const url = await oidc.buildAuthorizationUrlWithPAR(config, { ...request, ...parameters })
  const { callback } = await browser.open(url)
  const checks = { expectedState: 's', expectedNonce: 'n', pkceCodeVerifier: verifier }

  expect((await oidc.authorizationCodeGrant(config, callback, checks)).scope).toBe('openid')
})

test('a public client pushes from its own page', async () => {
  const { origin } = new URL(SPA.redirectUris[0])

  const { body, headers } = await push(pkce().parameters, SPA, { origin })

  expect(headers.get('access-control-allow-origin')).toBe(origin)
  const { params } = await browser.open(urlOf(body.request_uri, { client: SPA }))
  expect(params).toHaveProperty('code')
})

test('nothing that the browser adds alters a pushed request', async () => {
  const uri = await pushed({ response_type: 'id_token', response_mode: 'form_post', nonce: 'n' })
  const added = { response_type: 'token', response_mode: 'query', nonce: 'x', state: 'x' }

  const page = await browser.open(
    urlOf(uri, { ...added, scope: 'openid email', redirect_uri: 'https://other.test/' }),
  )

  const { mode, to, fields } = deliveryOf(page)
  expect([mode, to, fields.state]).toEqual(['form_post', HYBRID.redirectUris[0], 'some-state'])
  expect(decodeJwt(fields.id_token).nonce).toBe('n')
  expect(decodeJwt(fields.id_token)).not.toHaveProperty('email')
})

test('a refusal that needs the user goes to the pushed redirect URI', async () => {
  const { params } = await new UserAgent().open(urlOf(await pushed({ prompt: 'none' })))

  expect(params).toMatchObject({ error: 'login_required', state: 'some-state' })
})

test('the sign-in page can be reloaded and gone back to, in that browser alone', async () => {
  const stranger = new UserAgent()
  const page = await stranger.open(urlOf(await pushed()))

  const reloaded = await stranger.open(page.url)
  expect(isSignInPage(reloaded)).toBe(true)
  expect((await browser.open(page.url)).status).toBe(403)

  const answer = { code: expect.any(String), state: 'some-state' }
  expect((await stranger.signIn(reloaded, ADA)).params).toMatchObject(answer)
  expect((await stranger.open(page.url)).params).toMatchObject(answer)
})

describe('/par refuses', () => {
  test.each([
    ['a wrong secret', {}, '401 invalid_client', { ...HYBRID, secret: 'wrong' }],
    ['no secret', {}, '401 invalid_client', { ...HYBRID, secret: undefined }],
    ["another client's id", { client_id: PUSHING.id }, '401 invalid_client'],
    ['a request_uri', { request_uri: 'urn:example:1' }, '400 invalid_request'],
    ['no redirect URI', { redirect_uri: undefined }, '400 invalid_request'],
    ['an unregistered URI', { redirect_uri: 'https://other.test/' }, '400 invalid_request'],
    ['an unknown scope', { scope: 'nothing' }, '400 invalid_scope'],
    ['an unknown response type', { response_type: 'x' }, '400 unsupported_response_type'],
    ['an unknown response mode', { response_mode: 'x' }, '400 unsupported_response_mode'],
    ['a bad request object', { request: 'e30.e30.' }, '400 invalid_request_object'],
    ['a public client without PKCE', {}, '400 invalid_request', SPA],
  ])('%s', async (_, parameters, expected, client = HYBRID) => {
    const response = await push(parameters, client)

    expect(outcome(response)).toBe(expected)
    const events = await grantor.events({ requestId: response.requestId, outcome: 'FAILURE' })
    const type = response.status === 401 ? 'invalid_client_credentials' : 'as.authorize.push'
    expect(events.map((event) => event.eventType)).toEqual([`app.oauth2.${type}`])
  })

  test('a GET', async () => {
    expect((await send(`${grantor.at().base}/par`)).status).toBe(405)
  })
})

describe('/authorize refuses', () => {
  test.each([
    ['GET', {}],
    ['POST', { 'sec-fetch-site': 'cross-site' }],
  ])('the direct %s of a client that must push', async (method, headers) => {
    const page = await browser.open(grantor.at().authorizeUrl(PUSHING), { method, headers })

    expect(page.params).toMatchObject({ error: 'invalid_request', state: 'some-state' })
    expect(grantor.logOf(page).fix).toContain('/par')
  })

  test.each([
    [{ client: PUSHING }, 'invalid_request_uri', 'pushed by the client hybrid'],
    [{ at: 'other' }, 'invalid_request_uri', 'to the server default'],
    [{ request: 'e30.e30.' }, 'invalid_request', 'not both'],
    [{ client_id: undefined }, 'invalid_request', 'client_id'],
  ])('a handle in the wrong place, and leaves it good (%#)', async (options, error, cause) => {
    const uri = await pushed()

    expectErrorPage(await browser.open(urlOf(uri, options)), error, cause)
    expect((await browser.open(urlOf(uri))).params).toHaveProperty('code')
  })

  test('a URL, which it does not fetch', async () => {
    const page = await browser.open(urlOf(`${grantor.url}/request.jwt`))

    expectErrorPage(page, 'invalid_request_uri', 'did not come from /par')
    expect(grantor.requests.map((entry) => entry.path)).not.toContain('/request.jwt')
  })

  test('all but one of 20 uses at once', async () => {
    const url = urlOf(await pushed())

    const pages = await Promise.all(Array.from({ length: 20 }, () => browser.open(url)))

    expect(pages.map((page) => page.status).sort()).toEqual([302, ...Array(19).fill(400)])
    expectErrorPage(await browser.open(url), 'invalid_request_uri', 'used before')
  })

  // Requests over HTTP seldom fall between the look-up and the spending.
  test('one of two uses that have both found the handle', async () => {
    const uri = await pushed()
    const caller = { server: { id: 'default' }, client: HYBRID }
    const take = () => takePushedRequest(caller, uri, grantor.server.services)

    const uses = await Promise.allSettled([take(), take()])

    expect(uses.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected'])
  })

  test('a request whose redirect URI has been withdrawn since', async () => {
    const uri = await pushed()
    await grantor.apply(configWith({ ...HYBRID, redirectUris: ['https://hybrid.test/new'] }))
    onTestFinished(() => grantor.apply(configWith(HYBRID)))

    expectErrorPage(await browser.open(urlOf(uri)), 'invalid_request', 'is not registered')
  })

  test('a handle after five minutes, when a sweep also removes it', async () => {
    const [early, late] = [await pushed(), await pushed()]

    grantor.advance('299s')
    expect(fieldsOf(await browser.open(urlOf(early)))).toHaveProperty('code')
    grantor.advance('1s')
    expectErrorPage(await browser.open(urlOf(late)), 'invalid_request_uri', 'has expired')

    grantor.advance('1s')
    await grantor.sweep()
    expect(await grantor.queries.selectFrom('tickets').select('hash').execute()).toEqual([])
  })
})
