import fc from 'fast-check'
import { exportJWK } from 'jose'
import { beforeAll, describe, expect, test } from 'vitest'
import { dpopKey, NONCE_SECRET, PUBLIC_URL } from '../../support/dpop-caller.ts'
import { AUDIENCE, useOtherProvider } from '../../support/oidc-provider-api.ts'
import { outcome, startVerifier, tampered } from '../../support/verifier.ts'

const INVALID = 'invalid_dpop_proof'
const provider = useOtherProvider()
const [key, stranger] = [await dpopKey(), await dpopKey()]
/** The start of a minute, which is when nonces change. */
const START = Math.floor(Date.now() / 60_000) * 60
let token

const boundTo = ({ jkt }) => provider.signAccessToken({ cnf: { jkt }, iat: undefined })
const prove = (claims = {}, ...rest) => key.prove(token, { iat: START, ...claims }, ...rest)

beforeAll(async () => {
  token = await boundTo(key)
})

/** `clock.seconds` is the API's time, counted from `START`. */
async function start(dpop = {}, options = {}) {
  const clock = { seconds: 0 }
  const { verifier, errors } = await startVerifier({
    issuer: provider.issuer,
    audience: AUDIENCE,
    now: () => (START + clock.seconds) * 1000,
    dpop: { publicUrl: PUBLIC_URL, ...dpop },
    ...options,
  })
  const verify = async (proof, { path = '/things', sent = token } = {}) =>
    verifier.verify(sent, { request: { method: 'GET', path }, proof: await proof })
  const check = (...request) => outcome(verify(...request))
  const nonce = () => verify(prove()).catch((error) => error.nonce)
  return { verify, check, nonce, clock, errors }
}

test.each([
  ['no type', () => prove({}, { typ: undefined }), "the typ 'dpop+jwt'"],
  ['another type', () => prove({}, { typ: 'JWT' }), "its typ is 'JWT'"],
  ['no algorithm', async () => tampered(await prove(), { header: { alg: 'none' } }), 'public-key'],
  ['an HMAC', () => prove({}, { alg: 'HS256' }, Buffer.alloc(32)), 'public-key'],
  ['an extension', () => prove({}, { crit: ['custom'], custom: 1 }), 'extension'],
  ['no key', () => prove({}, { jwk: undefined }), 'no key'],
  ['half a key', () => prove({}, { jwk: { kty: 'EC' } }), 'incomplete key'],
  [
    'a private key',
    async () => prove({}, { jwk: await exportJWK(key.keys.privateKey) }),
    'private',
  ],
  ["another's signature", () => prove({}, {}, stranger.keys.privateKey), 'signature'],
  ['a changed claim', async () => tampered(await prove(), { claims: { jti: 'a' } }), 'signature'],
  ['no id', () => prove({ jti: undefined }), 'no jti'],
  ['no time', () => prove({ iat: undefined }), 'iat'],
  ['text for its time', () => prove({ iat: String(START) }), 'iat'],
  ['another method', () => prove({ htm: 'POST' }), "the htm 'GET'"],
  ['a method in lower case', () => prove({ htm: 'get' }), "the htm 'GET'"],
  ['a path for its URL', () => prove({ htu: '/things' }), 'no URL'],
  ['another URL', () => prove({ htu: `${PUBLIC_URL}/a?b` }), `its htu is '${PUBLIC_URL}/a'`],
  ['no hash of the token', () => prove({ ath: undefined }), 'ath'],
  ["another token's hash", () => key.prove('another', { iat: START }), 'ath'],
  ['more than 8 KiB', () => prove({ jti: 'x'.repeat(8192) }), '8 KiB'],
  ['a second one', async () => `${await prove()}, ${await prove()}`, 'one DPoP header'],
  ['no JWT', () => 'a.b.c', 'not a JWT'],
  ['no text', () => '', 'missing'],
])('a proof with %s is refused, and the error says so', async (_, make, cause) => {
  const { verify, check } = await start()

  await expect(verify(make())).rejects.toMatchObject({
    status: 401,
    code: INVALID,
    message: expect.stringContaining(cause),
  })
  expect(await check(prove())).toBe('accepted')
})

test.each(['ES384', 'PS256', 'Ed25519'])('a key for %s proves only its own token', async (alg) => {
  const { check } = await start()
  const own = await dpopKey(alg)
  const sent = await boundTo(own)

  expect(await check(own.prove(sent, { iat: START }), { sent })).toBe('accepted')
  expect(await check(own.prove(token, { iat: START }))).toBe('wrong_dpop_key')
})

test('any change to a proof gives a 401 with a one-line message', async () => {
  const { verify } = await start()
  const proof = await prove()
  const changes = (...names) => fc.dictionary(fc.constantFrom(...names), fc.jsonValue())
  const forgeries = fc.record({
    header: changes('alg', 'typ', 'jwk', 'crit', 'b64', '__proto__'),
    claims: changes('jti', 'htm', 'htu', 'iat', 'ath', '__proto__'),
  })

  const property = fc.asyncProperty(forgeries, async (forgery) => {
    const forged = tampered(proof, forgery)
    fc.pre(forged !== proof)
    await expect(verify(forged)).rejects.toMatchObject({
      status: 401,
      message: expect.stringMatching(/^[ -~]{1,400}$/),
    })
  })
  await fc.assert(property, { seed: 1, numRuns: 100 })
})

test.each([
  ['HTTPS://API.example.com:443/things?a=b#c', '/things?d', 'accepted'],
  ['https://api.example.com', '/', 'accepted'],
  ['https://api.example.com/%7eada/caf%c3%a9', '/~ada/caf%C3%A9', 'accepted'],
  ['https://api.example.com/{a|b}', '/{a%7Cb}', 'accepted'],
  ['https://example.com/v1/things', '/things', 'accepted'],
  ['https://example.com/things', '/things', INVALID],
  ['https://example.com/v1things', 'things', INVALID],
  ['http://api.example.com/things', '/things', INVALID],
  ['https://api.example.com:8443/things', '/things', INVALID],
  ['https://api.example.com.other.test/things', '/things', INVALID],
  ['https://api.example.com/Things', '/things', INVALID],
  ['https://api.example.com/things/', '/things', INVALID],
  ['https://api.example.com/a/b', '/a%2Fb', INVALID],
  ['https://api.example.com/things', '/admin/../things', INVALID],
  ['https://api.example.com/things', '/admin/%2e%2e/things', INVALID],
  ['https://other.test/things', '//other.test/things', INVALID],
  ['https://other.test/things', 'https://other.test/things', INVALID],
])('the URL %s in a request for %s gives %s', async (htu, path, expected) => {
  const { check } = await start({ publicUrl: [PUBLIC_URL, 'https://example.com/v1/'] })

  expect(await check(prove({ htu }), { path })).toBe(expected)
})

test.each([
  [119, undefined, 'accepted'],
  [120, undefined, INVALID],
  [-60, undefined, 'accepted'],
  [-61, undefined, INVALID],
  [59, 0, 'accepted'],
  [60, 0, INVALID],
])('a proof of the age %i s, with the tolerance %s, gives %s', async (age, tolerance, expected) => {
  const { verify } = await start({}, { clockTolerance: tolerance })
  const verification = verify(prove({ iat: START - age }))

  expect(await outcome(verification)).toBe(expected)
  if (expected === INVALID) await expect(verification).rejects.toThrow("this API's clock")
})

describe('replay', () => {
  test('of 20 copies of a proof at once, one passes', async () => {
    const { check } = await start()
    const proof = await prove()

    const outcomes = await Promise.all(Array.from({ length: 20 }, () => check(proof)))

    expect(outcomes.toSorted()).toEqual(['accepted', ...Array(19).fill(INVALID)])
  })

  test("an id counts once for each key, and a refused proof doesn't use it up", async () => {
    const { check } = await start()
    const sent = await boundTo(stranger)

    expect(await check(prove({ jti: 'a', htm: 'PUT' }))).toBe(INVALID)
    expect(await check(stranger.prove(sent, { jti: 'a', iat: START }), { sent })).toBe('accepted')
    expect(await check(prove({ jti: 'a' }))).toBe('accepted')
    expect(await check(prove({ jti: 'a', iat: START + 1 }))).toBe(INVALID)
  })

  test('a full store refuses, and makes room only when a proof is too old to pass', async () => {
    const { verify, check, clock, errors } = await start({ maxProofs: 1 })
    const early = await prove({ iat: START + 60 })
    const current = () => prove({ iat: START + clock.seconds })
    await verify(early)

    clock.seconds = 179
    await expect(verify(current())).rejects.toMatchObject({ status: 503 })
    await expect(verify(early)).rejects.toThrow('used before')
    expect(errors.map((error) => error.message)).toEqual([expect.stringContaining('maxProofs')])

    clock.seconds = 180
    expect(await check(current())).toBe('accepted')
    expect(await check(early)).toBe(INVALID)
  })

  test("with the caller's store, a proof counts once among several verifiers", async () => {
    const held = new Map()
    const replayStore = { add: async (id, seconds) => !held.has(id) && !!held.set(id, seconds) }
    const [one, other] = [await start({ replayStore }), await start({ replayStore })]
    const proof = await prove({ jti: 'x'.repeat(1000) })

    expect([await one.check(proof), await other.check(proof)]).toEqual(['accepted', INVALID])
    expect([...held]).toEqual([[expect.stringMatching(/^[\w-]{43}$/), 180]])
  })

  test.each([
    [() => Promise.reject(new Error('It is down')), 'It is down'],
    [() => 'OK', 'true or false'],
    [() => undefined, 'true or false'],
    [() => new Promise(() => {}), 'no answer within'],
  ])('the store %# gives no plain answer, so nothing passes', async (add, cause) => {
    const { check, errors } = await start({ replayStore: { add } }, { timeoutMs: 100 })

    // Polled, since on a busy machine the keys may not come within the time limit.
    await expect.poll(() => check(prove())).toBe('replay_store_unavailable')
    expect(errors.at(-1).message).toContain(cause)
  })
})

describe('nonces', () => {
  const startWithNonces = (nonceSecret = NONCE_SECRET) => start({ nonceSecret })

  test("a nonce passes wherever the secret is the same, and another's does not", async () => {
    const [one, twin] = [await startWithNonces(), await startWithNonces()]
    const foreign = await startWithNonces(NONCE_SECRET.toUpperCase())
    const nonce = await one.nonce()
    const [minute, hash] = nonce.split('.')

    expect(await twin.check(prove({ nonce }))).toBe('accepted')
    for (const wrong of [await foreign.nonce(), `${+minute + 1}.${hash}`, `0${nonce}`, [nonce]]) {
      expect(await twin.check(prove({ nonce: wrong }))).toBe('use_dpop_nonce')
    }
  })

  test.each([
    [179, 'accepted'],
    [180, 'use_dpop_nonce'],
    [-60, 'accepted'],
    [-61, 'use_dpop_nonce'],
  ])('%i s after it was first given, a nonce gives %s', async (seconds, expected) => {
    const { check, nonce, clock } = await startWithNonces()
    const proof = await prove({ nonce: await nonce() })
    clock.seconds = seconds

    expect(await check(proof)).toBe(expected)
  })

  test('a caller whose clock is an hour off passes, but only once with each proof', async () => {
    const { verify, check, nonce, clock } = await startWithNonces()
    const proof = await prove({ nonce: await nonce(), iat: START - 3600 })

    expect(await check(proof)).toBe('accepted')
    clock.seconds = 179
    expect(await check(prove({ nonce: await nonce(), iat: START + 3600 }))).toBe('accepted')
    await expect(verify(proof)).rejects.toThrow('used before')
  })

  test('when they are off, a nonce neither harms a proof nor excuses its age', async () => {
    const { check } = await start()

    expect(await check(prove({ nonce: 'n' }))).toBe('accepted')
    expect(await check(prove({ nonce: 'n', iat: START - 3600 }))).toBe(INVALID)
  })
})
