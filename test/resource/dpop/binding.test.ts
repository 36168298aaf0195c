import { describe, expect, test } from 'vitest'
import { dpopKey, PUBLIC_URL } from '../../support/dpop-caller.ts'
import { API_CLIENT, AUDIENCE, useOtherProvider } from '../../support/oidc-provider-api.ts'
import { outcome, startVerifier } from '../../support/verifier.ts'

const provider = useOtherProvider()
const [key, thief] = [await dpopKey(), await dpopKey()]
const request = { method: 'GET', path: '/things' }

async function start(options) {
  const { verifier, proxy } = await startVerifier({
    issuer: provider.issuer,
    audience: AUDIENCE,
    dpop: { publicUrl: PUBLIC_URL },
    ...API_CLIENT,
    ...options,
  })
  /** Without a key, the token goes as a bearer token. */
  const check = async (token, by) =>
    outcome(verifier.verify(token, { request, proof: await by?.prove(token) }))
  return { check, proxy }
}

describe.each([
  ['jwt', 'local'],
  ['jwt', 'hybrid'],
  ['opaque', 'remote'],
  ['opaque', 'hybrid'],
  ['opaque', 'live'],
])("oidc-provider's %s tokens in the mode %s", (format, mode) => {
  test('a bound token passes only with its key, and any other only without', async () => {
    const { check } = await start({ mode })
    const { token } = await provider.dpopCaller(format, key.keys)
    const unbound = await provider.clientToken(format)

    expect(await check(token, key)).toBe('accepted')
    expect(await check(token)).toBe('wrong_token_type')
    expect(await check(token, thief)).toBe('wrong_dpop_key')
    expect(await check(unbound)).toBe('accepted')
    expect(await check(unbound, key)).toBe('wrong_token_type')
  })

  test('DPoP can be required, and is refused unless it is turned on', async () => {
    const strict = await start({ mode, dpop: { publicUrl: PUBLIC_URL, required: true } })
    const off = await start({ mode, dpop: undefined })
    const { token } = await provider.dpopCaller(format, key.keys)
    const unbound = await provider.clientToken(format)

    expect(await strict.check(token, key)).toBe('accepted')
    expect(await strict.check(unbound)).toBe('dpop_required')
    expect(await strict.check(unbound, key)).toBe('dpop_required')
    expect(await off.check(token, key)).toBe('wrong_token_type')
    expect(await off.check(token)).toBe('wrong_token_type')
  })
})

test('a revoked token is refused with a good proof, and takes no room in the store', async () => {
  const { check } = await start({ mode: 'remote', dpop: { publicUrl: PUBLIC_URL, maxProofs: 1 } })
  const revoked = await provider.dpopCaller('opaque', key.keys)
  const good = await provider.dpopCaller('opaque', key.keys)
  await provider.revoke(revoked.token)

  expect(await check(revoked.token, key)).toBe('inactive')
  expect(await check(good.token, key)).toBe('accepted')
})

test.each([
  ['a member that is not understood', { jkt: key.jkt, custom: 1 }, 'accepted'],
  ['a certificate too', { jkt: key.jkt, 'x5t#S256': 'a' }, 'wrong_token_type'],
  ['a whole key', { jwk: key.jwk }, 'wrong_token_type'],
  ['a list', { jkt: [key.jkt] }, 'wrong_token_type'],
  ['null', null, 'wrong_token_type'],
])('a binding with %s never passes as a bearer token', async (_, cnf, withProof) => {
  const { check } = await start()
  const token = await provider.signAccessToken({ cnf })

  expect([await check(token), await check(token, key)]).toEqual(['wrong_token_type', withProof])
})
