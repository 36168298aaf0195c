import { randomUUID } from 'node:crypto'
import { decodeJwt, SignJWT, UnsecuredJWT } from 'jose'
import * as oidc from 'openid-client'
import { beforeAll, describe, expect, test } from 'vitest'
import { outcome } from '../../support/back-channel.ts'
import { signingKey } from '../../support/client-servers.ts'
import { ADA } from '../../support/example.ts'
import { deliveryOf, fieldsOf, HYBRID, leaked } from '../../support/front-channel.ts'
import { useGrantor } from '../../support/grantor.ts'
import { reply, useHookService } from '../../support/hook-service.ts'
import { form, isSignInPage, UserAgent } from '../../support/user-agent.ts'

const [KEY, STRANGER] = [await signingKey('own'), await signingKey('own')]
const keyService = await useHookService()

const SIGNING = { ...HYBRID, jwks: { keys: [KEY.jwk] } }
const STRICT = { ...SIGNING, id: 'strict', requireSignedRequests: true }
const PUBLISHING = { ...HYBRID, id: 'publishing', jwksUri: keyService.url }
const SHORT_SECRET = { ...HYBRID, id: 'short', secret: 'x'.repeat(31) }
const KEYED = { ...SIGNING, id: 'keyed', secret: undefined }

const grantor = useGrantor({
  outbound: { allow: ['127.0.0.1'] },
  users: [ADA],
  clients: [SIGNING, STRICT, PUBLISHING, SHORT_SECRET, KEYED],
  authorizationServers: [{ id: 'default', signingAlgorithm: 'ES256' }],
})

const browser = new UserAgent()
beforeAll(() => grantor.at().authorize({ client: SIGNING, browser }))

const START = Math.floor(grantor.now() / 1000)
const TIMELESS = { exp: undefined, jti: undefined }

function claimsOf(client, changes = {}) {
  return {
    iss: client.id,
    aud: grantor.at().issuer,
    exp: START + 300,
    jti: randomUUID(),
    response_type: 'code',
    redirect_uri: client.redirectUris[0],
    scope: 'openid',
    state: 'inner',
    ...changes,
  }
}

function sign(changes = {}, { client = SIGNING, key = KEY.privateKey, ...header } = {}) {
  return new SignJWT(claimsOf(client, changes))
    .setProtectedHeader({ alg: 'ES256', ...header })
    .sign(key, { crit: { novel: true } })
}

/** With a whole plain request around the object. */
const open = async (request, { client = SIGNING, ...outer } = {}) =>
  browser.open(grantor.at().authorizeUrl(client, { request: await request, ...outer }))

const aloneUrl = (request) => `${grantor.at().base}/authorize?${form({ request })}`
const bySecret = (client) => ({ client, alg: 'HS256', key: Buffer.from(client.secret) })

test.each([
  ['in the URL', false],
  ['pushed', true],
])('openid-client signs in with an object that is %s', async (_, isPushed) => {
  const options = { execute: [oidc.allowInsecureRequests] }
  const issuer = new URL(grantor.at().issuer)
  const config = await oidc.discovery(issuer, STRICT.id, STRICT.secret, undefined, options)
  const request = { redirect_uri: STRICT.redirectUris[0], scope: 'openid', state: 's' }

  const signed = await oidc.buildAuthorizationUrlWithJAR(
    config,
    { ...request, max_age: '600' },
    { key: KEY.privateKey, kid: KEY.kid },
  )
  const url = isPushed
    ? await oidc.buildAuthorizationUrlWithPAR(config, signed.searchParams)
    : signed
  const { callback } = await browser.open(url)

  const checks = { expectedState: 's', maxAge: 600 }
  expect((await oidc.authorizationCodeGrant(config, callback, checks)).scope).toBe('openid')
})

test.each([
  ['its own type', {}, { typ: 'application/OAuth-Authz-Req+JWT' }],
  ['the secret as its key', {}, bySecret(SIGNING)],
  ['no exp and no jti', TIMELESS, {}],
  ['an exp an hour ahead', { exp: START + 3600 }, {}],
  ['a clock that is a little fast', { nbf: START + 30, iat: START + 30 }, {}],
  ['members that are no text', { claims: { userinfo: {} }, max_age: 600, prompt: null }, {}],
  ['odd names', JSON.parse('{"__proto__":{"prompt":"x"},"constructor":1}'), {}],
])('an object with %s gets a code', async (_, changes, header) => {
  const { params } = await open(sign(changes, header))

  expect(params).toMatchObject({ code: expect.any(String), state: 'inner' })
})

test('an object needs nothing beside it, and does not reach the log', async () => {
  const request = await sign()

  expect((await browser.open(aloneUrl(request))).params).toHaveProperty('code')
  expect(await leaked(grantor, [request, request.split('.')[2]])).toEqual([])
})

test('its values beat those around it, which fill in the rest', async () => {
  const request = sign({ response_type: 'id_token', response_mode: 'form_post' })

  const page = await open(request, { redirect_uri: 'https://other.test/', nonce: 'outer' })

  const { mode, to, fields } = deliveryOf(page)
  expect([mode, to, fields.state]).toEqual(['form_post', SIGNING.redirectUris[0], 'inner'])
  expect(decodeJwt(fields.id_token).nonce).toBe('outer')
})

test('a fault in what it asks for is answered with its own state', async () => {
  const { params } = await open(sign({ scope: 'nothing' }))

  expect(params).toMatchObject({ error: 'invalid_scope', state: 'inner' })
})

test.each([
  ['an unregistered URI inside it', () => open(sign({ redirect_uri: 'https://other.test/' }))],
  ['a bad one that comes alone', async () => browser.open(aloneUrl(await sign({ aud: 'x' })))],
])('%s is a page, with no redirect', async (_, send) => {
  const { status, headers } = await send()

  expect([status, headers.get('location')]).toEqual([400, null])
})

test.each([
  ['is not a signed JWT', () => 'a.b.c.d.e'],
  ['algorithm "none"', () => new UnsecuredJWT(claimsOf(SIGNING)).encode()],
  ['does not verify', () => sign({}, { key: STRANGER.privateKey })],
  ['does not verify', () => sign({}, { key: STRANGER.privateKey, jwk: STRANGER.jwk })],
  ['does not verify', () => sign({}, { alg: 'HS256', key: Buffer.from(JSON.stringify(KEY.jwk)) })],
  ['algorithm "HS256"', () => sign({}, bySecret(SHORT_SECRET)), SHORT_SECRET],
  ['algorithm "ES256"', () => sign({}, { client: SHORT_SECRET }), SHORT_SECRET],
  ['No key has its kid', () => sign({}, { kid: 'other' })],
  ['critical', () => sign({}, { crit: ['novel'], novel: true })],
  ['another kind', () => sign({}, { typ: 'dpop+jwt' })],
  ['iss and client_id', () => sign({ iss: STRICT.id })],
  ['iss and client_id', () => sign({ client_id: STRICT.id })],
  ['aud is missing', () => sign({ aud: undefined })],
  ['Its aud', () => sign({ aud: grantor.at('org').issuer })],
  ['Its aud', () => sign({ aud: [grantor.at().issuer, 'https://other.test'] })],
  ['has expired', () => sign({ exp: START })],
  ['more than 1h ahead', () => sign({ exp: START + 4000 })],
  ['not valid yet', () => sign({ nbf: START + 120 })],
  ['no exp', () => sign({ exp: undefined })],
  ['no exp', () => sign(TIMELESS, { client: STRICT }), STRICT],
  ['jti must be', () => sign({ jti: 7 })],
  ['another request', () => sign({ request_uri: 'urn:example:1' })],
])('an object is refused for the cause: %s (%#)', async (cause, make, client = SIGNING) => {
  const page = await open(make(), { client })

  expect(page.params).toMatchObject({ error: 'invalid_request_object', state: 'some-state' })
  expect(grantor.logOf(page).cause).toContain(cause)
})

describe('a jti', () => {
  test('counts once among 20 uses at once, and each refusal is audited', async () => {
    const request = await sign()

    const pages = await Promise.all(Array.from({ length: 20 }, () => open(request)))

    const refused = pages.filter((page) => page.params.error === 'invalid_request_object')
    expect([refused.length, pages.filter((page) => page.params.code).length]).toEqual([19, 1])
    expect(await grantor.events({ requestId: refused[0].requestId })).toMatchObject([
      { eventType: 'app.oauth2.as.authorize', outcome: { reason: 'invalid_request_object' } },
    ])
  })

  test('is not used up by a forgery, or by another client', async () => {
    const jti = randomUUID()
    await open(sign({ jti }, { key: STRANGER.privateKey }))
    await open(sign({ jti }, { client: STRICT }), { client: STRICT })

    expect((await open(sign({ jti }))).params).toHaveProperty('code')
  })

  test('does not keep the sign-in page from being reloaded', async () => {
    const page = await open(sign({ prompt: 'login' }))

    expect(isSignInPage(await browser.open(page.url))).toBe(true)
  })
})

describe('a client that must sign', () => {
  test('is refused without an object, at both endpoints', async () => {
    const { searchParams } = new URL(grantor.at().authorizeUrl(STRICT))
    const pushed = await grantor.at().post('par', STRICT, Object.fromEntries(searchParams))

    expect((await open(undefined, { client: STRICT })).params.error).toBe('invalid_request')
    expect(outcome(pushed)).toBe('400 invalid_request')
  })

  test('has no parameter count that is not signed', async () => {
    const outer = { client: STRICT, prompt: 'login', response_mode: 'form_post' }

    expect((await open(sign({}, { client: STRICT }), outer)).params).toHaveProperty('code')
  })
})

test('an object that a browser has seen does not authenticate its client', async () => {
  const introspectWith = async (changes) =>
    grantor.at().post('introspect', KEYED, {
      token: 'unknown',
      client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
      client_assertion: await sign({ sub: KEYED.id, ...changes }, { client: KEYED }),
    })

  expect((await introspectWith({})).status).toBe(401)
  const assertion = { response_type: undefined, redirect_uri: undefined }
  expect((await introspectWith(assertion)).status).toBe(200)
})

test('keys at a URL count once they can be fetched', async () => {
  const attempt = () => open(sign({}, { client: PUBLISHING }), { client: PUBLISHING })
  keyService.answer = reply('', 503)
  expect(grantor.logOf(await attempt()).cause).toContain('status 503')

  keyService.answer = reply({ keys: [KEY.jwk] })
  grantor.advance('10s')

  expect(fieldsOf(await attempt())).toHaveProperty('code')
})
