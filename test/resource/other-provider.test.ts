import { describe, expect, test } from 'vitest'
import { API_CLIENT, AUDIENCE, useOtherProvider } from '../support/oidc-provider-api.ts'
import { MODES, outcome, startVerifier } from '../support/verifier.ts'

const provider = useOtherProvider()
const start = (options = {}) =>
  startVerifier({ issuer: provider.issuer, audience: AUDIENCE, ...API_CLIENT, ...options })

describe.each([
  ['jwt', 'local'],
  ['opaque', 'remote'],
  ['opaque', 'hybrid'],
  ['opaque', 'live'],
])("oidc-provider's %s tokens in the mode %s", (format, mode) => {
  test("a client's own token passes, but not for a user's", async () => {
    const { verifier } = await start({ mode })
    const token = await provider.clientToken(format)

    expect(await verifier.verify(token)).toMatchObject({
      claims: { iss: provider.issuer, aud: AUDIENCE },
      scopes: ['read', 'write'],
      clientId: 'app',
      subject: 'app',
    })
    expect(await outcome(verifier.verify(token, { userOnly: true }))).toBe('user_required')
  })

  test("a user's token passes", async () => {
    const { verifier } = await start({ mode })
    const { accessToken } = await provider.userTokens(format)

    expect(await verifier.verify(accessToken, { userOnly: true })).toMatchObject({
      scopes: ['read'],
      clientId: 'app',
      subject: 'ada',
    })
  })

  test("another API's token is refused", async () => {
    const { verifier } = await start({ mode })
    const token = await provider.clientToken(format, 'https://other.example.com')

    expect(await outcome(verifier.verify(token))).toBe('wrong_audience')
  })
})

test.each(MODES)(
  'an ID token for the expected audience is refused in the mode %s',
  async (mode) => {
    const { verifier } = await start({ mode, audience: 'app' })
    const { idToken } = await provider.userTokens('jwt')

    await expect(verifier.verify(idToken)).rejects.toMatchObject({
      code: 'wrong_token_type',
      message: expect.stringContaining('ID token'),
    })
  },
)

describe.each(['remote', 'hybrid', 'live'])('in the mode %s', (mode) => {
  test('an active refresh token is refused', async () => {
    const { verifier } = await start({ mode })
    const { refreshToken } = await provider.userTokens('opaque')

    await expect(verifier.verify(refreshToken)).rejects.toThrow('it is a refresh token')
  })

  test('a revoked opaque token is refused at once, even for reading', async () => {
    const { verifier } = await start({ mode })
    const token = await provider.clientToken('opaque')
    const reading = { request: { method: 'GET', path: '/' } }
    await verifier.verify(token, reading)
    await provider.revoke(token)

    expect(await outcome(verifier.verify(token, reading))).toBe('inactive')
  })

  test('a JWT that the provider will not introspect gives 503 and the reason', async () => {
    const { verifier } = await start({ mode })

    await expect(verifier.verify(await provider.clientToken('jwt'))).rejects.toMatchObject({
      status: 503,
      message: expect.stringContaining('unsupported_token_type'),
    })
  })
})

test('in the mode local, the error for an opaque token names the mode that it needs', async () => {
  const { verifier } = await start()

  await expect(verifier.verify(await provider.clientToken('opaque'))).rejects.toThrow("'remote'")
})

test.each([
  [{ aud: ['other', AUDIENCE] }, 'accepted'],
  [{ iss: undefined, exp: undefined, iat: undefined, token_type: undefined }, 'accepted'],
  [{ token_type: 'access_token' }, 'accepted'],
  [{ token_type: 'refresh_token' }, 'wrong_token_type'],
  [{ token_use: 'refresh_token' }, 'wrong_token_type'],
  [{ token_type: 'DPoP' }, 'wrong_token_type'],
  [{ cnf: { 'x5t#S256': 'a' } }, 'wrong_token_type'],
  [{ iss: 'https://other.example.com' }, 'wrong_issuer'],
  [{ exp: 1 }, 'expired'],
  [{ client_id: undefined }, 'malformed_token'],
  [{ active: 'false' }, 'provider_unavailable'],
  [{ active: undefined }, 'provider_unavailable'],
])('an introspection answer with %o gives %s', async (changes, expected) => {
  const { verifier, proxy } = await start({ mode: 'remote' })
  proxy.edit('introspection', ({ body }) => ({ body: { ...body, ...changes } }))

  expect(await outcome(verifier.verify(await provider.clientToken('opaque')))).toBe(expected)
})
