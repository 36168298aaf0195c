import { generateKeyPairSync } from 'node:crypto'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { API_CLIENT, AUDIENCE, useOtherProvider } from '../../support/oidc-provider-api.ts'
import { MODES, outcome, startVerifier, tampered } from '../../support/verifier.ts'

const provider = useOtherProvider()
const stranger = generateKeyPairSync('ec', { namedCurve: 'P-256' })
const strangerJwk = stranger.publicKey.export({ format: 'jwk' })
const start = (options = {}) =>
  startVerifier({ issuer: provider.issuer, audience: AUDIENCE, ...API_CLIENT, ...options })

async function check(token) {
  const { verifier } = await start()
  return outcome(verifier.verify(await token))
}

test.each(MODES)('no forgery passes or is introspected in the mode %s', async (mode) => {
  const { verifier, proxy } = await start({ mode })
  proxy.edit('introspection', () => ({ status: 200, body: { active: true } }))
  const good = await provider.signAccessToken()
  const publicPem = Buffer.from(provider.keys.publicKey.export({ type: 'spki', format: 'pem' }))
  const withOwnKey = (header) =>
    provider.signAccessToken({}, { alg: 'ES256', ...header }, stranger.privateKey)
  const forgeries = [
    [tampered(good, { header: { alg: 'none' } }).replace(/[^.]+$/, ''), 'unsupported_algorithm'],
    [tampered(good, { header: { alg: undefined } }), 'unsupported_algorithm'],
    [provider.signAccessToken({}, { alg: 'HS256' }, publicPem), 'unsupported_algorithm'],
    [withOwnKey({ jwk: strangerJwk }), 'bad_signature'],
    [withOwnKey({ jwk: strangerJwk, kid: undefined }), 'bad_signature'],
    [withOwnKey({ jku: `${proxy.url}/own`, x5u: `${proxy.url}/own`, kid: 'own' }), 'unknown_key'],
    [provider.signAccessToken({}, { crit: ['custom'], custom: 1 }), 'malformed_token'],
    [tampered(good, { header: { kid: ['rsa'] } }), 'malformed_token'],
    [tampered(good, { claims: { scope: 'admin' } }), 'bad_signature'],
    [good.replace(/[^.]+$/, ''), 'bad_signature'],
  ]

  expect(await outcome(verifier.verify(good))).toBe('accepted')
  for (const [forgery, code] of forgeries) {
    expect(await outcome(verifier.verify(await forgery))).toBe(code)
  }
  expect(proxy.count('introspection')).toBe(mode === 'local' ? 0 : 1)
  expect(proxy.count('own')).toBe(0)
})

test.each([
  [{ alg: 'PS256' }, 'accepted'],
  [{ alg: 'RS256' }, 'bad_signature'],
  [{ use: 'enc' }, 'bad_signature'],
  [{ n: 'AQAB' }, 'bad_signature'],
])('a PS256 token, when its key is published with %o, gives %s', async (changes, expected) => {
  const { verifier, proxy } = await start()
  proxy.edit('jwks', ({ body }) => ({ body: { keys: [{ ...body.keys[0], ...changes }] } }))
  const token = await provider.signAccessToken({}, { alg: 'PS256' })

  expect(await outcome(verifier.verify(token))).toBe(expected)
})

test('a token without a key id is tried with each key that fits, and odd keys are skipped', async () => {
  const { verifier, proxy } = await start()
  const pairs = [1, 2, 3].map(() => generateKeyPairSync('ed25519'))
  const published = pairs.slice(0, 2).map((pair) => pair.publicKey.export({ format: 'jwk' }))
  proxy.edit('jwks', () => ({ body: { keys: [null, { kty: 'future' }, ...published] } }))
  const signedBy = ({ privateKey }) =>
    provider.signAccessToken({}, { alg: 'EdDSA', kid: undefined }, privateKey)

  expect(await outcome(verifier.verify(await signedBy(pairs[1])))).toBe('accepted')
  expect(await outcome(verifier.verify(await signedBy(pairs[2])))).toBe('bad_signature')
})

test('a provider without key ids is followed through a rotation, and forgeries cost one fetch', async () => {
  const { verifier, proxy } = await start()
  const [first, second, unpublished] = [1, 2, 3].map(() => generateKeyPairSync('ed25519'))
  const signedBy = async ({ privateKey }) => {
    const token = await provider.signAccessToken({}, { alg: 'EdDSA', kid: undefined }, privateKey)
    return outcome(verifier.verify(token))
  }

  for (const pair of [first, second]) {
    proxy.edit('jwks', () => ({ body: { keys: [pair.publicKey.export({ format: 'jwk' })] } }))
    expect(await signedBy(pair)).toBe('accepted')
  }
  expect(await signedBy(unpublished)).toBe('bad_signature')
  expect(await signedBy(first)).toBe('bad_signature')
  expect(proxy.count('jwks')).toBe(3)
})

const MANY_GROUPS = Array.from({ length: 300 }, (_, index) => `a-group-with-a-long-name-${index}`)

test.each([
  ['several audiences', 'accepted', { aud: ['https://other.example.com', AUDIENCE] }],
  ['300 groups', 'accepted', { groups: MANY_GROUPS }],
  ['a similar audience', 'wrong_audience', { aud: [`${AUDIENCE}/`] }],
  ['no audience', 'wrong_audience', { aud: undefined }],
  ['no issuer', 'wrong_issuer', { iss: undefined }],
  ['no expiry', 'malformed_token', { exp: undefined }],
  ['text for its expiry', 'malformed_token', { exp: '9999999999' }],
  ['a start in the past', 'accepted', { nbf: 1 }],
  ['a start in the future', 'not_yet_valid', { nbf: 9_999_999_999 }],
  ['text for its start', 'malformed_token', { nbf: 'now' }],
  ['a number for its subject', 'malformed_token', { sub: 7 }],
  ['no client', 'malformed_token', { client_id: undefined }],
  ['a key binding', 'wrong_token_type', { cnf: { jkt: 'a' } }],
  ['more than 64 KiB', 'malformed_token', { padding: 'x'.repeat(50_000) }],
])('a token with %s gives %s', async (_, expected, claims) => {
  expect(await check(provider.signAccessToken(claims))).toBe(expected)
})

describe('the kind of a JWT', () => {
  test.each([
    ['application/AT+JWT', 'accepted'],
    ['JWT', 'accepted'],
    ['logout+jwt', 'wrong_token_type'],
    ['oauth-id-jag+jwt', 'wrong_token_type'],
    ['dpop+jwt', 'wrong_token_type'],
    [7, 'wrong_token_type'],
  ])('the type %s gives %s', async (typ, expected) => {
    expect(await check(provider.signAccessToken({}, { typ }))).toBe(expected)
  })

  test.each([
    [{ cid: 'app', scp: ['read'] }, 'accepted'],
    [{ client_id: 'app' }, 'accepted'],
    [{ azp: 'app', scope: 'read' }, 'accepted'],
    [{ appid: 'app', scp: 'read' }, 'accepted'],
    [{ azp: AUDIENCE, typ: 'Bearer', nonce: 'n' }, 'accepted'],
    [{ cid: AUDIENCE, jti: 'AT.a', typ: 'employee' }, 'accepted'],
    [{}, 'wrong_token_type'],
    [{ scope: 'read' }, 'wrong_token_type'],
    [{ azp: 'app' }, 'wrong_token_type'],
    [{ azp: AUDIENCE, scope: 'read' }, 'wrong_token_type'],
    [{ aud: [AUDIENCE, 'app'], azp: 'app', scope: 'read' }, 'wrong_token_type'],
    [{ client_id: 'app', scope: 'read', nonce: 'n' }, 'wrong_token_type'],
    [{ client_id: 'app', scope: 'read', at_hash: 'h' }, 'wrong_token_type'],
    [{ client_id: 'app', scope: 'read', token_use: 'id' }, 'wrong_token_type'],
    [{ client_id: 'app', scope: 'read', typ: 'Refresh' }, 'wrong_token_type'],
    [{ client_id: 'app', typ: 'Bearer', jti: 'ID.a' }, 'wrong_token_type'],
  ])('with no type, the claims %o give %s', async (claims, expected) => {
    expect(await check(provider.sign(claims))).toBe(expected)
  })

  test("custom claims do not stand in for Okta's client and scopes, nor the reverse", async () => {
    const { verifier } = await start()
    const both = { cid: 'okta', scp: ['okta'], client_id: 'standard', scope: 'standard' }

    expect(await verifier.verify(await provider.sign(both))).toMatchObject({
      clientId: 'okta',
      scopes: ['okta'],
    })
    expect(await verifier.verify(await provider.signAccessToken(both))).toMatchObject({
      clientId: 'standard',
      scopes: ['standard'],
    })
  })
})

test.each([
  [undefined, 'missing_token'],
  [null, 'missing_token'],
  ['', 'missing_token'],
  [['a.b.c'], 'malformed_token'],
  ['a.b.c', 'malformed_token'],
  ['e30.bnVsbA.', 'malformed_token'],
  ['Bearer a.b.c', 'malformed_token'],
])('the token %j gives %s', async (token, expected) => {
  expect(await check(token)).toBe(expected)
})

test('any change to a known token gives a 401 with a one-line message', async () => {
  const { verifier } = await start()
  const token = await provider.signAccessToken()
  await verifier.verify(token)
  const changes = (...names) =>
    fc.dictionary(fc.constantFrom(...names), fc.jsonValue({ stringUnit: 'binary-ascii' }))
  const forgeries = fc.record({
    header: changes('alg', 'kid', 'typ', 'crit', 'b64', '__proto__'),
    claims: changes('iss', 'aud', 'exp', 'jti', '__proto__'),
  })

  const property = fc.asyncProperty(forgeries, async (forgery) => {
    const forged = tampered(token, forgery)
    fc.pre(forged !== token)
    await expect(verifier.verify(forged)).rejects.toMatchObject({
      status: 401,
      message: expect.stringMatching(/^[ -~]{1,400}$/),
    })
  })
  await fc.assert(property, { seed: 1, numRuns: 200 })
})
