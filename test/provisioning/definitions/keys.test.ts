import { generateKeyPairSync } from 'node:crypto'
import { expect, test } from 'vitest'
import { clientKey } from '../../support/client-keys.ts'
import { load, mistakesIn } from '../../support/config-file.ts'

const { jwk, privateKey } = clientKey('one')
const SECRET = 'exactly-32-characters-0123456789'
const KEYS_URL = 'https://keys.test/jwks'
const SHORT_RSA = generateKeyPairSync('rsa', { modulusLength: 1024 })
const publicJwk = ({ publicKey }) => publicKey.export({ format: 'jwk' })
const longRsa = (bytes, e) => ({ kty: 'RSA', n: Buffer.alloc(bytes, 255).toString('base64url'), e })

// These files are only read, so none of their URLs is called.
const file = (settings, allow = []) => ({
  clients: [{ id: 'app', type: 'service', ...settings }],
  outbound: { allow },
})
const keys = (...list) => ({ jwks: { keys: list } })

test.each([
  [keys(), 'keys: Must not be empty'],
  [keys(...Array(51).fill(jwk)), 'keys: Must have at most 50 keys'],
  [keys(privateKey.export({ format: 'jwk' })), 'keys[0]: This key is a secret'],
  [keys({ kty: 'oct', k: 'c2VjcmV0' }), 'keys[0]: This key is a secret'],
  [keys({ ...jwk, x: jwk.y }), 'keys[0]: Must be a well-formed'],
  [keys({ ...jwk, alg: 'ES384' }), 'keys[0]: No supported algorithm'],
  [keys(publicJwk(generateKeyPairSync('ed25519'))), 'keys[0]: No supported algorithm'],
  [keys(publicJwk(SHORT_RSA)), 'keys[0]: An RSA key must have 2048 to 8192 bits'],
  [keys(longRsa(1025, 'AQAB')), 'keys[0]: An RSA key must have 2048 to 8192 bits'],
  [keys(longRsa(256, 'AQ')), 'keys[0]: The RSA exponent'],
  [keys({ ...longRsa(256, 'AQAB'), use: 'enc' }), 'private_key_jwt needs a signing key'],
  [{ authMethod: 'private_key_jwt' }, 'authMethod: private_key_jwt needs a signing key'],
  [{ ...keys(jwk), jwksUri: KEYS_URL }, 'jwksUri: Give jwks or jwksUri, not both'],
  [{ ...keys(jwk), authMethod: 'private_key_jwt', secret: SECRET }, 'secret: A client with'],
  [{ jwksUri: 'ftp://keys.test/' }, 'jwksUri: Must be an https or http URL'],
  [{ jwksUri: 'https://a:b@keys.test/' }, 'jwksUri: Must not hold a user name'],
  [{ jwksUri: 'https://keys.test:99999/' }, 'jwksUri: Must be an absolute URL'],
  [{ authMethod: 'client_secret_jwt' }, 'secret: This service client needs a secret'],
  [{ authMethod: 'client_secret_jwt', secret: SECRET.slice(1) }, 'needs 32 characters or more'],
  [
    { secret: SECRET, dpop: true, grantTypes: ['implicit'], responseTypes: ['token'] },
    'responseTypes: A token from a redirect cannot be bound by DPoP',
  ],
])('mistake %#: $1', async (settings, message) => {
  const mistakes = await mistakesIn(file(settings))

  expect(mistakes).toContain(message)
  expect(mistakes).not.toContain(privateKey.export({ format: 'jwk' }).d)
})

test.each([
  keys(jwk, longRsa(256, 'AQAB')),
  { jwksUri: KEYS_URL, dpop: true },
  { authMethod: 'client_secret_jwt', secret: SECRET },
])('sound client %# loads without a warning', async (settings) => {
  expect((await load(file(settings))).warnings).toEqual([])
})

test.each([
  ...['', '*.keys.test', 'keys.test:8080', 'https://keys.test', 'keys.test/24', '[::1]'],
  ...['10/8', '10.1', '010.0.0.1', '0xa', '10.0.0.300', '10.0.0.0/33', '10.0.0.0/'],
])('outbound.allow refuses %j', async (entry) => {
  const mistakes = await mistakesIn(file({ secret: SECRET }, [entry]))

  expect(mistakes).toContain('allow[0]: Must be a host name, an address or a CIDR range')
})

test.each([
  ['http://keys.test/', ['other.test'], ['keys.test']],
  ['http://keys.test/', [], ['10.0.0.0/8']],
  ['https://localhost/', ['10.0.0.0/8'], ['127.0.0.0/8']],
  ['https://10.1.2.3/', ['10.2.0.0/16'], ['10.1.0.0/16']],
  ['https://[fd00::7]/', [], ['fd00::7']],
])('%s is warned of with %j allowed, and not with %j', async (jwksUri, narrow, wide) => {
  expect((await load(file({ jwksUri }, narrow))).warnings).toEqual([
    expect.stringMatching(/jwksUri: .*`outbound.allow`/),
  ])
  expect((await load(file({ jwksUri }, wide))).warnings).toEqual([])
})
