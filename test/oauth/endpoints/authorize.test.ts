import { decodeJwt } from 'jose'
import { beforeAll, describe, expect, test } from 'vitest'
import { ADA, example, SERVICE, SPA, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { pkce } from '../../support/issuer.ts'
import { form, isSignInPage, UserAgent } from '../../support/user-agent.ts'

const NO_CODE_FLOW = { ...SERVICE, id: 'machine', redirectUris: ['https://machine.test/cb'] }
const INACTIVE = { ...WEB_APP, id: 'retired', status: 'inactive' }
const UNASSIGNED = { ...WEB_APP, id: 'exclusive', assignments: { users: ['ben@example.com'] } }

const grantor = useGrantor(
  example((config) => {
    config.clients.push(NO_CODE_FLOW, INACTIVE, UNASSIGNED)
    config.authorizationServers.push({
      id: 'defaults',
      audience: 'api://defaults',
      scopes: [{ name: 'read', default: true }, { name: 'write', default: true }, { name: 'rare' }],
      policies: [{ name: 'Readers', rules: [{ name: 'Read', scopes: ['read', 'rare'] }] }],
    })
  }),
)

const browser = new UserAgent()
beforeAll(() => grantor.at().authorize({ browser }))

const url = (parameters = {}, client = WEB_APP) => grantor.at().authorizeUrl(client, parameters)

function post(address, headers = {}) {
  const [endpoint, query] = address.split('?')
  return browser.request(endpoint, { method: 'POST', body: new URLSearchParams(query), headers })
}

describe('a sound request', () => {
  test.each(['org', 'default', 'modern'])('to %s gets code, state and iss alone', async (id) => {
    const server = grantor.at(id)

    const { status, headers, callback, params } = await browser.open(server.authorizeUrl(WEB_APP))

    expect(status).toBe(302)
    expect(headers.get('referrer-policy')).toBe('no-referrer')
    expect(headers.get('cache-control')).toContain('no-store')
    expect(callback.origin + callback.pathname).toBe(WEB_APP.redirectUris[0])
    expect(params).toEqual({
      code: expect.stringMatching(/^[\w-]{43}$/),
      state: 'some-state',
      iss: server.issuer,
    })
  })

  test.each([
    { display: 'popup' },
    { ui_locales: 'se', claims_locales: 'se' },
    { acr_values: '1 2' },
    { claims: '{"userinfo":{"name":{"essential":true}}}' },
    { extra: 'foobar' },
    { scope: 'email  openid email' },
    { prompt: '', max_age: '', response_mode: '', id_token_hint: '', request: '' },
    JSON.parse('{"__proto__":"x","constructor":"y"}'),
  ])('with %j gets a code', async (parameters) => {
    expect((await browser.open(url(parameters))).params).toHaveProperty('code')
  })

  test.each([
    'a b+c&d=e#f%2',
    '"><script>alert(1)</script>',
    'é😀\r\nSet-Cookie: a=b',
    'x'.repeat(4096),
  ])('gets its state back exactly (%#)', async (state) => {
    expect((await browser.open(url({ state }))).params.state).toBe(state)
  })

  test('needs no state on a standard server', async () => {
    const address = grantor.at('modern').authorizeUrl(WEB_APP, { state: undefined })

    expect(Object.keys((await browser.open(address)).params)).toEqual(['code', 'iss'])
  })

  test('is answered in the fragment when it asks for that', async () => {
    const { callback } = await browser.open(url({ response_mode: 'fragment' }))

    expect(callback.search).toBe('')
    expect(callback.hash).toMatch(/^#code=[\w-]+&state=some-state&iss=/)
  })

  test.each(['n-0S6 "é"', undefined])('has its nonce %s in the ID token', async (nonce) => {
    const { id_token } = await grantor.at().tokens({ browser, nonce })

    expect(decodeJwt(id_token).nonce).toBe(nonce)
  })

  test('without a scope gets the default scopes that the rule permits', async () => {
    const { scope } = await grantor.at('defaults').tokens({ browser, scope: undefined })

    expect(scope).toBe('read')
  })

  test('with a scope gets no default beside it', async () => {
    expect((await grantor.at('defaults').tokens({ browser, scope: 'rare' })).scope).toBe('rare')
  })
})

describe('by POST', () => {
  test.each([
    'application/x-www-form-urlencoded',
    'Application/X-WWW-Form-Urlencoded; Charset=UTF-8',
  ])('a form of type %s gets a code with a 303', async (type) => {
    const { status, headers } = await post(url(), { 'content-type': type })

    expect(status).toBe(303)
    expect(headers.get('location')).toContain('/callback?code=')
  })

  test('JSON gets a page that asks for a form', async () => {
    const { status, text } = await post(url(), { 'content-type': 'application/json' })

    expect(status).toBe(400)
    expect(text).toContain('must be a form')
  })

  test.each([
    { 'sec-fetch-site': 'cross-site' },
    { origin: 'http://app.test' },
    { origin: 'null' },
  ])(
    'a form from another site (%j) is repeated as a GET, which has our cookies',
    async (headers) => {
      const [endpoint, query] = url().split('?')
      const init = { method: 'POST', body: new URLSearchParams(query), headers }

      const first = await new UserAgent().request(endpoint, init)
      expect(first.status).toBe(303)
      expect(first.headers.getSetCookie()).toEqual([])
      expect(first.headers.get('location')).not.toContain('some-state')

      const second = await browser.open(new URL(first.headers.get('location'), endpoint))
      expect(second.params).toMatchObject({ code: expect.any(String), state: 'some-state' })
    },
  )
})

describe.each([
  ['GET', (address) => browser.request(address)],
  ['POST', post],
])('a refusal of a %s', (_, send) => {
  test.each([
    ['no client', () => url({ client_id: undefined }), 'client_id'],
    ['an unknown client', () => url({ client_id: 'nobody' }), 'client_id'],
    ['the client __proto__', () => url({ client_id: '__proto__' }), 'client_id'],
    ['an inactive client', () => url({}, INACTIVE), 'switched off'],
    ['no redirect URI', () => url({ redirect_uri: undefined }), 'redirect_uri'],
    ["another client's URI", () => url({ redirect_uri: SPA.redirectUris[0] }), 'redirect_uri'],
    ['two redirect URIs', () => `${url()}&${form({ redirect_uri: 'https://b.test' })}`, 'repeats'],
    ['two states', () => `${url()}&state=other`, 'repeats'],
    ['a NUL', () => url({ nonce: 'a\0b' }), 'NUL'],
    ['a state too long to send back', () => url({ state: 'x'.repeat(4097) }), 'over 4096'],
  ])('with %s is a page, with no redirect', async (_, address, problem) => {
    const { status, headers, text } = await send(address())

    expect(status).toBe(400)
    expect(headers.get('content-type')).toContain('text/html')
    expect(headers.has('location')).toBe(false)
    expect(text).toContain(problem)
  })

  const challenge = pkce().parameters
  test.each([
    ['no response type', { response_type: undefined }, 'invalid_request'],
    ['an unknown response type', { response_type: 'cöde"' }, 'unsupported_response_type'],
    ['an unknown response mode', { response_mode: 'pigeon' }, 'unsupported_response_mode'],
    ['an unknown scope', { scope: 'openid "nothing"' }, 'invalid_scope'],
    ['no scope and no default', { scope: undefined }, 'invalid_scope'],
    ['profile without openid', { scope: 'profile' }, 'invalid_scope'],
    ['too long a scope', { scope: 'openid '.repeat(147) }, 'invalid_scope'],
    ['an unknown prompt', { prompt: 'please' }, 'invalid_request'],
    ['prompt none beside another', { prompt: 'none login' }, 'invalid_request'],
    ['a negative max_age', { max_age: '-1' }, 'invalid_request'],
    ['a max_age that is no number', { max_age: '1e3' }, 'invalid_request'],
    ['too long a nonce', { nonce: 'x'.repeat(1025) }, 'invalid_request'],
    ['too long a login hint', { login_hint: 'x'.repeat(1025) }, 'invalid_request'],
    ['a hint that is no ID token', { id_token_hint: 'a.b.c' }, 'invalid_request'],
    ['plain PKCE', { ...challenge, code_challenge_method: 'plain' }, 'invalid_request'],
    ['a challenge alone', { code_challenge: challenge.code_challenge }, 'invalid_request'],
    ['a challenge method alone', { code_challenge_method: 'S256' }, 'invalid_request'],
    ['a short challenge', { ...challenge, code_challenge: 'short' }, 'invalid_request'],
    ['an unsigned request object', { request: 'e30.e30.' }, 'invalid_request_object'],
    ['a request URI from elsewhere', { request_uri: 'urn:example:1' }, 'invalid_request_uri'],
    ['a public client without PKCE', {}, 'invalid_request', SPA],
    ['a client without the grant type', {}, 'unauthorized_client', NO_CODE_FLOW],
    ['a user who is not assigned', {}, 'access_denied', UNASSIGNED],
  ])('with %s goes to the client', async (_, parameters, error, client = WEB_APP) => {
    const { headers } = await send(url(parameters, client))

    const [target, query] = headers.get('location').split('?')
    expect(target).toBe(client.redirectUris[0])
    expect(Object.fromEntries(new URLSearchParams(query))).toEqual({
      error,
      // RFC 6749 §4.1.2.1
      error_description: expect.stringMatching(/^[\x20\x21\x23-\x5b\x5d-\x7e]+$/),
      state: 'some-state',
      iss: grantor.at().issuer,
    })
  })
})

test('an Okta server requires a state', async () => {
  const { params } = await browser.open(url({ state: undefined }))

  expect(params.error).toBe('invalid_request')
  expect(params).not.toHaveProperty('state')
})

test.each(['token', 'id_token', 'code id_token'])(
  'the response type %s is refused in the fragment, where its client looks',
  async (response_type) => {
    const { callback } = await browser.open(url({ response_type, nonce: 'n' }))

    expect(callback.search).toBe('')
    expect(callback.hash).toContain('error=unsupported_response_type')
  },
)

test('a request that no rule allows is denied', async () => {
  const address = grantor.at('defaults').authorizeUrl(WEB_APP, { scope: 'read write' })

  expect((await browser.open(address)).params.error).toBe('access_denied')
})

test('a faulty request is refused before anybody is asked to sign in', async () => {
  const stranger = new UserAgent()

  expect((await stranger.open(url({ scope: 'nothing' }))).params.error).toBe('invalid_scope')
  expect(isSignInPage(await stranger.open(url({ login_hint: ADA.login })))).toBe(true)
})

test.each([
  ['an unknown server', 'nowhere', 'GET', 404],
  ['another method', 'default', 'PUT', 405],
])('%s gets a page', async (_, id, method, status) => {
  const response = await browser.request(grantor.at(id).authorizeUrl(WEB_APP), { method })

  expect(response.status).toBe(status)
  expect(response.headers.get('content-type')).toContain('text/html')
})
