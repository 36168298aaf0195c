import { describe, expect, test } from 'vitest'
import { NATIVE, outcome, PORTAL, quickExample } from '../support/back-channel.ts'
import { byId, SPA } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { basic } from '../support/issuer.ts'
import { form, send, UserAgent } from '../support/user-agent.ts'

const SPA_ORIGIN = 'http://localhost:5173'
const ANY_ORIGIN = 'https://anywhere.test'
const BASE = '/oauth2/default/v1'
const DISCOVERY = '/oauth2/default/.well-known/openid-configuration'

const grantor = useGrantor(
  quickExample(({ clients }) => {
    byId(clients, NATIVE.id).redirectUris.push('com.example.app:/cb', 'capacitor://localhost/cb')
  }),
)

const listIn = (headers, name) => headers.get(name)?.toLowerCase().split(/,\s*/)

/** The origin that may read a response. Cookies are never allowed, and caches are always told. */
function reader({ headers }) {
  expect(headers.get('access-control-allow-credentials')).toBeNull()
  expect(listIn(headers, 'vary')).toContain('origin')
  return headers.get('access-control-allow-origin')
}

function preflight(path, origin, method) {
  const headers = { origin, 'access-control-request-method': method }
  return send(grantor.url + path, { method: 'OPTIONS', headers })
}

test.each([
  ['POST', `${BASE}/token`],
  ['POST', '/oauth2/v1/token'],
  ['POST', `${BASE}/introspect`],
  ['POST', `${BASE}/revoke`],
  ['GET', `${BASE}/userinfo`],
  ['GET', `${BASE}/keys`],
  ['GET', DISCOVERY],
])("a preflight for %s %s allows what Okta's JS SDK sends", async (method, path) => {
  const response = await preflight(path, ANY_ORIGIN, method)
  const { status, headers } = response

  expect([status, reader(response)]).toEqual([204, ANY_ORIGIN])
  expect(headers.get('access-control-max-age')).toBe('3600')
  expect(headers.get('access-control-allow-methods')).toContain(method)
  expect(listIn(headers, 'access-control-allow-headers')).toEqual(
    expect.arrayContaining(['authorization', 'content-type', 'dpop', 'x-okta-user-agent-extended']),
  )
  expect(reader(await preflight(path, 'null', method))).toBeNull()
})

test.each(['authorize', 'logout'])('no other origin may call /%s', async (name) => {
  const { headers } = await preflight(`${BASE}/${name}`, SPA_ORIGIN, 'POST')

  expect(headers.get('access-control-allow-origin')).toBeNull()
})

test.each([
  [DISCOVERY, 200],
  [`${DISCOVERY}?client_id=nobody`, 400],
  [`${BASE}/keys`, 200],
  ['/oauth2/nope/v1/keys', 404],
  [`${BASE}/userinfo`, 401],
])('any origin but null may read the answer of %s', async (path, status) => {
  const from = (origin) => send(grantor.url + path, { headers: { origin } })
  const response = await from(ANY_ORIGIN)

  expect([response.status, reader(response)]).toEqual([status, ANY_ORIGIN])
  expect(listIn(response.headers, 'access-control-expose-headers')).toContain('www-authenticate')
  expect(reader(await from('null'))).toBeNull()
})

test("a client's page may read its tokens", async () => {
  const { fields } = await grantor.at().authorize({ client: SPA, browser: new UserAgent() })

  const response = await grantor.at().post('token', SPA, fields, { origin: SPA_ORIGIN })

  expect([response.status, reader(response)]).toEqual([200, SPA_ORIGIN])
})

describe.each(['token', 'introspect', 'revoke'])('at /%s', (endpoint) => {
  const FIELDS = { grant_type: 'refresh_token', refresh_token: 'unknown', token: 'unknown' }
  const from = (client, origin) => grantor.at().post(endpoint, client, FIELDS, { origin })

  test.each([
    [SPA_ORIGIN, SPA],
    ['https://portal.test', PORTAL],
    ['https://PORTAL.test', PORTAL],
    ['capacitor://localhost', NATIVE],
  ])('%s, the origin of a redirect URI, may read the answer', async (origin, client) => {
    expect(reader(await from(client, origin))).toBe(origin)
  })

  test.each([
    ['https://portal.test', SPA],
    ['http://localhost:5174', SPA],
    ['https://localhost:5173', SPA],
    ['https://portal.test.other.test', PORTAL],
    ['https://sub.portal.test', PORTAL],
    ['null', NATIVE],
    [SPA_ORIGIN, { id: 'nobody' }],
    [SPA_ORIGIN, undefined],
  ])("%s may not, when it isn't the named client's (%#)", async (origin, client) => {
    expect(reader(await from(client, origin))).toBeNull()
  })

  test("another origin may not read an error that is about a client's request", async () => {
    const response = await grantor.at().post(endpoint, SPA, {}, { origin: ANY_ORIGIN })

    expect([outcome(response), reader(response)]).toEqual(['400 invalid_request', null])
  })

  const named = form({ ...FIELDS, client_id: SPA.id })
  test.each([
    ['a wrong secret', { body: form({ ...FIELDS, client_id: SPA.id, client_secret: 'x' }) }],
    ['a missing parameter', { body: form({ client_id: SPA.id }) }],
    ['a repeated parameter', { body: new URLSearchParams(`${named}&${named}`) }],
    ['a NUL', { body: new URLSearchParams(`${named}&x=%00`) }],
    [
      'a body of JSON',
      { body: `{"client_id":"spa"}`, headers: { 'content-type': 'application/json' } },
    ],
    ['a body that is too large', { body: form({ client_id: SPA.id, token: 'x'.repeat(70_000) }) }],
    ['a Basic header and nothing else', { headers: { authorization: basic(SPA.id) } }],
    ['a form sent as plain text', { body: String(named) }],
  ])('the error for %s has the headers too', async (_, { body, headers }) => {
    const init = { method: 'POST', body, headers: { ...headers, origin: SPA_ORIGIN } }

    const response = await send(`${grantor.at().base}/${endpoint}`, init)

    expect(outcome(response)).toMatch(/^4\d\d invalid_/)
    expect(reader(response)).toBe(SPA_ORIGIN)
  })
})
