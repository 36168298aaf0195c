import { generateKeyPair } from 'jose'
import { describe, expect, test } from 'vitest'
import { expireDeadlinesOf } from '../../support/deadlines.ts'
import { ADA } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import {
  APP,
  CREDENTIALS,
  claimsAfter,
  leaveFor,
  pressProvider,
  signInWith,
  useMockProviders,
} from '../../support/social-provider.ts'
import { isSignInPage, UserAgent } from '../../support/user-agent.ts'

const TENANT = '11111111-2222-4333-8444-555555555555'
const mock = await useMockProviders(() => grantor.now())
const endpoints = {
  authorization: `${mock.url}/plain/authorize`,
  token: `${mock.url}/plain/token`,
  userinfo: `${mock.url}/plain/user`,
}
const grantor = useGrantor({
  users: [ADA],
  clients: [APP],
  identityProviders: [
    mock.entry('one'),
    mock.entry('two'),
    mock.entry('own', { ownCallback: true, showButton: false }),
    mock.entry('undiscovered'),
    mock.entry('elsewhere'),
    mock.entry('misconfigured', { clientSecret: 'another' }),
    mock.entry('plain', { type: 'oauth2', endpoints, login: 'idpuser.handle + "@plain.test"' }),
    mock.entry('github', { type: 'github', issuer: undefined, url: `${mock.url}/github` }),
    mock.entry('google', { type: 'google' }),
    mock.entry('microsoft', {
      type: 'microsoft',
      issuer: undefined,
      url: mock.url,
      tenant: TENANT,
    }),
  ].map((entry) => JSON.parse(JSON.stringify(entry))),
})

const open = (parameters, browser = new UserAgent()) =>
  browser.open(grantor.at().authorizeUrl(APP, parameters))

describe('the way there', () => {
  test('`idp` passes on idp_scope, display and login_hint, with state, nonce and PKCE', async () => {
    const wishes = { display: 'popup', login_hint: 'dan' }
    const page = await signInWith(grantor, 'one', { idp_scope: 'email calendar', ...wishes })
    expect(mock.asked).toEqual({
      ...wishes,
      client_id: CREDENTIALS.clientId,
      response_type: 'code',
      redirect_uri: `${grantor.url}/oauth2/v1/authorize/callback`,
      scope: 'openid profile email calendar',
      state: expect.stringMatching(/^[\w-]{43}$/),
      nonce: expect.stringMatching(/^[\w-]{43}$/),
      code_challenge: expect.any(String),
      code_challenge_method: 'S256',
    })
    expect(await claimsAfter(grantor, page)).toMatchObject({ idp: 'one', amr: [] })
    const session = await page.browser.open(`${grantor.url}/api/v1/sessions/me`)
    expect(session.body.idp).toEqual({ id: 'one', type: 'SOCIAL' })
  })

  test.each([
    ['invalid_request', { idp: 'nobody' }],
    ['invalid_request', { idp: 'one', idp_scope: 'a"b' }],
    ['invalid_request', { idp: 'one', idp_scope: 'a'.repeat(1025) }],
    ['login_required', { idp: 'one', prompt: 'none' }],
  ])('%$: the app gets %s', async (error, parameters) => {
    expect((await open(parameters)).params.error).toBe(error)
  })

  test("a session serves its own provider's `idp`, and not another's", async () => {
    const { browser } = await signInWith(grantor, 'one')
    expect((await open({ idp: 'one' }, browser)).params.code).toBeDefined()
    expect((await open({ idp: 'two' }, browser)).callback.pathname).toBe('/two/authorize')
  })

  test("the organization's id leads to the sign-in page", async () => {
    const { organizationId } = grantor.server.services.installation
    expect(isSignInPage(await open({ idp: organizationId }))).toBe(true)
  })

  test('a button signs in, from our own page and browser only', async () => {
    const browser = new UserAgent()
    const page = await open({}, browser)
    expect(page.text).not.toContain('value="own"')
    const press = (agent, headers) => agent.submit(page, { idp: 'one' }, headers, 'name="idp"')
    expect((await press(new UserAgent(), {})).status).toBe(403)
    expect((await press(browser, { 'sec-fetch-site': 'cross-site' })).status).toBe(403)
    expect((await claimsAfter(grantor, await pressProvider(browser, page, 'two'))).idp).toBe('two')
  })

  test.each([
    ['names another issuer', [200, { issuer: `${mock.url}/one` }]],
    ['status 503', [503, {}]],
    ['not JSON', [200, '<html>']],
    [
      'not https',
      [200, { issuer: `${mock.url}/undiscovered`, authorization_endpoint: 'http://plain.test' }],
    ],
  ])('discovery that fails (%s) sends the browser nowhere', async (cause, answer) => {
    mock.answers['openid-configuration'] = answer
    const page = await open({ idp: 'undiscovered' })
    expect(page.params.error).toBe('access_denied')
    expect(grantor.logOf(page).cause).toContain(cause)
  })
})

describe('the way back', () => {
  test('a reply works once, and only in the browser that left', async () => {
    const { browser, reply } = await leaveFor(grantor, 'one')
    const { browser: other } = await leaveFor(grantor, 'one')
    expect((await other.open(reply)).status).toBe(403)
    expect(mock.calls).not.toContain('token')
    expect((await browser.open(reply)).params.code).toBeDefined()
    expect((await browser.open(reply)).status).toBe(403)
  })

  test('a state that two requests have both found is spent by one', async () => {
    const { browser, reply } = await leaveFor(grantor, 'one')
    const { federation } = grantor.server.services
    const trip = await federation.tripOf(reply.searchParams.get('state'))
    expect((await browser.open(reply)).params.code).toBeDefined()

    await expect(federation.arrive(trip, reply.pathname, reply.searchParams)).rejects.toMatchObject(
      {
        detail: { cause: expect.stringContaining('used a moment ago') },
      },
    )
  })

  test('a reply expires', async () => {
    const { browser, reply } = await leaveFor(grantor, 'one')
    grantor.advance('15m')
    expect((await browser.open(reply)).status).toBe(403)
  })

  test.each([
    ['another issuer', 'one', (url) => url.searchParams.set('iss', `${mock.url}/two`)],
    ['no issuer', 'one', (url) => url.searchParams.delete('iss')],
    ['another issuer', 'plain', (url) => url.searchParams.set('iss', `${mock.url}/two`)],
    ["another's path", 'one', (url) => Object.assign(url, { pathname: `${url.pathname}/own` })],
    [
      'the shared path',
      'own',
      (url) => Object.assign(url, { pathname: url.pathname.slice(0, -4) }),
    ],
  ])('a reply with %s, for %s, is refused before any token call', async (_, idp, cross) => {
    const { browser, reply } = await leaveFor(grantor, idp)
    cross(reply)
    expect((await browser.open(reply)).params.error).toBe('access_denied')
    expect(mock.calls).not.toContain('token')
  })

  test('a provider with a callback of its own signs in there', async () => {
    expect((await signInWith(grantor, 'own')).params.code).toBeDefined()
    expect(mock.asked.redirect_uri).toBe(`${grantor.url}/oauth2/v1/authorize/callback/own`)
  })

  test("the code of another browser's sign-in fails PKCE", async () => {
    const [own, other] = [await leaveFor(grantor, 'one'), await leaveFor(grantor, 'one')]
    own.reply.searchParams.set('code', other.reply.searchParams.get('code'))
    expect(grantor.logOf(await own.browser.open(own.reply)).cause).toContain('invalid_grant')
  })

  test.each([
    ['"nonce"', { claims: { nonce: 'another' } }],
    ['"aud"', { claims: { aud: 'another' } }],
    ['"iss"', { claims: { iss: `${mock.url}/two` } }],
    ['"exp"', { claims: { exp: 1 } }],
    ['"sub"', { answers: { user: [200, { sub: 'another' }] } }],
    ['"id_token"', { answers: { token: [200, { access_token: 'a', token_type: 'bearer' }] } }],
    ['status 302', { answers: { token: [302, {}, { location: `${mock.url}/two/token` }] } }],
    ['larger than', { answers: { token: [200, ' '.repeat(300_000)] } }],
    ['JSON', { answers: { token: [200, 'access_token=upstream-token'] } }],
    ['no usable "sub"', { user: { sub: 'a\0b' } }],
  ])('a bad answer is refused, and the owner reads of %s', async (cause, changes) => {
    Object.assign(mock, changes)
    const page = await signInWith(grantor, 'one')
    expect(page.params).toMatchObject({ error: 'access_denied', state: 'some-state' })
    expect(grantor.logOf(page).cause).toContain(cause)
    expect(grantor.logOf(page).cause).not.toContain('upstream-token')
  })

  test('a provider has 10 seconds to answer', async () => {
    const { browser, reply } = await leaveFor(grantor, 'one')
    expireDeadlinesOf(10)
    expect(grantor.logOf(await browser.open(reply)).cause).toContain('did not answer in time')
  })

  test('an ID token that another key signed is refused, and audited', async () => {
    mock.signingKey = (await generateKeyPair('ES256')).privateKey
    const page = await signInWith(grantor, 'one')
    expect(grantor.logOf(page).cause).toContain('signature')
    const events = await grantor.events()
    const last = events.findLast(({ eventType }) => eventType.endsWith('auth_via_social'))
    expect(last.outcome.result).toBe('FAILURE')
  })

  test('an origin that only discovery names must be public', async () => {
    const issuer = `${mock.url}/elsewhere`
    const token_endpoint = `${issuer.replace('127.0.0.1', 'localhost')}/token`
    const authorization_endpoint = `${issuer}/authorize`
    mock.answers['openid-configuration'] = [200, { issuer, authorization_endpoint, token_endpoint }]
    expect(grantor.logOf(await signInWith(grantor, 'elsewhere')).cause).toContain('outbound.allow')
    expect(mock.calls).not.toContain('token')
  })

  test('a wrong client secret is named to the owner', async () => {
    const page = await signInWith(grantor, 'misconfigured')
    expect(grantor.logOf(page).cause).toContain('invalid_client')
  })

  test('a user who cancels at the provider can sign in another way', async () => {
    const browser = new UserAgent()
    const left = await browser.submit(await open({}, browser), { idp: 'one' }, {}, 'name="idp"')
    const { callback: reply } = await browser.open(left.callback)
    reply.searchParams.set('error', 'access_denied')
    const page = await browser.open(reply)
    expect(page.text).toContain('was cancelled or denied')
    expect((await browser.signIn(page, ADA)).params.code).toBeDefined()
  })
})

describe('types', () => {
  const loginAfter = async (idp) =>
    (await claimsAfter(grantor, await signInWith(grantor, idp))).preferred_username

  test('plain OAuth 2 reads the user from an API', async () => {
    mock.user = { id: 7, handle: 'dan' }
    expect(await loginAfter('plain')).toBe('dan@plain.test')
    expect(mock.asked.nonce).toBeUndefined()
  })

  test.each([undefined, '', {}, 2 ** 53])('%j is no subject', async (id) => {
    mock.user = { id, handle: 'eve' }
    expect((await signInWith(grantor, 'plain')).params.error).toBe('access_denied')
  })

  test('github takes the primary address, if it is verified', async () => {
    mock.user = { id: 1, email: 'shown@social.test', email_verified: true }
    const other = { email: 'other@social.test', primary: false, verified: true }
    const primary = { email: 'primary@social.test', primary: true }
    mock.answers.emails = [200, [other, { ...primary, verified: false }]]
    expect(isSignInPage(await signInWith(grantor, 'github'))).toBe(true)
    mock.answers.emails = [200, [other, { ...primary, verified: true }]]
    expect(await loginAfter('github')).toBe(primary.email)
  })

  test('microsoft takes an address as verified only by xms_edov', async () => {
    expect(isSignInPage(await signInWith(grantor, 'microsoft'))).toBe(true)
    mock.claims = { xms_edov: true }
    expect(await loginAfter('microsoft')).toBe(mock.user.email)
  })

  test('google is an OpenID provider', async () => {
    expect(await loginAfter('google')).toBe(mock.user.email)
  })
})
