import { generateKeyPairSync } from 'node:crypto'
import { expect, test } from 'vitest'
import { createCliClient, createServiceClient, createWebClient } from '../../../src/client/index.ts'

/** Making a client calls nobody, so none of these hosts is ever looked up. */
const PROVIDER = { issuer: 'https://id.test/one', clientId: 'app', clientSecret: 'MARKER' }
const ENDPOINTS = { authorization: 'https://id.test/authorize', token: 'https://id.test/token' }
const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' })
const JWK = privateKey.export({ format: 'jwk' })
const rsaKey = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey
const damaged = (key, changes) => ({ ...key.export({ format: 'jwk' }), ...changes })
const keyed = (key, more = {}) => ({ clientSecret: undefined, privateKey: key, ...more })
const CREATE = {
  web: (options) =>
    createWebClient({
      ...PROVIDER,
      baseUrl: 'https://app.test',
      sessionSecret: 'x'.repeat(32),
      ...options,
    }),
  cli: (options) => createCliClient({ ...PROVIDER, ...options }),
  service: (options) => createServiceClient({ ...PROVIDER, ...options }),
}

test.each([
  ['web', { issuer: undefined }, 'Give issuer, or endpoints'],
  ['web', { issuer: 'id.test' }, 'absolute'],
  ['web', { issuer: 'http://id.test' }, 'must use https'],
  ['web', { issuer: 'http://localhost.id.test' }, 'must use https'],
  ['web', { issuer: 'http://127.0.0.1.id.test' }, 'must use https'],
  ['web', { issuer: 'https://app:MARKER@id.test' }, 'password'],
  ['web', { issuer: 'https://id.test?a=1' }, 'no query'],
  ['web', { issuer: 'https://id.test/.well-known/openid-configuration' }, 'must end before'],
  ['web', { internalUrl: 'http://grantor:9000' }, 'must use https'],
  ['web', { internalUrl: 'https://grantor/two' }, 'no path'],
  ['web', { allowHttp: 'false' }, 'must be a boolean'],
  ['web', { clientId: '' }, 'clientId is required'],
  ['web', { clientSecret: '' }, 'non-empty'],
  ['web', { clientAuthentication: 'constructor' }, 'must be one of'],
  ['web', { clientAuthentication: 'client_secret_post', clientSecret: undefined }, 'needs a'],
  ['web', { scope: 'openid' }, 'has no "scope"'],
  ['web', { scopes: 'openid' }, 'must be an array'],
  ['web', { scopes: ['openid email'] }, 'one scope in each'],
  ['web', { parameters: { state: 'fixed' } }, 'must not hold state'],
  ['web', { parameters: { max_age: 0 } }, 'must be a string'],
  ['web', { parameters: { max_age: 'soon' } }, 'whole seconds'],
  ['web', { now: 5 }, 'must be a function'],
  ['web', { timeout: 0 }, 'whole number of seconds'],
  ['web', { endpoints: { token: ENDPOINTS.token } }, 'authorization is required'],
  ['web', { endpoints: { authorization: ENDPOINTS.authorization } }, 'token is required'],
  ['web', { endpoints: { ...ENDPOINTS, userinfo: 'http://id.test' } }, 'must use https'],
  ['web', { endpoints: ENDPOINTS, scopes: ['openid'] }, 'endpoints.jwks'],
  ['web', { endpoints: ENDPOINTS, userInfo: true }, 'endpoints.userinfo'],
  ['web', { baseUrl: undefined }, 'baseUrl must be'],
  ['web', { baseUrl: 'http://app.test' }, 'must use https'],
  ['web', { sessionSecret: undefined }, '32 characters'],
  ['web', { sessionSecret: [] }, '32 characters'],
  ['web', { sessionSecret: ['x'.repeat(32), 'MARKER'] }, '32 characters'],
  ['web', { sessionLifetime: '1d' }, 'whole number of seconds'],
  ['web', { store: { get() {} } }, 'get, set and delete'],
  ['web', { paths: { login: 'login' } }, 'must start with'],
  ['web', { paths: { afterLogout: '//other.test' } }, 'must start with'],
  ['web', { paths: { login: '/callback' } }, 'must differ'],
  ['web', { paths: { afterLogout: '/logout' } }, 'must not be'],
  ['cli', { redirectUri: 'http://app.test/callback' }, 'on 127.0.0.1'],
  ['cli', { tokenFile: '' }, 'must be a path'],
  ['cli', { openBrowser: false }, 'must be a function'],
  ['service', { clientSecret: undefined }, 'needs a clientSecret or a privateKey'],
  ['service', { privateKey }, 'not both'],
  ['service', keyed('MARKER'), 'must be a private key'],
  ['service', keyed(null), 'must be a private key'],
  ['service', keyed(publicKey), 'must be a private key'],
  ['service', keyed({ kty: 'MARKER' }), 'must be a private key'],
  ['service', keyed(generateKeyPairSync('rsa', { modulusLength: 512 }).privateKey), '2048 bits'],
  ['service', keyed(damaged(privateKey, { d: '' })), 'is damaged'],
  ['service', keyed(damaged(privateKey, { d: 'AQ' })), 'is damaged'],
  ['service', keyed(damaged(privateKey, { d: '_'.repeat(99) })), 'is damaged'],
  ['service', keyed(damaged(rsaKey, { d: '' })), 'is damaged'],
  // Node 24 refuses to load this one, and earlier releases leave that to us.
  [
    'service',
    keyed(damaged(rsaKey, { p: '_'.repeat(9000) })),
    /more than 8192 bits|must be a private key/,
  ],
  ['service', keyed(generateKeyPairSync('x25519').privateKey), 'does not suit'],
  ['service', keyed(privateKey, { privateKeyId: '' }), 'non-empty'],
  [
    'service',
    keyed(privateKey, { clientAuthentication: 'client_secret_jwt' }),
    'needs a clientSecret',
  ],
  ['service', keyed(privateKey, { issuer: undefined, endpoints: ENDPOINTS }), 'assertionAudience'],
  ['service', { clientAuthentication: 'private_key_jwt' }, 'needs a privateKey'],
  ['service', { privateKeyId: 'one' }, 'needs a privateKey'],
  ['service', { assertionAudience: '' }, 'non-empty'],
  ['service', { assertionAudience: { tokens: 'a' } }, 'has no "tokens"'],
  ['service', { dpop: 'yes' }, 'must be a boolean'],
  ['web', { decryptionKey: generateKeyPairSync('ed25519').privateKey }, 'does not suit'],
  ['web', { endpoints: ENDPOINTS, par: true }, 'endpoints.pushedAuthorization'],
  ['web', { parameters: { request_uri: 'urn:a' } }, 'must not hold request_uri'],
  ['web', { paths: { backChannelLogout: '/logout' } }, 'must differ'],
  ['web', { paths: { frontChannelLogout: '/ended' }, scopes: [] }, 'openid scope'],
  ['cli', { endpoints: { token: ENDPOINTS.token } }, 'deviceAuthorization is required'],
  ['cli', { showCode: true }, 'must be a function'],
])('%s: %j is a TypeError', async (kind, options, message) => {
  const error = await (async () => CREATE[kind](options))().catch((thrown) => thrown)
  expect(error).toBeInstanceOf(TypeError)
  expect(error.message).toMatch(message)
  expect(error.message).not.toContain('MARKER')
})

test.each([
  ['web', {}],
  ['web', { issuer: 'http://localhost:9000', baseUrl: 'http://shop.localhost' }],
  ['web', { issuer: 'http://[::1]:9000', baseUrl: 'http://127.0.0.2' }],
  ['web', { internalUrl: 'http://grantor:9000/one', allowHttp: true }],
  ['cli', { clientSecret: undefined, redirectUri: 'http://localhost:8400/' }],
  ['service', { issuer: undefined, endpoints: { token: ENDPOINTS.token } }],
  [
    'service',
    keyed(privateKey, { issuer: undefined, endpoints: ENDPOINTS, assertionAudience: 'a' }),
  ],
  ['cli', { endpoints: { token: ENDPOINTS.token, deviceAuthorization: 'https://id.test/device' } }],
])('%s: %j is accepted', (kind, options) => {
  expect(() => CREATE[kind](options)).not.toThrow()
})

test("a JWK's own alg and kid are checked", () => {
  const create = (members) => () => CREATE.service(keyed({ ...JWK, ...members }))
  expect(create({ alg: 'ES256', kid: 'one' })).not.toThrow()
  expect(create({ alg: 'RS256' })).toThrow('does not suit')
  expect(create({ kid: 1 })).toThrow('kid')
})
