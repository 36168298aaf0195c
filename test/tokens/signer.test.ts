import { generateKeyPairSync } from 'node:crypto'
import { compactDecrypt, createRemoteJWKSet, decodeJwt, jwtVerify } from 'jose'
import * as oidc from 'openid-client'
import { beforeAll, describe, expect, test } from 'vitest'
import { outcome } from '../support/back-channel.ts'
import { APP, Browser, optionsFor, signedIn, startApp } from '../support/client-app.ts'
import { ADA } from '../support/example.ts'
import { fieldsOf, HYBRID } from '../support/front-channel.ts'
import { useGrantor } from '../support/grantor.ts'
import { reply, useHookService } from '../support/hook-service.ts'
import { UserAgent } from '../support/user-agent.ts'

const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 })
const JWK = { ...publicKey.export({ format: 'jwk' }), kid: 'for-encryption', use: 'enc' }
const keyService = await useHookService()

const encrypting = (idTokenEncryption) => ({
  ...HYBRID,
  id: idTokenEncryption,
  idTokenEncryption,
  jwks: { keys: [{ ...JWK, kid: 'for-either', use: undefined }, JWK] },
})
const CLIENTS = ['RSA-OAEP-256', 'RSA-OAEP-384', 'RSA-OAEP-512'].map(encrypting)
const [CLIENT] = CLIENTS
const PUBLISHING = { ...CLIENT, id: 'publishing', jwks: undefined, jwksUri: keyService.url }
const GUARDED = {
  ...CLIENT,
  id: 'guarded',
  requirePushedRequests: true,
  redirectUris: [`${APP}/callback`],
  postLogoutRedirectUris: [`${APP}/`],
}

const grantor = useGrantor({
  outbound: { allow: ['127.0.0.1'] },
  users: [ADA],
  clients: [...CLIENTS, PUBLISHING, GUARDED],
  authorizationServers: [{ id: 'default', signingAlgorithm: 'ES256' }],
})

const browser = new UserAgent()
beforeAll(() => grantor.at().authorize({ client: CLIENT, browser }))

const authorize = (parameters, client = CLIENT) =>
  grantor.at().authorize({ client, browser, nonce: 'n', ...parameters })

async function opened(token) {
  const { plaintext, protectedHeader } = await compactDecrypt(token, privateKey)
  return { signed: Buffer.from(plaintext).toString(), header: protectedHeader }
}

test.each(CLIENTS)('an ID token is signed, then encrypted with $id', async (client) => {
  const { base, issuer } = grantor.at()
  const tokens = await grantor.at().tokens({ client, browser })

  const { signed, header } = await opened(tokens.id_token)

  expect(header).toEqual({ alg: client.id, enc: 'A256GCM', cty: 'JWT', kid: JWK.kid })
  const keys = createRemoteJWKSet(new URL(`${base}/keys`))
  const { payload } = await jwtVerify(signed, keys, { issuer, audience: client.id })
  expect(payload.sub).toBe(decodeJwt(tokens.access_token).uid)
})

test.each(['id_token', 'code id_token token'])('so is that of %s', async (response_type) => {
  const { id_token } = fieldsOf(await authorize({ response_type }))

  expect(decodeJwt((await opened(id_token)).signed).nonce).toBe('n')
})

test('openid-client reads it, after a refresh too', async () => {
  const options = { execute: [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks] }
  const issuer = new URL(grantor.at().issuer)
  const config = await oidc.discovery(issuer, CLIENT.id, CLIENT.secret, undefined, options)
  const key = privateKey.export({ format: 'der', type: 'pkcs8' })
  const algorithm = { name: 'RSA-OAEP', hash: 'SHA-256' }
  oidc.enableDecryptingResponses(config, ['A256GCM'], {
    kid: JWK.kid,
    key: await crypto.subtle.importKey('pkcs8', key, algorithm, false, ['decrypt']),
  })
  const { callback, fields } = await authorize({ scope: 'openid email offline_access' })

  const tokens = await oidc.authorizationCodeGrant(config, callback, {
    expectedState: 'some-state',
    expectedNonce: 'n',
    pkceCodeVerifier: fields.code_verifier,
  })
  const renewed = await oidc.refreshTokenGrant(config, tokens.refresh_token)

  expect([renewed.id_token.split('.').length, renewed.claims().email]).toEqual([5, ADA.login])
})

test('as a hint it must be decrypted first, and the owner is told so', async () => {
  const { id_token } = await grantor.at().tokens({ client: CLIENT, browser })

  const refused = await authorize({ id_token_hint: id_token })
  const granted = await authorize({ id_token_hint: (await opened(id_token)).signed })

  expect(refused.params.error).toBe('invalid_request')
  expect(grantor.logOf(refused).fix).toContain('Decrypt')
  expect(granted.params).toHaveProperty('code')
})

describe('grantor/client', () => {
  const options = (changes = {}) => ({
    ...optionsFor(grantor, GUARDED),
    par: true,
    decryptionKey: privateKey,
    ...changes,
  })

  test('pushes its request, decrypts, and signs out with the token inside', async () => {
    const { browser: visitor, app } = await signedIn(options())
    expect(await visitor.user()).toMatchObject({ name: 'Ada Example' })

    const { location } = await visitor.logOut()

    expect((await visitor.open(location)).url).toMatch(new RegExp(`^${APP}/`))
    expect(app.errors).toEqual([])
  })

  test.each([
    [{ par: false }, 'must push'],
    [{ decryptionKey: undefined }, 'there is no decryptionKey'],
  ])('with %j fails, and says why', async (changes, reason) => {
    const app = await startApp(options(changes))

    await new Browser(app).enter()

    expect(app.errors.map((error) => error.message)).toEqual([expect.stringContaining(reason)])
  })
})

test('without a key at the URL nothing is issued, and the code stays good', async () => {
  keyService.answer = reply('', 503)
  const { redeem } = await authorize({}, PUBLISHING)
  const unreachable = await redeem()
  expect(outcome(unreachable)).toBe('400 server_error')
  expect(grantor.logOf(unreachable).cause).toContain('status 503')

  keyService.answer = reply({ keys: [JWK] })
  grantor.advance('10s')
  expect((await opened((await redeem()).body.id_token)).header.kid).toBe(JWK.kid)

  keyService.answer = reply({ keys: [{ ...JWK, use: 'sig' }] })
  grantor.advance('5m')
  const implicit = await authorize({ response_type: 'id_token token' }, PUBLISHING)
  expect(Object.keys(fieldsOf(implicit))).toEqual(['error', 'error_description', 'state', 'iss'])
  expect(grantor.logOf(implicit).cause).toContain('no RSA key for RSA-OAEP-256')
})
