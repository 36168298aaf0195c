import { decodeJwt, decodeProtectedHeader } from 'jose'
import { describe, expect, test } from 'vitest'
import { PORTAL, quickExample } from '../support/back-channel.ts'
import { ADA, byId, SERVICE } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { leftHalfOfHash } from '../support/jwts.ts'
import { UserAgent } from '../support/user-agent.ts'

const grantor = useGrantor(
  quickExample(({ authorizationServers }) => {
    Object.assign(byId(authorizationServers, 'default'), { signingAlgorithm: 'RS256', claims: [] })
  }),
)

const USER_ID = expect.stringMatching(/^00u[A-Za-z0-9]{17}$/)
const ACCESS_JTI = expect.stringMatching(/^AT\.[\w-]{43}$/)
const KID = expect.stringMatching(/^[\w-]{43}$/)
const ALL_SCOPES = 'openid profile email address phone'

const now = () => Math.floor(grantor.now() / 1000)
const forAnHour = () => ({ iat: now(), exp: now() + 3600 })

/** Tokens that are issued a minute after the sign-in. */
async function signIn(id, parameters) {
  const browser = new UserAgent()
  const { redeem } = await grantor.at(id).authorize({ client: PORTAL, browser, ...parameters })
  grantor.advance('1m')
  return (await redeem()).body
}

describe.each(['default', 'org'])("Okta's shapes at the server %s", (id) => {
  test("a user's access token has these claims, in this order", async () => {
    const { access_token } = await signIn(id, { scope: 'openid email' })

    const expected = {
      ver: 1,
      jti: ACCESS_JTI,
      iss: grantor.at(id).issuer,
      aud: id === 'org' ? grantor.url : 'api://default',
      ...forAnHour(),
      cid: PORTAL.id,
      uid: USER_ID,
      scp: ['openid', 'email'],
      auth_time: now() - 60,
      sub: ADA.login,
    }
    expect(Object.entries(decodeJwt(access_token))).toEqual(Object.entries(expected))
    expect(decodeProtectedHeader(access_token)).toEqual({ kid: KID, alg: 'RS256' })
  })

  test('the ID token is thin, whatever the scopes', async () => {
    const { access_token, id_token } = await signIn(id, { scope: ALL_SCOPES, nonce: 'n "é" &' })

    expect(decodeJwt(id_token)).toEqual({
      sub: decodeJwt(access_token).uid,
      name: 'Ada Example',
      preferred_username: ADA.login,
      email: ADA.login,
      ver: 1,
      iss: grantor.at(id).issuer,
      aud: PORTAL.id,
      ...forAnHour(),
      jti: expect.stringMatching(/^ID\.[\w-]{43}$/),
      amr: ['pwd'],
      idp: expect.stringMatching(/^00o[A-Za-z0-9]{17}$/),
      nonce: 'n "é" &',
      auth_time: now() - 60,
      at_hash: leftHalfOfHash(access_token),
    })
    expect(decodeProtectedHeader(id_token)).toEqual({ kid: KID, alg: 'RS256' })
  })
})

test("a service's token has no user's claims", async () => {
  const { body } = await grantor.at().clientCredentials(SERVICE, 'weather:read')

  const expected = {
    ver: 1,
    jti: ACCESS_JTI,
    iss: grantor.at().issuer,
    aud: 'api://default',
    ...forAnHour(),
    cid: SERVICE.id,
    scp: ['weather:read'],
    sub: SERVICE.id,
  }
  expect(Object.entries(decodeJwt(body.access_token))).toEqual(Object.entries(expected))
})

test('with openid alone and no nonce, an ID token has neither profile nor nonce', async () => {
  const { id_token } = await signIn('default', { scope: 'openid' })

  expect(Object.keys(decodeJwt(id_token)).sort().join(' ')).toBe(
    'amr at_hash aud auth_time exp iat idp iss jti sub ver',
  )
})

test("beside a refresh token, each jti ends with that token's id", async () => {
  const first = await signIn('default', { scope: 'openid offline_access' })
  const second = (await grantor.at().refresh(PORTAL, first.refresh_token)).body
  const { jti: id } = await grantor.at().introspect(PORTAL, first.refresh_token)

  expect(id).toMatch(/^oar[A-Za-z0-9]{17}$/)
  for (const { access_token, id_token } of [first, second]) {
    expect(decodeJwt(access_token).jti).toMatch(new RegExp(`^AT\\.[\\w-]{43}\\.${id}$`))
    expect(decodeJwt(id_token).at_hash).toBe(leftHalfOfHash(access_token))
  }
})

describe('the standard profile', () => {
  const common = () => ({
    iss: grantor.at('modern').issuer,
    jti: expect.any(String),
    ...forAnHour(),
  })

  test("a user's tokens follow RFC 9068 and OIDC Core, with one subject", async () => {
    const { access_token, id_token } = await signIn('modern', { scope: ALL_SCOPES })
    const { sub } = decodeJwt(id_token)

    expect(decodeProtectedHeader(access_token)).toEqual({ kid: KID, alg: 'ES256', typ: 'at+jwt' })
    expect(decodeJwt(access_token)).toEqual({
      ...common(),
      aud: 'https://api.example.com',
      sub,
      client_id: PORTAL.id,
      scope: ALL_SCOPES,
      auth_time: now() - 60,
    })
    expect(decodeProtectedHeader(id_token)).toEqual({ kid: KID, alg: 'ES256' })
    expect(decodeJwt(id_token)).toEqual({
      ...common(),
      aud: PORTAL.id,
      sub: USER_ID,
      amr: ['pwd'],
      auth_time: now() - 60,
      at_hash: leftHalfOfHash(access_token),
    })
  })

  test('a service is the subject of its own token', async () => {
    const { body } = await grantor.at('modern').clientCredentials(SERVICE, 'weather:read')

    expect(decodeJwt(body.access_token)).toEqual({
      ...common(),
      aud: 'https://api.example.com',
      sub: SERVICE.id,
      client_id: SERVICE.id,
      scope: 'weather:read',
    })
  })
})
