import { inspect } from 'node:util'
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { createVerifier } from '../../../src/resource/index.ts'
import { useGrantor } from '../../support/grantor.ts'
import { freePort } from '../../support/ports.ts'
import { serveForTest } from '../../support/provider-proxy.ts'
import { apiOf, outcome, serviceToken, startVerifier, tampered } from '../../support/verifier.ts'

const grantor = useGrantor()
const start = (options = {}) => startVerifier(apiOf(grantor, { mode: 'remote', ...options }))
let token

beforeAll(async () => {
  token = await serviceToken(grantor)
})

const unavailable = (reason) => ({
  code: 'provider_unavailable',
  status: 503,
  message: expect.stringContaining(reason),
})
const withMembers =
  (changes) =>
  ({ body }) => ({ body: { ...body, ...changes } })

const FAULTS = [
  ['the answer is 500', () => ({ status: 500 })],
  ['the answer is a redirect', () => ({ status: 307, headers: { location: '/elsewhere' } })],
  ['not a JSON object', () => ({ body: '<html>' })],
  ['larger than 1 MiB', withMembers({ padding: 'x'.repeat(1024 * 1024) })],
]

test.each([
  ...['openid-configuration', 'keys', 'introspect'].flatMap((endpoint) =>
    FAULTS.map((fault) => [endpoint, ...fault]),
  ),
  ['openid-configuration', "its issuer is 'https://a'", withMembers({ issuer: 'https://a' })],
  ['openid-configuration', 'names no endpoint', withMembers({ jwks_uri: undefined })],
  ['openid-configuration', 'names no endpoint', withMembers({ introspection_endpoint: 7 })],
  ['openid-configuration', 'not an https URL', withMembers({ jwks_uri: 'data:,{"keys":[]}' })],
  ['keys', 'not a key set', withMembers({ keys: {} })],
])('a fault at %s gives 503: %s', async (endpoint, reason, fault) => {
  const { verifier, proxy, errors } = await start()
  proxy.edit(endpoint, fault)

  await expect(verifier.verify(token)).rejects.toMatchObject(unavailable(reason))
  expect(errors).toMatchObject([unavailable(reason)])
  expect(proxy.count('elsewhere')).toBe(0)
})

test.each([
  ['never answers', () => {}],
  ['never ends its answer', (_, response) => response.write('{')],
])('a provider that %s is given up on', async (_, listener) => {
  const { verifier } = await start({ internalUrl: await serveForTest(listener), timeoutMs: 50 })

  await expect(verifier.verify(token)).rejects.toMatchObject(unavailable('no answer within 50 ms'))
})

test('the error for a closed port names the address and the reason', async () => {
  const internalUrl = `http://127.0.0.1:${await freePort()}`
  const { verifier } = await start({ internalUrl })

  await expect(verifier.verify(token)).rejects.toThrow(new RegExp(`${internalUrl}.*ECONNREFUSED`))
})

test('wrong credentials give 503, one warning, and no secret in the error', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const verifier = createVerifier(apiOf(grantor, { mode: 'remote', clientSecret: 'marker-secret' }))

  await outcome(verifier.verify(token))
  const error = await verifier.verify(token).catch((error) => error)

  expect(error).toMatchObject(unavailable('check clientId and clientSecret'))
  expect(warn.mock.calls).toEqual([[error.message, 'GrantorWarning']])
  const printed = inspect([error, verifier], { depth: null })
  expect(printed).not.toContain('marker-secret')
  expect(printed).not.toContain(token)
})

test.each([
  ['throws', () => JSON.parse('{')],
  ['rejects', async () => JSON.parse('{')],
])('a listener that %s changes no answer, and a warning takes its place', async (_, listener) => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const { verifier, proxy } = await start({ onProviderError: listener })
  proxy.isDown = true

  expect(await outcome(verifier.verify(token))).toBe('provider_unavailable')
  expect(warn).toHaveBeenCalledOnce()
})

test('without OpenID metadata, the metadata of RFC 8414 serves', async () => {
  const { verifier, proxy } = await start()
  proxy.edit('openid-configuration', () => ({ status: 404 }))

  expect(await outcome(verifier.verify(token))).toBe('accepted')
  expect(proxy.calls[1].path).toBe('/.well-known/oauth-authorization-server/oauth2/default')
})

test('every call goes to the internal URL, which is not accepted as an issuer', async () => {
  const { verifier, proxy } = await start()
  const fromInside = tampered(token, { claims: { iss: `${proxy.url}/oauth2/default` } })

  expect(await outcome(verifier.verify(token))).toBe('accepted')
  expect(await outcome(verifier.verify(fromInside))).toBe('wrong_issuer')
  expect(proxy.calls.map((call) => call.path)).toEqual([
    '/oauth2/default/.well-known/openid-configuration',
    '/oauth2/default/v1/keys',
    '/oauth2/default/v1/introspect',
  ])
})

test('an internal URL with a path stands for the whole issuer', async () => {
  const paths = []
  const gateway = await serveForTest(async ({ url }, response) => {
    paths.push(url)
    response.end(await (await fetch(url.replace('/id', grantor.at().issuer))).text())
  })
  const verifier = createVerifier(apiOf(grantor, { internalUrl: `${gateway}/id/` }))

  expect(await outcome(verifier.verify(token))).toBe('accepted')
  expect(paths).toEqual(['/id/.well-known/openid-configuration', '/id/v1/keys'])
})
