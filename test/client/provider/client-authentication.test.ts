import { generateKeyPairSync } from 'node:crypto'
import { decodeJwt, decodeProtectedHeader } from 'jose'
import { expect, test } from 'vitest'
import { createServiceClient } from '../../../src/client/index.ts'
import { signedIn } from '../../support/client-app.ts'
import { startMockProvider } from '../../support/client-servers.ts'

const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-384' })
const BY_KEY = { clientSecret: undefined, privateKey }
const assertionsAt = (provider, path) =>
  provider.callsTo(path).map(({ form }) => form.get('client_assertion'))

test.each([
  ['the issuer, never an endpoint that discovery named', undefined, (url) => [url, url]],
  ['what was configured', 'urn:id', () => ['urn:id', 'urn:id']],
  ['what was configured for that endpoint', { revocation: 'urn:r' }, (url) => [url, 'urn:r']],
])('the audience is %s', async (_case, assertionAudience, expected) => {
  const provider = await startMockProvider()
  const { browser } = await signedIn({ ...provider.options, ...BY_KEY, assertionAudience })
  await browser.logOut()
  const audiences = ['/token', '/revoke'].map(
    (path) => decodeJwt(assertionsAt(provider, path)[0]).aud,
  )
  expect(audiences).toEqual(expected(provider.url))
})

test('each assertion is new and short-lived, and no secret goes with it', async () => {
  const provider = await startMockProvider()
  provider.metadata.token_endpoint_auth_methods_supported = ['client_secret_jwt']
  for (const _ of [1, 2]) await createServiceClient(provider.options).tokens()
  const [first, second] = assertionsAt(provider, '/token').map(decodeJwt)
  expect(first).toMatchObject({
    iss: 'app',
    sub: 'app',
    exp: Math.floor(provider.time / 1000) + 60,
  })
  expect(first.jti).not.toBe(second.jti)
  const [{ headers, body }] = provider.callsTo('/token')
  expect(headers.authorization).toBeUndefined()
  expect(body).not.toContain('app-secret')
})

test('an assertion that the provider repeats stays out of the error', async () => {
  const provider = await startMockProvider()
  provider.routes['/token'] = ({ form }) => {
    const body = { error: 'invalid_client', error_description: form.get('client_assertion') }
    return Response.json(body, { status: 400 })
  }
  const client = createServiceClient({ ...provider.options, ...BY_KEY, privateKeyId: 'one' })
  await expect(client.tokens()).rejects.toThrow(/invalid_client: \[hidden\]$/)
  const [sent] = assertionsAt(provider, '/token')
  expect(decodeProtectedHeader(sent)).toEqual({ alg: 'ES384', kid: 'one' })
})
