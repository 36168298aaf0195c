import OktaJwtVerifier from '@okta/jwt-verifier'
import { decodeProtectedHeader } from 'jose'
import { describe, expect, test } from 'vitest'
import { ADA, BEN, SERVICE, SPA, WEB_APP } from '../support/example.ts'
import { useDevServer } from '../support/interop.ts'
import { useNodeProgram } from '../support/node-programs.ts'
import { freePort } from '../support/ports.ts'
import { send } from '../support/user-agent.ts'

const port = await freePort()
const dev = useDevServer()

const WEATHER = { client: SERVICE.id, scopes: ['weather:read'] }
const ADMIN = { client: WEB_APP.id, user: ADA.login, scopes: ['openid', 'groups'] }

const accessToken = async (request) => (await dev.control('token-for', request)).accessToken

describe('an API on @okta/jwt-verifier', () => {
  useNodeProgram('okta-api.js', () => ({ ISSUER: dev.at().issuer, PORT: port }))

  const call = (path, token) =>
    send(`http://localhost:${port}${path}`, { headers: { authorization: `Bearer ${token}` } })

  test('admits a token that has the asserted claims', async () => {
    const { access_token } = (await dev.at().clientCredentials(SERVICE, 'weather:read')).body
    const admin = await dev.at().tokens({ scope: 'openid groups' })

    expect((await call('/weather', access_token)).body.for).toBe(SERVICE.id)
    expect((await call('/admin', admin.access_token)).body).toEqual({ admin: ADA.login })
  })

  test.each([
    ['another scope', '/weather', ADMIN, "claim 'scp'"],
    ['another client', '/admin', { ...ADMIN, client: SPA.id }, "claim 'cid'"],
    ['another group', '/admin', { ...ADMIN, user: BEN.login }, "claim 'groups'"],
    ['another audience', '/weather', { ...WEATHER, flaw: 'wrong-audience' }, 'audience'],
    ['another issuer', '/weather', { ...WEATHER, flaw: 'wrong-issuer' }, 'issuer'],
    ['a past expiry', '/weather', { ...WEATHER, flaw: 'expired' }, 'expired'],
    ['a wrong signature', '/weather', { ...WEATHER, flaw: 'wrong-signature' }, 'Signature'],
    ['an unknown key', '/weather', { ...WEATHER, flaw: 'unknown-key' }, 'kid'],
  ])('refuses a token with %s', async (_, path, request, reason) => {
    const { status, body } = await call(path, await accessToken(request))

    expect([status, body.error]).toEqual([401, expect.stringContaining(reason)])
  })

  test('admits old and new tokens across two rotations of the keys', async () => {
    const tokens = [await accessToken(WEATHER)]
    expect((await call('/weather', tokens[0])).status).toBe(200)

    // The second brings in a key that was not yet published when the API first fetched them.
    for (let rotations = 0; rotations < 2; rotations += 1) {
      await dev.control('rotate-keys')
      tokens.push(await accessToken(WEATHER))
      for (const token of tokens) expect((await call('/weather', token)).status).toBe(200)
    }

    expect(new Set(tokens.map((token) => decodeProtectedHeader(token).kid)).size).toBe(3)
  })
})

test('a verifier that starts after a rotation accepts a token from before it', async () => {
  const token = await accessToken(WEATHER)
  await dev.control('rotate-keys')

  const verifier = new OktaJwtVerifier({ issuer: dev.at().issuer })

  expect((await verifier.verifyAccessToken(token, 'api://default')).claims.cid).toBe(SERVICE.id)
})

test.each(['default', 'org'])(
  'an ID token of %s passes for its client and nonce',
  async (server) => {
    const { issuer, base } = dev.at(server)
    const { idToken } = await dev.control('token-for', { ...ADMIN, server, nonce: 'n' })
    const jwksUri = server === 'org' ? `${base}/keys` : undefined
    const verifier = new OktaJwtVerifier({ issuer, jwksUri })

    expect((await verifier.verifyIdToken(idToken, WEB_APP.id, 'n')).claims.iss).toBe(issuer)
    await expect(verifier.verifyIdToken(idToken, WEB_APP.id, 'other')).rejects.toThrow('nonce')
    await expect(verifier.verifyIdToken(idToken, SPA.id, 'n')).rejects.toThrow('audience')
  },
)
