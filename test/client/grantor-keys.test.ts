import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { createServiceClient } from '../../src/client/index.ts'
import { Browser, clientConfig, optionsFor, ROTATING, startApp } from '../support/client-app.ts'
import { clientKey } from '../support/client-keys.ts'
import { useGrantor } from '../support/grantor.ts'

const KEY = clientKey('one')
const BOUND = {
  ...ROTATING,
  grantTypes: ['authorization_code', 'refresh_token', 'client_credentials'],
  consent: 'trusted',
  dpop: true,
  requirePushedRequests: true,
  issuerAudienceOnly: true,
}
const BY_KEY = { ...BOUND, id: 'by-key', secret: undefined, jwks: { keys: [KEY.jwk] } }
const BY_SECRET = { ...BOUND, id: 'by-secret', authMethod: 'client_secret_jwt' }

const grantor = useGrantor(
  clientConfig((config) => {
    config.clients.push(BY_KEY, BY_SECRET)
    for (const server of config.authorizationServers) server.signingAlgorithm = 'ES256'
  }),
)

describe.each([
  ['private_key_jwt', 'default', BY_KEY, { privateKey: KEY.privateKey, privateKeyId: KEY.kid }],
  ['client_secret_jwt', 'modern', BY_SECRET, { clientAuthentication: 'client_secret_jwt' }],
])('with %s and DPoP at the server %s', (_, server, client, credentials) => {
  const options = () => ({
    ...optionsFor(grantor, client),
    ...credentials,
    issuer: grantor.at(server).issuer,
    dpop: true,
  })

  test('a service gets a bound token, and without DPoP none', async () => {
    const start = (dpop) => createServiceClient({ ...options(), scopes: ['weather:read'], dpop })

    expect(decodeJwt((await start(true).tokens()).accessToken).cnf).toHaveProperty('jkt')
    await expect(start(false).tokens()).rejects.toThrow('invalid_dpop_proof')
  })

  test('an app pushes its request, reads userinfo, refreshes and revokes', async () => {
    const app = await startApp({ ...options(), par: true, userInfo: true })
    const browser = new Browser(app)
    expect((await browser.enter()).body.user).toMatchObject({ given_name: 'Ada' })

    const first = decodeJwt((await browser.tokens()).accessToken)
    grantor.advance('1h')
    const next = decodeJwt((await browser.tokens()).accessToken)
    expect(next.jti).not.toBe(first.jti)
    expect(next.cnf.jkt).toBe(first.cnf.jkt)

    await browser.logOut()
    expect(await grantor.events()).toContainEqual(
      expect.objectContaining({
        eventType: 'app.oauth2.as.token.revoke',
        actor: expect.objectContaining({ id: client.id }),
        outcome: expect.objectContaining({ result: 'SUCCESS' }),
      }),
    )
    expect(app.errors).toEqual([])
  })
})
