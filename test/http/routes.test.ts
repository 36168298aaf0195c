import { once } from 'node:events'
import { request } from 'node:http'
import { json } from 'node:stream/consumers'
import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { outcome, quickExample } from '../support/back-channel.ts'
import { SERVICE } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { basic } from '../support/issuer.ts'
import { send } from '../support/user-agent.ts'

const PUBLIC_URL = 'https://login.example.test'
const BASE = '/oauth2/default/v1'
const DISCOVERY = '/oauth2/default/.well-known/openid-configuration'

// As behind a proxy that ends TLS and speaks plain http to the server.
const grantor = useGrantor(quickExample(), { url: PUBLIC_URL })

test.each([
  ['GET', `${BASE}/token`, 'POST'],
  ['PUT', '/oauth2/v1/token', 'POST'],
  ['GET', `${BASE}/introspect`, 'POST'],
  ['DELETE', `${BASE}/revoke`, 'POST'],
  ['PATCH', `${BASE}/userinfo`, 'GET, POST'],
  ['POST', `${BASE}/keys`, 'GET, HEAD'],
  ['POST', DISCOVERY, 'GET, HEAD'],
])("%s %s gets Okta's 405, which allows %s", async (method, path, allowed) => {
  const { status, body, headers } = await send(grantor.url + path, { method })

  expect([status, body.errorCode, headers.get('allow')]).toEqual([405, 'E0000022', allowed])
})

test.each([
  ['/v1/keys', '404 not_found'],
  ['/oauth2//v1/keys', '404 not_found'],
  ['/oauth2/org/v1/keys', '404 not_found'],
  ['/oauth2/a%00%0D%0A%22b/v1/keys', '404 not_found'],
  ['/oauth2/%E0%A4%A/v1/keys', '400 invalid_request'],
  [`/oauth2/${'x'.repeat(101)}/v1/keys`, '414 invalid_request'],
])('the path %s gets %s, with the usual headers', async (path, expected) => {
  const response = await send(grantor.url + path)

  expect(outcome(response)).toBe(expected)
  expect(response.requestId).toMatch(/^oae/)
  expect(response.headers.get('x-content-type-options')).toBe('nosniff')
  expect(response.headers.get('cache-control')).toContain('no-store')
})

describe.each([
  {},
  { host: 'grantor-container:9000' },
  { host: 'other.test"><b>' },
  { 'x-forwarded-host': 'other.test', 'x-forwarded-proto': 'http', 'x-forwarded-prefix': '/x' },
  { 'x-forwarded-for': '203.0.113.7', forwarded: 'for=203.0.113.7;host=other.test;proto=http' },
])('the headers %j', (headers) => {
  // fetch would not send a Host header of our choosing.
  async function call(method, path, further = {}) {
    const { port } = grantor.server
    const target = { host: '127.0.0.1', port, method, path, headers: { ...headers, ...further } }
    const [response] = await once(request(target).end(), 'response')
    return { requestId: response.headers['x-okta-request-id'], body: await json(response) }
  }

  test('change no URL in the metadata', async () => {
    const { body } = await call('GET', DISCOVERY)

    const urls = Object.values(body).filter((value) => typeof value === 'string')
    expect(body.issuer).toBe(`${PUBLIC_URL}/oauth2/default`)
    expect(urls.filter((url) => !url.startsWith(`${PUBLIC_URL}/oauth2/`))).toEqual([])
  })

  test("change neither a token's issuer nor the caller's address", async () => {
    const path = `${BASE}/token?grant_type=client_credentials&scope=weather:read`

    const response = await call('POST', path, { authorization: basic(SERVICE.id, SERVICE.secret) })

    expect(decodeJwt(response.body.access_token).iss).toBe(`${PUBLIC_URL}/oauth2/default`)
    expect(grantor.logOf(response).address).toBe('127.0.0.1')
  })
})
