import { generateKeyPairSync } from 'node:crypto'
import { expect, test } from 'vitest'
import { createVerifier, tokenOf } from '../../src/resource/index.ts'

// No verifier here is given a token, so none calls its issuer.
const SOUND = { issuer: 'https://id.example.com/oauth2/default', audience: 'api://default' }
const CLIENT = { clientId: 'api', clientSecret: 'secret' }
const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' })
const DPOP = { publicUrl: 'https://api.example.com' }

function expectMisuse(call, message) {
  expect(call).toThrow(TypeError)
  expect(call).toThrow(message)
}

test.each([
  [{ issuer: undefined }, 'issuer must be'],
  [{ issuer: 'id.example.com' }, 'issuer must be'],
  [{ issuer: 'ftp://id.example.com' }, 'issuer must be'],
  [{ issuer: 'https://id.example.com?a=b' }, 'issuer must be'],
  [{ issuer: 'https://id.example.com\n' }, 'issuer must be'],
  [{ issuer: 'https://ada:pass@id.example.com' }, 'issuer must be'],
  [{ issuer: 'http://id.example.com' }, 'allowInsecureHttp'],
  [{ issuer: 'http://127.0.0.1.example.com' }, 'allowInsecureHttp'],
  [{ issuer: 'http://localhost.example.com' }, 'allowInsecureHttp'],
  [{ internalUrl: 'http://grantor:9000' }, 'allowInsecureHttp'],
  [{ internalUrl: 'grantor:9000' }, 'internalUrl must be'],
  [{ allowInsecureHttp: 'false' }, 'true or false'],
  [{ audience: undefined }, 'audience must be'],
  [{ audience: [] }, 'audience must be'],
  [{ audience: ['api', ''] }, 'audience must be'],
  [{ mode: 'online' }, 'mode must be one of local, remote, hybrid, live'],
  [{ mode: 'remote' }, 'needs clientId and clientSecret'],
  [{ mode: 'hybrid', clientId: 'api' }, 'needs clientId and clientSecret'],
  [{ mode: 'live', clientSecret: 'secret' }, 'needs clientId and clientSecret'],
  [{ mode: 'live', privateKey }, 'needs clientId and clientSecret or privateKey'],
  [{ ...CLIENT, privateKey }, 'not both'],
  [{ privateKey: publicKey }, 'privateKey must be a private key'],
  [{ privateKeyId: 'one' }, 'needs a privateKey'],
  [{ ...CLIENT, assertionAudience: 'urn:id' }, 'needs a privateKey'],
  [{ privateKey, assertionAudience: '' }, 'assertionAudience must be'],
  [{ introspectWhen: () => true }, 'needs the mode "hybrid"'],
  [{ ...CLIENT, mode: 'hybrid', introspectWhen: true }, 'must be a function'],
  [{ clockTolerance: -1 }, 'clockTolerance must be'],
  [{ clockTolerance: '60' }, 'clockTolerance must be'],
  [{ clockTolerance: Number.POSITIVE_INFINITY }, 'clockTolerance must be'],
  [{ timeoutMs: 0 }, 'timeoutMs must be'],
  [{ now: 0 }, 'now must be'],
  [{ now: () => new Date() }, 'now must be'],
  [{ onProviderError: 'log' }, 'onProviderError must be'],
  [{ dpop: true }, 'dpop must be an object'],
  [{ dpop: {} }, 'dpop.publicUrl must be'],
  [{ dpop: { publicUrl: 'api.example.com' } }, 'dpop.publicUrl must be'],
  [{ dpop: { ...DPOP, require: true } }, 'Unknown option "require"'],
  [{ dpop: { ...DPOP, required: 'true' } }, 'dpop.required must be'],
  [{ dpop: { ...DPOP, nonceSecret: 'x'.repeat(31) } }, '32 characters'],
  [{ dpop: { ...DPOP, nonceSecret: undefined } }, '32 characters'],
  [{ dpop: { ...DPOP, replayStore: null } }, 'the method add'],
  [{ dpop: { ...DPOP, maxProofs: 0 } }, 'dpop.maxProofs must be'],
  [{ dpop: { ...DPOP, maxProofs: 5, replayStore: { add() {} } } }, 'dpop.maxProofs must be'],
  [{ audiences: 'api' }, 'Unknown option "audiences"'],
])('the option %o is misuse', (changes, message) => {
  expectMisuse(() => createVerifier({ ...SOUND, ...changes }), message)
})

test.each([
  { issuer: 'http://localhost:9000' },
  { issuer: 'http://id.localhost:9000' },
  { issuer: 'http://127.0.0.1:9000' },
  { issuer: 'http://[::1]:9000' },
  { issuer: 'http://localhost:9000', internalUrl: 'http://grantor:9000' },
  { issuer: 'http://grantor:9000', allowInsecureHttp: true },
  { internalUrl: 'http://grantor:9000', allowInsecureHttp: true },
  { dpop: { ...DPOP, required: true, nonceSecret: 'x'.repeat(32), maxProofs: 1 } },
  { mode: 'live', clientId: 'api', privateKey, privateKeyId: 'one', assertionAudience: 'urn:id' },
  { ...CLIENT, mode: 'live', clockTolerance: 0, internalUrl: undefined },
])('the option %o is sound', (changes) => {
  expect(() => createVerifier({ ...SOUND, ...changes })).not.toThrow()
})

test('no options at all is misuse', () => {
  expectMisuse(() => createVerifier(), 'must be an object')
})

test.each([
  [{ scope: 'read' }, 'Unknown option "scope"'],
  [{ scopes: 'read write' }, 'as a list'],
  [{ scopes: [] }, 'scopes must be'],
  [{ groups: undefined }, 'groups must be'],
  [{ clients: [7] }, 'clients must be'],
  [{ claims: {} }, 'one claim or more'],
  [{ claims: 'tenant' }, 'claims must be an object'],
  [{ claims: { tenant: undefined } }, 'claims.tenant must be'],
  [{ userOnly: 'yes' }, 'userOnly must be'],
  [{ allowQueryToken: 'no' }, 'allowQueryToken must be'],
  ['read', 'must be an object'],
])('a guard with %o fails when it is made', (options, message) => {
  expectMisuse(() => createVerifier(SOUND).express(options), message)
})

test.each(['node', 'fetch'])('%s wants options and then a handler', (adapter) => {
  expectMisuse(() => createVerifier(SOUND)[adapter]({}), 'then the handler')
  expectMisuse(() => createVerifier(SOUND)[adapter](() => {}), 'must be an object')
})

test.each([
  { scope: 'read' },
  { request: { method: 'GET' } },
  { request: null },
  { proof: 'a.b.c' },
  { proof: ['a.b.c'], request: { method: 'GET', path: '/' } },
])('verify with %o is misuse', async (options) => {
  await expect(createVerifier(SOUND).verify('', options)).rejects.toThrow(TypeError)
})

test('a request that passed no guard has no token', () => {
  expectMisuse(() => tokenOf(new Request('https://api.example.com')), 'passed no guard')
})
