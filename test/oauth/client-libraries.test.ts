import OktaJwtVerifier from '@okta/jwt-verifier'
import * as openid from 'openid-client'
import { beforeEach, describe, expect, test, vi } from 'vitest'
import { PORTAL } from '../support/back-channel.ts'
import { ADA, example, SERVICE, SPA } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { UserAgent } from '../support/user-agent.ts'

const grantor = useGrantor(example((config) => config.clients.push(PORTAL)))
const browser = new UserAgent()

describe('@okta/jwt-verifier', () => {
  // Each verifier for an http issuer prints a warning.
  beforeEach(() => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
    return () => warn.mockRestore()
  })

  const verifier = (options = {}) =>
    new OktaJwtVerifier({
      issuer: grantor.at().issuer,
      testing: { disableHttpsCheck: true },
      ...options,
    })

  test("accepts a service's token for its audience and scopes only", async () => {
    const { access_token } = (await grantor.at().clientCredentials(SERVICE, 'weather:read')).body
    const needing = (scope) => verifier({ assertClaims: { 'scp.includes': [scope] } })

    const { claims } = await needing('weather:read').verifyAccessToken(
      access_token,
      'api://default',
    )

    expect(claims.cid).toBe(SERVICE.id)
    await expect(verifier().verifyAccessToken(access_token, 'api://x')).rejects.toThrow('audience')
    await expect(needing('other').verifyAccessToken(access_token, 'api://default')).rejects.toThrow(
      'scp',
    )
  })

  test("accepts a user's tokens, each as its own kind", async () => {
    const { access_token, id_token } = await grantor
      .at()
      .tokens({ client: SPA, browser, nonce: 'n' })

    const access = await verifier().verifyAccessToken(access_token, 'api://default')
    const id = await verifier().verifyIdToken(id_token, SPA.id, 'n')

    expect(access.claims).toMatchObject({ sub: ADA.login, uid: id.claims.sub })
    await expect(verifier().verifyAccessToken(id_token, 'api://default')).rejects.toThrow(
      'audience',
    )
  })

  test("refuses another server's token", async () => {
    const { access_token } = await grantor.at('org').tokens({ client: SPA, browser })

    await expect(verifier().verifyAccessToken(access_token, grantor.url)).rejects.toThrow('kid')
  })
})

describe('openid-client', () => {
  function discover(id, client, authentication, algorithm = 'oidc') {
    const execute = [openid.allowInsecureRequests, openid.enableNonRepudiationChecks]
    const issuer = new URL(grantor.at(id).issuer)
    return openid.discovery(issuer, client.id, undefined, authentication, { execute, algorithm })
  }

  test.each([
    ['default', 'oidc', openid.ClientSecretBasic],
    ['default', 'oauth2', openid.ClientSecretPost],
    ['modern', 'oauth2', openid.ClientSecretBasic],
  ])('gets, checks and revokes a token at %s, by its %s metadata', async (id, kind, method) => {
    const config = await discover(id, SERVICE, method(SERVICE.secret), kind)

    const { access_token } = await openid.clientCredentialsGrant(config, { scope: 'weather:read' })

    expect(await openid.tokenIntrospection(config, access_token)).toMatchObject({ active: true })
    await openid.tokenRevocation(config, access_token)
    expect(await openid.tokenIntrospection(config, access_token)).toEqual({ active: false })
  })

  test.each([
    ['default', PORTAL.id, PORTAL],
    ['org', SPA.id, SPA],
    ['modern', SPA.id, SPA],
  ])('redeems, refreshes, reads userinfo and revokes at %s, as %s', async (id, _, client) => {
    const authentication = client.secret ? openid.ClientSecretBasic(client.secret) : openid.None()
    const config = await discover(id, client, authentication)
    const request = { scope: 'openid email offline_access', state: 's', nonce: 'n', max_age: '600' }
    const { callback, fields } = await grantor.at(id).authorize({ client, browser, ...request })

    const first = await openid.authorizationCodeGrant(config, callback, {
      pkceCodeVerifier: fields.code_verifier,
      expectedState: 's',
      expectedNonce: 'n',
      maxAge: 600,
    })
    const second = await openid.refreshTokenGrant(config, first.refresh_token)
    const readUser = () => openid.fetchUserInfo(config, second.access_token, first.claims().sub)
    expect(await readUser()).toMatchObject({ email: ADA.login })

    await openid.tokenRevocation(config, second.refresh_token)

    await expect(openid.refreshTokenGrant(config, second.refresh_token)).rejects.toMatchObject({
      error: 'invalid_grant',
    })
    await expect(readUser()).rejects.toMatchObject({
      cause: [{ scheme: 'bearer', parameters: { error: 'invalid_token' } }],
    })
  })
})
