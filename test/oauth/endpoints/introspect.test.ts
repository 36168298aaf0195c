import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { activity, NATIVE, outcome, PORTAL, quickExample } from '../../support/back-channel.ts'
import { ADA, SERVICE, SPA } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { form, send, UserAgent } from '../../support/user-agent.ts'

const SCOPE = 'openid offline_access groups'

const grantor = useGrantor(quickExample())
const browser = new UserAgent()

const signIn = (client = PORTAL) => grantor.at().tokens({ client, browser, scope: SCOPE })

test("a user's access token is described with its scopes as text and its custom claims", async () => {
  const { access_token } = await signIn()
  const { exp, iat, jti, uid, auth_time, groups } = decodeJwt(access_token)

  expect(groups).toContain('Admin')
  expect(await grantor.at().introspect(PORTAL, access_token)).toEqual({
    active: true,
    scope: SCOPE,
    username: ADA.login,
    sub: ADA.login,
    aud: 'api://default',
    iss: grantor.at().issuer,
    token_type: 'Bearer',
    client_id: PORTAL.id,
    exp,
    iat,
    jti,
    uid,
    auth_time,
    groups,
  })
})

test.each([
  ['default', 'api://default'],
  ['modern', 'https://api.example.com'],
])("a service's token at %s has no username and no uid", async (id, aud) => {
  const issuer = grantor.at(id)
  const { access_token } = (await issuer.clientCredentials(SERVICE, 'weather:read')).body
  const { exp, iat, jti } = decodeJwt(access_token)

  expect(await issuer.introspect(SERVICE, access_token)).toEqual({
    active: true,
    scope: 'weather:read',
    sub: SERVICE.id,
    iss: issuer.issuer,
    token_type: 'Bearer',
    client_id: SERVICE.id,
    aud,
    exp,
    iat,
    jti,
  })
})

test('a refresh token is described with the end of its idle time', async () => {
  const { refresh_token } = await signIn()

  expect(await grantor.at().introspect(PORTAL, refresh_token)).toMatchObject({
    active: true,
    token_type: 'Bearer',
    scope: SCOPE,
    client_id: PORTAL.id,
    username: ADA.login,
    sub: ADA.login,
    exp: Math.floor(grantor.now() / 1000) + 7 * 86_400,
  })
})

test('an ID token is described without a scope', async () => {
  const { id_token } = await signIn()

  const description = await grantor.at().introspect(PORTAL, id_token)

  expect(description).toMatchObject({ active: true, aud: PORTAL.id, sub: decodeJwt(id_token).sub })
  expect(description).not.toHaveProperty('scope')
})

test.each([
  ['the public client that holds them', SPA, [true, true, true]],
  ['an API with a secret', SERVICE, [true, false, false]],
  ['another public client', NATIVE, [false, false, false]],
])('of access, ID and refresh token, %s sees what is its business', async (_, caller, seen) => {
  const { access_token, id_token, refresh_token } = await signIn(SPA)

  expect(await activity(grantor.at(), caller, access_token, id_token, refresh_token)).toEqual(seen)
})

test.each(['access_token', 'refresh_token', 'id_token', 'nonsense'])(
  'the hint %s hides no kind of token',
  async (token_type_hint) => {
    const { access_token, id_token, refresh_token } = await signIn()

    for (const token of [access_token, id_token, refresh_token]) {
      const { body } = await grantor.at().post('introspect', PORTAL, { token, token_type_hint })
      expect(body.active).toBe(true)
    }
  },
)

test.each(['unknown', '.', 'a.b.c', 'e30.e30.', 'bnVsbA.bnVsbA.', '..', 'a.b.c.d.e', '密码'])(
  'the token %j is inactive, and no more is said',
  async (token) => {
    const { status, body, headers } = await grantor.at().post('introspect', SERVICE, { token })

    expect([status, body]).toEqual([200, { active: false }])
    expect(headers.get('cache-control')).toContain('no-store')
  },
)

test('a request without a token is invalid', async () => {
  expect(outcome(await grantor.at().post('introspect', SERVICE, {}))).toBe('400 invalid_request')
})

test('a public client may give its id in the query', async () => {
  const { access_token: token } = await signIn(SPA)
  const url = `${grantor.at().base}/introspect?client_id=${SPA.id}`

  expect((await send(url, { method: 'POST', body: form({ token }) })).body.active).toBe(true)
})

test('each token turns inactive when it expires, and looking prolongs none', async () => {
  const { access_token, id_token, refresh_token } = await signIn()
  const look = () => activity(grantor.at(), PORTAL, access_token, id_token, refresh_token)

  grantor.advance('59m59s')
  expect(await look()).toEqual([true, true, true])
  grantor.advance('1s')
  expect(await look()).toEqual([false, false, true])
  grantor.advance('6d23h')
  expect(await look()).toEqual([false, false, false])
})

test('a replaced refresh token is inactive after its grace, and looking is no reuse', async () => {
  const { refresh_token: first } = await signIn(SPA)
  const { refresh_token: second } = (await grantor.at().refresh(SPA, first)).body
  expect(await activity(grantor.at(), SPA, first)).toEqual([true])

  grantor.advance('30s')

  expect(await activity(grantor.at(), SPA, first)).toEqual([false])
  expect(await activity(grantor.at(), SPA, second)).toEqual([true])
})
