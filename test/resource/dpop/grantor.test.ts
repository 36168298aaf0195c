import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { createServiceClient } from '../../../src/client/index.ts'
import { tokenOf } from '../../../src/resource/index.ts'
import { outcome as answerOf, quickExample } from '../../support/back-channel.ts'
import { clientKey } from '../../support/client-keys.ts'
import { dpopCaller, dpopKey, NONCE_SECRET, PUBLIC_URL } from '../../support/dpop-caller.ts'
import { useGrantor } from '../../support/grantor.ts'
import { serveForTest } from '../../support/provider-proxy.ts'
import { MODES, outcome, serviceToken, startVerifier } from '../../support/verifier.ts'

const API_KEY = clientKey('api')
const API = { id: 'api', type: 'service', jwks: { keys: [API_KEY.jwk] } }
const CALLER = { id: 'caller', type: 'service', secret: 'caller-test-secret-0123', dpop: true }

const grantor = useGrantor(
  quickExample((config) => {
    config.users = []
    config.clients.push(API, CALLER)
  }),
  // openid-client signs by the real clock.
  { clock: Date },
)
const [key, thief] = [await dpopKey(), await dpopKey()]

function startApi(server, audience, options = {}) {
  return startVerifier({
    issuer: grantor.at(server).issuer,
    audience,
    clientId: API.id,
    privateKey: API_KEY.privateKey,
    dpop: { publicUrl: PUBLIC_URL },
    ...options,
  })
}

describe.each([
  ['default', 'api://default'],
  ['modern', 'https://api.example.com'],
])('with the server %s, an API that has a private key', (server, audience) => {
  test.each(MODES)('in the mode %s takes a bound token only with its key', async (mode) => {
    const issuer = grantor.at(server)
    const { verifier, errors, proxy } = await startApi(server, audience, { mode })
    const { token } = await dpopCaller(issuer.issuer, CALLER, key.keys, { scope: 'weather:read' })
    const request = { method: 'POST', path: '/things' }
    const check = async (by) =>
      outcome(verifier.verify(token, { request, proof: await by?.prove(token, { htm: 'POST' }) }))

    expect(await check(key)).toBe('accepted')
    expect(await check()).toBe('wrong_token_type')
    expect(await check(thief)).toBe('wrong_dpop_key')

    expect(answerOf(await issuer.post('revoke', CALLER, { token }))).toBe('200')
    await expect.poll(() => check(key)).toBe(mode === 'local' ? 'accepted' : 'inactive')
    expect(proxy.count('revocations') > 0).toBe(mode === 'live')
    expect(errors).toEqual([])
  })
})

test("grantor/client meets the server's nonce and then the API's", async () => {
  let guarded
  const url = await serveForTest((request, response) => guarded(request, response))
  const dpop = { publicUrl: url, required: true, nonceSecret: NONCE_SECRET }
  const { verifier } = await startApi('default', 'api://default', { mode: 'remote', dpop })
  guarded = verifier.node({}, (request, response) => response.end(tokenOf(request).clientId))
  const caller = createServiceClient({
    issuer: grantor.at().issuer,
    clientId: CALLER.id,
    clientSecret: CALLER.secret,
    scopes: ['weather:read'],
    dpop: true,
  })

  expect(await (await caller.fetch(`${url}/things`)).text()).toBe(CALLER.id)
})

test('the audience of an assertion is the issuer, unless another is configured', async () => {
  const { issuer, base } = grantor.at()
  const token = await serviceToken(grantor)

  for (const assertionAudience of [undefined, `${base}/introspect`]) {
    const options = { mode: 'remote', assertionAudience }
    const { verifier, proxy } = await startApi('default', 'api://default', options)
    await verifier.verify(token)
    const assertion = proxy.calls.at(-1).form.get('client_assertion')
    expect(decodeJwt(assertion).aud).toBe(assertionAudience ?? issuer)
  }
})

test('a key that the provider does not know is named as the cause', async () => {
  const options = { mode: 'remote', privateKeyId: 'unknown' }
  const { verifier, errors } = await startApi('default', 'api://default', options)

  expect(await outcome(verifier.verify(await serviceToken(grantor)))).toBe('provider_unavailable')
  expect(errors[0].message).toContain('check clientId and privateKey')
})
