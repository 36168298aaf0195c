import { createHash } from 'node:crypto'
import { decodeJwt } from 'jose'
import * as openid from 'openid-client'
import { describe, expect, test } from 'vitest'
import { NATIVE, outcome, PORTAL, quickExample } from '../support/back-channel.ts'
import { dpopKey, provingCaller } from '../support/dpop-caller.ts'
import { dumpTables } from '../support/dump.ts'
import { ADA } from '../support/example.ts'
import { startGrantor, useGrantor } from '../support/grantor.ts'
import { pkce } from '../support/issuer.ts'
import { send, UserAgent } from '../support/user-agent.ts'
import { tampered } from '../support/verifier.ts'

const BOUND = { ...PORTAL, id: 'bound', dpop: true }
const BOUND_APP = { ...NATIVE, id: 'bound-app', dpop: true }
const OWN_TOKEN = { grant_type: 'client_credentials', scope: 'weather:read' }
const BAD_PROOF = '400 invalid_dpop_proof'

const config = quickExample((config) => {
  config.users = [ADA]
  config.clients.push(BOUND, BOUND_APP)
})
const grantor = useGrantor(config)
const browser = new UserAgent()
const [key, otherKey] = [await dpopKey(), await dpopKey()]

const by = (signer, server = 'default') => provingCaller(grantor, signer, server)
const ask = (claims, header, signer) =>
  by(key).post('token', BOUND, OWN_TOKEN, claims, header, signer)
const askWith = (dpop) => grantor.at().post('token', BOUND, OWN_TOKEN, { dpop })
const inSeconds = (seconds) => Math.floor(grantor.now() / 1000) + seconds
const refreshing = ({ refresh_token }) => ({ grant_type: 'refresh_token', refresh_token })

async function codeFor(client, server = 'default', parameters = {}) {
  const scope = 'openid offline_access'
  return (await grantor.at(server).authorize({ client, browser, scope, ...parameters })).fields
}

async function boundTokens(client, server = 'default') {
  return (await by(key, server).post('token', client, await codeFor(client, server))).body
}

describe('a proof at the token endpoint', () => {
  test.each(['ES256', 'ES512', 'RS256'])('by an %s key binds the token', async (alg) => {
    const signer = await dpopKey(alg)
    const { body } = await by(signer).post('token', BOUND, OWN_TOKEN)
    const binding = { token_type: 'DPoP', cnf: { jkt: signer.jkt } }

    expect({ ...body, ...decodeJwt(body.access_token) }).toMatchObject(binding)
    expect(await grantor.at().introspect(PORTAL, body.access_token)).toMatchObject(binding)
  })

  test("is asked for in the words that Okta's SDKs look for", async () => {
    expect((await grantor.at().post('token', BOUND, OWN_TOKEN)).body).toEqual({
      error: 'invalid_dpop_proof',
      error_description: 'The DPoP proof JWT header is missing.',
    })
  })

  test.each([
    ['a query and a fragment in htu', () => ({ htu: `${grantor.at().base}/token?a=b#c` })],
    ['a host in capitals', () => ({ htu: `${grantor.at().base}/token`.replace('local', 'LOCAL') })],
    ['an iat 299 s ago', () => ({ iat: inSeconds(-299) })],
    ['an iat 299 s ahead', () => ({ iat: inSeconds(299) })],
  ])('may have %s', async (_, claims) => {
    expect(outcome(await ask(claims()))).toBe('200')
  })

  test.each([
    ['htm', 'another method', () => 'GET'],
    ['htm', 'in lower case', () => 'post'],
    ['htu', "another server's", () => `${grantor.at('modern').base}/token`],
    ['htu', "another endpoint's", () => `${grantor.at().base}/par`],
    ['htu', "another host's", () => 'https://id.test/oauth2/default/v1/token'],
    ['htu', 'no URL', () => '/oauth2/default/v1/token'],
    ['iat', 'old', () => inSeconds(-301)],
    ['iat', 'far ahead', () => inSeconds(302)],
    ['iat', 'text', () => String(inSeconds(0))],
    ['jti', 'missing', () => undefined],
    ['jti', 'too long', () => 'x'.repeat(256)],
  ])('is refused when its %s is %s', async (name, _, value) => {
    const response = await ask({ [name]: value() })

    expect(outcome(response)).toBe(BAD_PROOF)
    expect(response.body.error_description).toBe(
      `'${name}' claim in the DPoP proof JWT is invalid.`,
    )
  })

  test.each([
    ['another type', () => ask({}, { typ: 'JWT' }), 'type dpop+jwt'],
    ['no key', () => ask({}, { jwk: undefined }), 'Must be a JSON Web Key'],
    ['a private key', () => ask({}, { jwk: { ...key.jwk, d: 'AA' } }), 'is a secret'],
    ["another's key", () => ask({}, { jwk: otherKey.jwk }), 'does not verify'],
    ['an HMAC', () => ask({}, { alg: 'HS256' }, Buffer.alloc(32)), 'algorithm "HS256"'],
    ['a critical extension', () => ask({}, { crit: ['custom'], custom: 1 }), 'critical'],
    ['nothing in it', () => askWith(''), 'one proof'],
  ])('is refused with %s', async (_, request, cause) => {
    const response = await request()

    expect(outcome(response)).toBe(BAD_PROOF)
    expect(grantor.logOf(response).cause).toContain(cause)
  })

  test('is refused unsigned or doubled', async () => {
    const proof = await by(key).prove('token')
    const unsigned = tampered(proof, { header: { alg: 'none' } }).replace(/[^.]+$/, '')

    expect(outcome(await askWith(unsigned))).toBe(BAD_PROOF)
    expect(outcome(await askWith(`${proof}, ${proof}`))).toBe(BAD_PROOF)
    expect(outcome(await askWith(proof))).toBe('200')
  })

  test("works once, even ten times at once, and its jti is its key's own", async () => {
    const proof = await by(key).prove('token', { jti: 'marker-jti' })
    const answers = await Promise.all(Array.from({ length: 10 }, () => askWith(proof)))
    expect(answers.map(outcome).sort()).toEqual(['200', ...Array(9).fill(BAD_PROOF)])
    expect(outcome(await askWith(await by(otherKey).prove('token', { jti: 'marker-jti' })))).toBe(
      '200',
    )

    expect(
      (await grantor.events()).findLast(({ outcome }) => outcome.result === 'FAILURE'),
    ).toMatchObject({
      eventType: 'app.oauth2.as.token.grant',
      outcome: { reason: 'invalid_dpop_proof' },
    })
    const kept = JSON.stringify([grantor.requests, await dumpTables(grantor.queries)])
    expect(kept).not.toContain('marker-jti')
    expect(kept).not.toContain(proof.split('.')[2])
  })

  test('is compared with the public URL, and not with Host', async () => {
    const behind = await startGrantor({ ...config, users: [] }, { url: 'https://id.test' })
    const post = (claims) => provingCaller(behind, key).post('token', BOUND, OWN_TOKEN, claims)

    expect(outcome(await post({ htu: 'https://id.test:443/oauth2/default/v1/token' }))).toBe('200')
    expect(outcome(await post())).toBe(BAD_PROOF)
  })

  test.each([
    ['default', 'Bearer', '200'],
    ['modern', 'DPoP', BAD_PROOF],
  ])('of a client without `dpop` gives at %s a %s token', async (server, type, whenWrong) => {
    const post = (claims) => by(key, server).post('token', PORTAL, OWN_TOKEN, claims)

    expect((await post()).body.token_type).toBe(type)
    expect(outcome(await post({ htm: 'GET' }))).toBe(whenWrong)
  })
})

describe('nonces', () => {
  test.each([undefined, 'guessed', 7])(
    '%s is answered with one, before jti counts',
    async (nonce) => {
      const before = await grantor.events()
      const response = await ask({ nonce, jti: undefined })

      expect(outcome(response)).toBe('400 use_dpop_nonce')
      expect(response.headers.get('dpop-nonce')).toMatch(/^[\w-]{32}$/)
      expect(await grantor.events()).toEqual(before)
    },
  )

  test('a page can read the nonce, and asking for one does not spend the code', async () => {
    const fields = await codeFor(BOUND_APP)
    const dpop = await by(key).prove('token', { nonce: undefined })
    const headers = { dpop, origin: 'http://127.0.0.1' }
    const response = await grantor.at().post('token', BOUND_APP, fields, headers)
    const nonce = response.headers.get('dpop-nonce')

    expect(response.headers.get('access-control-expose-headers')).toContain('DPoP-Nonce')
    expect(outcome(await by(key).post('token', BOUND_APP, fields, { nonce }))).toBe('200')
  })
})

describe.each([
  ['default', BAD_PROOF],
  ['modern', '400 invalid_grant'],
])('at the server %s', (server, refusal) => {
  const post = async (signer, ...request) => outcome(await by(signer, server).post(...request))

  test('dpop_jkt binds the code, which another key does not spend', async () => {
    const fields = await codeFor(BOUND_APP, server, { dpop_jkt: key.jkt })

    expect(await post(otherKey, 'token', BOUND_APP, fields)).toBe(refusal)
    expect(await post(key, 'token', BOUND_APP, fields)).toBe('200')
  })

  test("a public client's refresh tokens need its key", async () => {
    const first = await boundTokens(BOUND_APP, server)
    const { body: next } = await by(key, server).post('token', BOUND_APP, refreshing(first))

    expect(decodeJwt(next.access_token).cnf).toEqual({ jkt: key.jkt })
    expect(await post(otherKey, 'token', BOUND_APP, refreshing(next))).toBe(refusal)
    expect(outcome(await grantor.at(server).refresh(BOUND_APP, next.refresh_token))).toBe(BAD_PROOF)
    expect(await post(key, 'token', BOUND_APP, refreshing(next))).toBe('200')
  })

  test('a confidential client may change its key only under the standard profile', async () => {
    const fields = refreshing(await boundTokens(BOUND, server))

    expect(await post(otherKey, 'token', BOUND, fields)).toBe(server === 'modern' ? '200' : refusal)
  })
})

test('an unbound refresh token goes to the first key that comes with it', async () => {
  const unbound = await grantor.at('modern').post('token', NATIVE, await codeFor(NATIVE, 'modern'))
  const signers = [key, otherKey]
  const proofs = await Promise.all(signers.map((signer) => by(signer, 'modern').prove('token')))
  const refresh = (tokens, headers) =>
    grantor.at('modern').post('token', NATIVE, refreshing(tokens), headers)
  const answers = await Promise.all(proofs.map((dpop) => refresh(unbound.body, { dpop })))
  expect(answers.map(outcome).sort()).toEqual(['200', '400 invalid_grant'])

  const won = answers.findIndex(({ status }) => status === 200)
  const dpop = await by(signers[won], 'modern').prove('token')
  expect(outcome(await refresh(answers[won].body))).toBe('400 invalid_grant')
  expect(outcome(await refresh(answers[won].body, { dpop }))).toBe('200')
})

describe('a pushed request', () => {
  const { verifier, parameters } = pkce()
  const request = { response_type: 'code', scope: 'openid', state: 's', ...parameters }
  const redirect = { redirect_uri: BOUND.redirectUris[0] }
  const fields = (dpop_jkt) => ({ ...request, ...redirect, dpop_jkt })

  test.each([
    ['a proof', () => by(key).post('par', BOUND, fields())],
    ['dpop_jkt', () => grantor.at().post('par', BOUND, fields(key.jkt))],
    ['both', () => by(key).post('par', BOUND, fields(key.jkt))],
  ])('with %s binds its code', async (_, push) => {
    const { request_uri } = (await push()).body
    const { code } = await codeFor(BOUND, 'default', { request_uri })
    const redemption = {
      grant_type: 'authorization_code',
      code,
      code_verifier: verifier,
      ...redirect,
    }

    expect(outcome(await by(otherKey).post('token', BOUND, redemption))).toBe(BAD_PROOF)
    expect(outcome(await by(key).post('token', BOUND, redemption))).toBe('200')
  })

  test.each([
    ['two keys', otherKey.jkt, {}, BAD_PROOF],
    ['a dpop_jkt that is no thumbprint', 'short', {}, '400 invalid_request'],
    ['no nonce', undefined, { nonce: undefined }, '400 use_dpop_nonce'],
  ])('with %s is refused', async (_, thumbprint, claims, expected) => {
    expect(outcome(await by(key).post('par', BOUND, fields(thumbprint), claims))).toBe(expected)
  })
})

test('userinfo takes a bound token only with a new proof by its key, and needs no nonce', async () => {
  const { access_token: token } = await boundTokens(BOUND_APP)
  const { access_token: unbound } = await grantor.at().tokens({ client: PORTAL, browser })
  const hashOf = (text) => createHash('sha256').update(text).digest('base64url')
  const prove = (claims = {}, signer = key) =>
    by(signer).prove('userinfo', { htm: 'GET', ath: hashOf(token), nonce: undefined, ...claims })
  const call = async (authorization, dpop) => {
    const headers = { authorization, ...(dpop && { dpop: await dpop }) }
    const response = await send(`${grantor.at().base}/userinfo`, { headers })
    const challenge = /^(\w+) .*\berror="(\w+)"/.exec(response.headers.get('www-authenticate'))
    return [response.status, ...(challenge?.slice(1) ?? [])].join(' ')
  }
  const proof = prove()

  expect(await call(`dpop ${token}`, proof)).toBe('200')
  const unfit = [{ ath: undefined }, { ath: hashOf(unbound) }, { htm: 'POST' }].map((claims) =>
    prove(claims),
  )
  for (const bad of [proof, undefined, ...unfit]) {
    expect(await call(`DPoP ${token}`, bad)).toBe('401 DPoP invalid_dpop_proof')
  }
  expect(await call(`DPoP ${token}`, prove({}, otherKey))).toBe('401 DPoP invalid_token')
  expect(await call(`Bearer ${token}`, prove())).toBe('401 Bearer invalid_token')
  expect(await call(`DPoP ${unbound}`, prove({ ath: hashOf(unbound) }))).toBe(
    '401 DPoP invalid_token',
  )
  expect((await grantor.at().post('userinfo', undefined, { access_token: token })).status).toBe(401)
})

test.each(['default', 'modern'])('openid-client goes all the way at %s', async (server) => {
  const issuer = new URL(grantor.at(server).issuer)
  const metadata = { [openid.clockSkew]: Math.floor((grantor.now() - Date.now()) / 1000) }
  const client = await openid.discovery(issuer, BOUND_APP.id, metadata, openid.None(), {
    execute: [openid.allowInsecureRequests],
  })
  const options = { DPoP: openid.getDPoPHandle(client, key.keys) }
  const { verifier, parameters } = pkce()
  const request = { ...parameters, redirect_uri: BOUND_APP.redirectUris[0], state: 's' }
  const scope = 'openid offline_access'
  const url = await openid.buildAuthorizationUrlWithPAR(client, { ...request, scope }, options)
  const { callback } = await grantor
    .at(server)
    .authorize({ client: BOUND_APP, browser, ...Object.fromEntries(url.searchParams) })
  const checks = { pkceCodeVerifier: verifier, expectedState: 's' }
  const first = await openid.authorizationCodeGrant(client, callback, checks, undefined, options)
  const next = await openid.refreshTokenGrant(client, first.refresh_token, undefined, options)
  const { sub } = first.claims()

  expect(next.token_type).toBe('dpop')
  expect(await openid.fetchUserInfo(client, next.access_token, sub, options)).toMatchObject({ sub })
})

// These move the clock, which ends the browser's session.
test('a proof is remembered for as long as it could pass, and is then swept', async () => {
  const proof = await by(key).prove('token', { iat: inSeconds(299) })
  expect(outcome(await askWith(proof))).toBe('200')
  grantor.advance('598s')
  await grantor.sweep()
  expect((await askWith(proof)).body.error_description).toContain('already been used')

  grantor.advance('2m')
  await grantor.sweep()
  expect((await dumpTables(grantor.queries)).spent_ids).toEqual([])
})

test('a nonce changes daily, and works on its day and the next two', async () => {
  const nonce = (await ask()).headers.get('dpop-nonce')
  grantor.advance('2d')
  const late = await ask({ nonce })
  expect(outcome(late)).toBe('200')
  expect(late.headers.get('dpop-nonce')).not.toBe(nonce)

  grantor.advance('1d')
  expect(outcome(await ask({ nonce }))).toBe('400 use_dpop_nonce')
})
