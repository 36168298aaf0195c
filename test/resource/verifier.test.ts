import { decodeJwt } from 'jose'
import { beforeAll, describe, expect, test } from 'vitest'
import { createVerifier, VerificationError } from '../../src/resource/index.ts'
import { ADA, SERVICE, WEB_APP } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { apiOf, MODES, outcome, serviceToken, startVerifier } from '../support/verifier.ts'

const grantor = useGrantor()
const start = (options = {}) => startVerifier(apiOf(grantor, options))
const revoke = (token) => grantor.at().post('revoke', SERVICE, { token })
const issued = {}

beforeAll(async () => {
  const { browser } = await grantor.at().authorize()
  for (const id of ['default', 'modern', 'org']) {
    issued[id] = await grantor.at(id).tokens({ browser, scope: 'openid offline_access' })
  }
})

test('an issuer and an audience are enough to verify a token', async () => {
  const verifier = createVerifier({ issuer: grantor.at().issuer, audience: 'api://default' })
  const token = issued.default.access_token

  expect(await verifier.verify(token)).toEqual({
    claims: decodeJwt(token),
    scopes: ['openid', 'offline_access'],
    clientId: WEB_APP.id,
    subject: ADA.login,
  })
})

describe.each([
  ['default', 'api://default', 'modern'],
  ['modern', 'https://api.example.com', 'default'],
])('an API of the server %s', (id, audience, otherId) => {
  test.each(MODES)('accepts only its own access tokens in the mode %s', async (mode) => {
    // The client's id is an audience and its secret introspects, so only a token's kind tells.
    const { verifier } = await start({
      issuer: grantor.at(id).issuer,
      audience: [audience, WEB_APP.id],
      mode,
      clientId: WEB_APP.id,
      clientSecret: WEB_APP.secret,
    })
    const outcomes = async ({ access_token, id_token, refresh_token }) => [
      await outcome(verifier.verify(access_token)),
      await outcome(verifier.verify(id_token)),
      await outcome(verifier.verify(refresh_token)),
    ]
    const opaque = (code) => (mode === 'local' ? 'malformed_token' : code)

    expect(await outcomes(issued[id])).toEqual([
      'accepted',
      'wrong_token_type',
      opaque('wrong_token_type'),
    ])
    expect(await outcomes(issued[otherId])).toEqual([
      'wrong_issuer',
      'wrong_issuer',
      opaque('inactive'),
    ])
    expect(await verifier.verify(issued[id].access_token)).toMatchObject({
      claims: decodeJwt(issued[id].access_token),
      scopes: ['openid', 'offline_access'],
      clientId: WEB_APP.id,
    })
  })

  test("tells a user's token from a client's own", async () => {
    const { verifier } = await start({ issuer: grantor.at(id).issuer, audience })
    const forUsers = (token) => outcome(verifier.verify(token, { userOnly: true }))

    expect(await forUsers(issued[id].access_token)).toBe('accepted')
    expect(await forUsers(await serviceToken(grantor, id))).toBe('user_required')
  })
})

test("an org server's token gets an error that says just that", async () => {
  const { verifier, proxy } = await start()
  const error = await verifier.verify(issued.org.access_token).catch((error) => error)

  expect(error).toBeInstanceOf(VerificationError)
  expect(error).toMatchObject({ name: 'VerificationError', code: 'wrong_issuer', status: 401 })
  expect(error.message).toMatch(/from the org authorization server .* the custom server/)
  expect(proxy.calls).toEqual([])
})

test('the error for a wrong audience names both', async () => {
  const { verifier } = await start({ audience: 'api://other' })

  await expect(verifier.verify(issued.default.access_token)).rejects.toMatchObject({
    code: 'wrong_audience',
    message: "The token's audience is 'api://default', and this API expects 'api://other'.",
  })
})

test('a caller cannot change what the next caller gets', async () => {
  const { verifier } = await start()
  const first = await verifier.verify(issued.default.access_token)
  const before = structuredClone(first)

  expect(() => first.scopes.push('admin')).toThrow(TypeError)
  expect(() => first.claims.scp.push('admin')).toThrow(TypeError)
  expect(() => Object.assign(first.claims, { exp: 0 })).toThrow(TypeError)
  expect(() => Object.assign(first, { subject: 'root' })).toThrow(TypeError)
  expect(await verifier.verify(issued.default.access_token)).toEqual(before)
})

describe('clocks', () => {
  test.each([
    ['30 s slow', -30, undefined, 'accepted'],
    ['62 s slow', -62, undefined, 'not_yet_valid'],
    ['30 s slow, with a tolerance of 5 s', -30, 5, 'not_yet_valid'],
    ['5 min slow, with a tolerance of 10 min', -300, 600, 'accepted'],
    ['59 s past the expiry', 3659, undefined, 'accepted'],
    ['60 s past the expiry', 3660, undefined, 'expired'],
    ['1 s before the expiry, with no tolerance', 3599, 0, 'accepted'],
    ['at the expiry, with no tolerance', 3600, 0, 'expired'],
    ['broken', Number.NaN, undefined, 'expired'],
  ])('a known token is judged anew when the clock is %s', async (_, shift, tolerance, expected) => {
    let now = grantor.now()
    const { verifier } = await start({ now: () => now, clockTolerance: tolerance })
    await verifier.verify(issued.default.access_token)
    now += shift * 1000

    const verification = verifier.verify(issued.default.access_token)

    expect(await outcome(verification)).toBe(expected)
    if (expected !== 'accepted') await expect(verification).rejects.toThrow("this API's clock")
  })
})

describe('revocation', () => {
  test('local never asks, so it accepts a revoked token', async () => {
    const { verifier, proxy } = await start()
    const token = await serviceToken(grantor)
    await revoke(token)

    expect(await outcome(verifier.verify(token))).toBe('accepted')
    expect(proxy.calls.map((call) => call.endpoint)).toEqual(['openid-configuration', 'keys'])
  })

  test('remote asks each time, and refuses at once', async () => {
    const { verifier, proxy } = await start({ mode: 'remote' })
    const token = await serviceToken(grantor)
    await verifier.verify(token)
    await verifier.verify(token)
    await revoke(token)

    expect(await outcome(verifier.verify(token))).toBe('inactive')
    expect(proxy.count('introspect')).toBe(3)
  })

  test.each([
    ['GET', 'accepted'],
    ['HEAD', 'accepted'],
    ['OPTIONS', 'accepted'],
    ['POST', 'inactive'],
    ['DELETE', 'inactive'],
    ['PROPPATCH', 'inactive'],
    [undefined, 'inactive'],
  ])('in hybrid, a revoked token with the method %s is %s', async (method, expected) => {
    const { verifier } = await start({ mode: 'hybrid' })
    const token = await serviceToken(grantor)
    const options = { request: method && { method, path: '/' } }
    await verifier.verify(token, options)
    await revoke(token)

    expect(await outcome(verifier.verify(token, options))).toBe(expected)
  })

  test("in hybrid, only a plain false from the caller's rule skips introspection", async () => {
    const answers = { '/search': false, '/pay': true, '/async': Promise.resolve(false) }
    const { verifier } = await start({
      mode: 'hybrid',
      introspectWhen: ({ path }) => answers[path],
    })
    const token = await serviceToken(grantor)
    await revoke(token)
    const at = (method, path) => outcome(verifier.verify(token, { request: { method, path } }))

    expect(await at('POST', '/search')).toBe('accepted')
    expect(await at('GET', '/pay')).toBe('inactive')
    expect(await at('GET', '/async')).toBe('inactive')
    expect(await at('GET', '/forgotten')).toBe('inactive')
  })
})
