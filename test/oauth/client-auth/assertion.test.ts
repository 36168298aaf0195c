import { importJWK } from 'jose'
import * as openid from 'openid-client'
import { describe, expect, test } from 'vitest'
import { outcome, quickExample } from '../../support/back-channel.ts'
import { askWith, assertionBy, clientKey, secretKey } from '../../support/client-keys.ts'
import { dumpTables } from '../../support/dump.ts'
import { SERVICE, SPA } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { tampered } from '../../support/verifier.ts'

const KEY = clientKey('p256')
const RSA = clientKey('rsa', 'RS256')
const KEYS = [KEY, RSA, clientKey('p384', 'ES384'), clientKey('p521', 'ES512')]
const STRANGER = clientKey('p256')

const ABILITIES = {
  type: 'web',
  grantTypes: [
    'client_credentials',
    'authorization_code',
    'urn:ietf:params:oauth:grant-type:device_code',
  ],
  redirectUris: ['https://app.test/callback'],
}
const byKeys = (id, keys, settings) => ({ id, ...ABILITIES, jwks: { keys }, ...settings })
const BY_KEY = byKeys(
  'by-key',
  KEYS.map(({ jwk }) => jwk),
)
const STRICT = byKeys('strict', [KEY.jwk], { issuerAudienceOnly: true })
const INACTIVE = byKeys('inactive', [KEY.jwk], { status: 'inactive' })
const NARROW = byKeys('narrow', [
  { ...RSA.jwk, alg: 'RS384' },
  { ...RSA.jwk, kid: 'sealing', use: 'enc' },
])
const BY_SECRET = {
  id: 'by-secret',
  ...ABILITIES,
  authMethod: 'client_secret_jwt',
  secret: 'exactly-32-characters-0123456789',
}
const SECRET = secretKey(BY_SECRET.secret)

const grantor = useGrantor(
  quickExample((config) => {
    config.users = []
    config.clients.push(BY_KEY, BY_SECRET, STRICT, NARROW, INACTIVE)
  }),
)

const sign = (...parts) => assertionBy(grantor, ...parts)
const ask = async (credentials, server = 'default') =>
  askWith(grantor.at(server), await credentials)
const inSeconds = (seconds) => Math.floor(grantor.now() / 1000) + seconds

function expectRefusal(response, cause) {
  expect(outcome(response)).toBe('401 invalid_client')
  expect(grantor.logOf(response).cause).toContain(cause)
}

describe.each([
  ['private_key_jwt', BY_KEY, KEY, STRANGER],
  ['client_secret_jwt', BY_SECRET, SECRET, secretKey(`${BY_SECRET.secret}!`)],
])('%s', (method, client, key, wrongKey) => {
  test.each([
    ['token', '200', { grant_type: 'client_credentials', scope: 'weather:read' }],
    ['introspect', '200', { token: 'unknown' }],
    ['revoke', '200', { token: 'unknown' }],
    ['revocations', '200', {}],
    ['device/authorize', '200', { scope: 'openid' }],
    [
      'par',
      '201',
      { response_type: 'code', scope: 'openid', state: 's', redirect_uri: client.redirectUris[0] },
    ],
  ])('is the only way in at /%s', async (endpoint, success, fields) => {
    const server = grantor.at()
    const call = (credentials) => server.post(endpoint, undefined, { ...fields, ...credentials })
    const credentials = await sign(client, key, { aud: `${server.base}/${endpoint}` })

    expect(outcome(await call(credentials))).toBe(success)
    expectRefusal(await call(credentials), 'Its jti has been used before')
    expectRefusal(await call(await sign(client, wrongKey)), 'Its signature does not verify')
    expectRefusal(await call({ client_id: client.id }), `must use ${method}, and it used none`)
    const plain = { client_id: client.id, client_secret: BY_SECRET.secret }
    expectRefusal(await call(plain), `must use ${method}, and it used client_secret_post`)
  })

  test.each(['default', 'modern'])('works for openid-client at the server %s', async (id) => {
    const authentication =
      key === SECRET
        ? openid.ClientSecretJwt(client.secret)
        : openid.PrivateKeyJwt(await importJWK(key.privateKey.export({ format: 'jwk' }), key.alg))
    const issuer = new URL(grantor.at(id).issuer)
    const metadata = { [openid.clockSkew]: Math.floor((grantor.now() - Date.now()) / 1000) }
    const config = await openid.discovery(issuer, client.id, metadata, authentication, {
      execute: [openid.allowInsecureRequests],
    })
    const tokens = await openid.clientCredentialsGrant(config, { scope: 'weather:read' })
    const isActive = async () =>
      (await openid.tokenIntrospection(config, tokens.access_token)).active

    expect(await isActive()).toBe(true)
    await openid.tokenRevocation(config, tokens.access_token)
    expect(await isActive()).toBe(false)
  })
})

test('every algorithm that discovery lists works', async () => {
  const metadata = await fetch(`${grantor.at().issuer}/.well-known/openid-configuration`)
  const algorithms = (await metadata.json()).token_endpoint_auth_signing_alg_values_supported

  expect(algorithms).toHaveLength(9)
  for (const alg of algorithms) {
    const key = KEYS.find((key) => key.alg === alg) ?? RSA
    const signer = alg.startsWith('HS') ? [BY_SECRET, SECRET] : [BY_KEY, key]
    expect(outcome(await ask(sign(...signer, {}, { alg }))), alg).toBe('200')
  }
})

test.each([
  ['no kid, among several keys', () => [{}, { kid: undefined }]],
  ['no iat', () => [{ iat: undefined }]],
  ['its audience in a list', () => [{ aud: [grantor.at().issuer] }]],
  ['an hour to live', () => [{ exp: inSeconds(3600) }]],
  ['a fraction in its exp', () => [{ exp: inSeconds(60) + 0.0001 }]],
  ['a clock that is a minute fast', () => [{ iat: inSeconds(60), nbf: inSeconds(60) }]],
  ['the type JWT', () => [{}, { typ: 'JWT' }]],
  ['its own type', () => [{}, { typ: 'application/client-authentication+jwt' }]],
])('an assertion may have %s', async (_, changes) => {
  expect(outcome(await ask(sign(BY_KEY, KEY, ...changes())))).toBe('200')
})

test.each([
  ['another iss', () => [{ iss: STRICT.id }], 'Its iss must be'],
  ['no sub', () => [{ sub: undefined }], 'as its sub'],
  ['no aud', () => [{ aud: undefined }], 'Its aud is missing'],
  ["another server's issuer", () => [{ aud: grantor.at('modern').issuer }], 'Its aud is'],
  ["another server's endpoint", () => [{ aud: `${grantor.at('org').base}/token` }], 'Its aud is'],
  ['an endpoint that it does not call', () => [{ aud: `${grantor.at().base}/par` }], 'Its aud is'],
  ['two audiences', () => [{ aud: [grantor.at().issuer, 'https://id.test'] }], 'just one'],
  ['no exp', () => [{ exp: undefined }], 'It has no exp'],
  ['text as its exp', () => [{ exp: String(inSeconds(60)) }], 'must be numbers'],
  ['an exp that has come', () => [{ exp: inSeconds(0) }], 'It has expired'],
  ['a far exp', () => [{ exp: inSeconds(3662) }], 'more than 1h ahead'],
  ['an iat to come', () => [{ iat: inSeconds(62) }], 'not valid yet'],
  ['an nbf to come', () => [{ nbf: inSeconds(62) }], 'not valid yet'],
  ['a number as its jti', () => [{ jti: 7 }], 'Its jti must be'],
  ['a NUL in its jti', () => [{ jti: 'a\0b' }], 'Its jti must be'],
  ['a long jti', () => [{ jti: 'x'.repeat(256) }], 'Its jti must be'],
  ['the type of a DPoP proof', () => [{}, { typ: 'dpop+jwt' }], 'another kind'],
  ['the claims of a request object', () => [{ response_type: 'code' }], 'another kind'],
  ['an unknown kid', () => [{}, { kid: '__proto__' }], 'No key has its kid "__proto__"'],
  ['a critical extension', () => [{}, { crit: ['custom'], custom: 1 }], 'critical extensions'],
  ['deep nesting', () => [{ a: JSON.parse('['.repeat(20) + ']'.repeat(20)) }], 'must be a JWT'],
])('an assertion with %s is refused', async (_, changes, cause) => {
  expectRefusal(await ask(sign(BY_KEY, KEY, ...changes())), cause)
})

test.each([
  ['a key that it brings', [BY_KEY, STRANGER, {}, { jwk: STRANGER.jwk }], 'does not verify'],
  [
    'a public key as a secret',
    [BY_KEY, secretKey(JSON.stringify(RSA.jwk))],
    'must use private_key',
  ],
  ['RSA-PSS', [BY_KEY, RSA, {}, { alg: 'PS256' }], 'No key is good for its algorithm "PS256"'],
  ["another algorithm than its key's", [NARROW, RSA], 'No key is good for its algorithm "RS256"'],
  ['a key for encryption', [NARROW, RSA, {}, { alg: 'RS384', kid: 'sealing' }], 'No key has'],
  ['a key, for a client with a secret', [BY_SECRET, KEY], 'must use client_secret_jwt'],
  ['a secret that is for Basic', [SERVICE, secretKey(SERVICE.secret)], 'must use client_secret_b'],
  ['a key, for a public client', [SPA, KEY], 'must use none'],
  ['the key of an inactive client', [INACTIVE, KEY], 'inactive'],
])('an assertion signed with %s is refused', async (_, parts, cause) => {
  expectRefusal(await ask(sign(...parts)), cause)
  expect(outcome(await ask(sign(NARROW, RSA, {}, { alg: 'RS384' })))).toBe('200')
})

test('an unsigned or altered assertion is refused, and does not use up its jti', async () => {
  const sound = await sign(BY_KEY, KEY)
  const alter = (changes) => tampered(sound.client_assertion, changes)
  const unsigned = alter({ header: { alg: 'none' } }).replace(/[^.]+$/, '')
  const altered = alter({ claims: { exp: inSeconds(600) } })

  expectRefusal(await ask({ ...sound, client_assertion: unsigned }), 'algorithm "none"')
  expectRefusal(await ask({ ...sound, client_assertion: altered }), 'does not verify')
  expect(outcome(await ask(sound))).toBe('200')
})

test.each([
  [{ client_id: BY_KEY.id }, '200'],
  [{ client_id: STRICT.id }, '401 invalid_client'],
  [{ client_assertion_type: undefined }, '400 invalid_request'],
  [{ client_assertion_type: 'jwt-bearer' }, '400 invalid_request'],
  [{ client_secret: 'any' }, '401 invalid_request'],
])('an assertion beside %o gets %s', async (fields, expected) => {
  expect(outcome(await ask({ ...(await sign(BY_KEY, KEY)), ...fields }))).toBe(expected)
})

test.each([
  ['default', '200'],
  ['modern', '400 invalid_request'],
])('%s answers an assertion in the URL with %s', async (id, expected) => {
  const server = grantor.at(id)
  const query = new URLSearchParams(await sign(BY_KEY, KEY, { aud: server.issuer }))
  expect(outcome(await server.post(`revoke?${query}`, undefined, { token: 'a' }))).toBe(expected)
})

test("the token endpoint's URL is an audience everywhere, but not with issuerAudienceOnly", async () => {
  const aud = `${grantor.at().base}/token`
  const revocation = { ...(await sign(BY_KEY, KEY, { aud })), token: 'unknown' }

  expect(outcome(await grantor.at().post('revoke', undefined, revocation))).toBe('200')
  expectRefusal(await ask(sign(STRICT, KEY, { aud })), `just one of [${grantor.at().issuer}]`)
  expect(outcome(await ask(sign(STRICT, KEY)))).toBe('200')
})

test('of ten uses of one assertion at once, one passes', async () => {
  const credentials = await sign(BY_KEY, KEY)
  const answers = await Promise.all(Array.from({ length: 10 }, () => ask(credentials)))

  expect(answers.map(outcome).sort()).toEqual(['200', ...Array(9).fill('401 invalid_client')])
})

test("a jti is its client's own, and without one an assertion works again, as at Okta", async () => {
  const withoutId = await sign(BY_KEY, KEY, { jti: undefined })
  const sameId = [sign(BY_KEY, KEY, { jti: 'same' }), sign(STRICT, KEY, { jti: 'same' })]

  for (const credentials of [withoutId, withoutId, ...sameId]) {
    expect(outcome(await ask(credentials))).toBe('200')
  }
})

test('a failure is audited with its cause, which the caller does not learn', async () => {
  const response = await ask(sign(BY_KEY, KEY, { exp: inSeconds(-1) }))
  const event = (await grantor.events()).at(-1)

  expect(response.body.error_description).toBe('Client authentication failed.')
  expect(event).toMatchObject({
    eventType: 'app.oauth2.invalid_client_credentials',
    actor: { id: BY_KEY.id },
    debugContext: { debugData: { cause: expect.stringContaining('It has expired') } },
  })
})

test('no assertion, jti or secret reaches the log or the database', async () => {
  const credentials = await sign(BY_SECRET, SECRET, { jti: 'marker-jti' })
  expect([outcome(await ask(credentials)), (await ask(credentials)).status]).toEqual(['200', 401])
  await grantor.events()

  const kept = JSON.stringify([grantor.requests, await dumpTables(grantor.queries)])
  const signature = credentials.client_assertion.split('.')[2]
  for (const marker of [signature, 'marker-jti', BY_SECRET.secret]) {
    expect(kept).not.toContain(marker)
  }
})

test('a jti is kept for as long as its assertion lasts, and is then swept', async () => {
  const credentials = await sign(BY_KEY, KEY, { exp: inSeconds(3600) })
  await ask(credentials)
  grantor.advance('59m')
  await grantor.sweep()
  expectRefusal(await ask(credentials), 'used before')

  grantor.advance('3m')
  await grantor.sweep()
  expect((await dumpTables(grantor.queries)).spent_ids).toEqual([])
  expectRefusal(await ask(credentials), 'expired')
})
