import { decodeJwt, exportJWK, generateKeyPair, SignJWT } from 'jose'
import { describe, expect, test } from 'vitest'
import { NATIVE, outcome, PORTAL, quickExample } from '../../support/back-channel.ts'
import { MFA_OOB, MFA_OTP, OOB, OTP } from '../../support/direct.ts'
import { SPA } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { form, send, UserAgent } from '../../support/user-agent.ts'

const urn = (name) => `urn:ietf:params:oauth:grant-type:${name}`
const GRANT_TYPES = [
  ...['authorization_code', 'implicit', 'refresh_token', 'password', 'client_credentials'],
  ...['device_code', 'token-exchange', 'jwt-bearer', 'saml2-bearer'].map(urn),
  'urn:openid:params:grant-type:ciba',
  ...[OTP, OOB, MFA_OTP, MFA_OOB],
]

const { publicKey, privateKey } = await generateKeyPair('ES256')
const WITH_KEY = { id: 'keyed', type: 'service', jwks: { keys: [await exportJWK(publicKey)] } }
const WITH_HMAC = { ...PORTAL, id: 'hmac', authMethod: 'client_secret_jwt' }
const ALL_ROUND = { ...NATIVE, id: 'all-round', secret: PORTAL.secret, grantTypes: GRANT_TYPES }

const grantor = useGrantor(
  quickExample((config) => config.clients.push(WITH_KEY, WITH_HMAC, ALL_ROUND)),
)
const browser = new UserAgent()

const OPENID = '/.well-known/openid-configuration'
const OAUTH = '/.well-known/oauth-authorization-server'
const BUILT_IN_SCOPES = ['openid', 'profile', 'email', 'address', 'phone', 'offline_access']

const get = (path, init = {}) => send(grantor.url + path, init)
const documentAt = async (path) => (await get(path)).body

test.each([
  [OPENID, '', '/oauth2/v1'],
  [OAUTH, '', '/oauth2/v1'],
  [`/oauth2/default${OPENID}`, '/oauth2/default', '/oauth2/default/v1'],
  [`/oauth2/default${OAUTH}`, '/oauth2/default', '/oauth2/default/v1'],
  [`${OAUTH}/oauth2/default`, '/oauth2/default', '/oauth2/default/v1'],
  [`/oauth2/modern${OPENID}`, '/oauth2/modern', '/oauth2/modern/v1'],
  [`${OAUTH}/oauth2/modern`, '/oauth2/modern', '/oauth2/modern/v1'],
])('%s names its issuer and endpoints', async (path, issuer, endpoints) => {
  const base = grantor.url + endpoints

  expect(await documentAt(path)).toMatchObject({
    issuer: grantor.url + issuer,
    authorization_endpoint: `${base}/authorize`,
    token_endpoint: `${base}/token`,
    jwks_uri: `${base}/keys`,
    introspection_endpoint: `${base}/introspect`,
    revocation_endpoint: `${base}/revoke`,
    end_session_endpoint: `${base}/logout`,
    pushed_authorization_request_endpoint: `${base}/par`,
    device_authorization_endpoint: `${base}/device/authorize`,
    backchannel_authentication_endpoint: `${base}/bc/authorize`,
    backchannel_token_delivery_modes_supported: ['poll'],
    global_token_revocation_endpoint: `${grantor.url}/oauth2/v1/global-token-revocation`,
    subject_types_supported: ['public'],
    code_challenge_methods_supported: ['S256'],
  })
})

test('only the OpenID document speaks of userinfo and ID tokens', async () => {
  const openid = await documentAt(OPENID)
  const oauth = await documentAt(OAUTH)

  expect(openid.userinfo_endpoint).toBe(`${grantor.url}/oauth2/v1/userinfo`)
  expect(openid.id_token_signing_alg_values_supported).toEqual(['RS256'])
  expect(Object.keys(oauth).filter((name) => /^(userinfo|id_token)/.test(name))).toEqual([])
  expect(oauth.claims_supported).toEqual(expect.arrayContaining(['ver', 'cid', 'uid', 'scp']))
})

test('only prompts of OpenID Connect are listed, since Spring will not start on any other', async () => {
  const { prompt_values_supported: prompts } = await documentAt(OPENID)

  expect(prompts).toEqual(['none', 'login', 'consent', 'select_account'])
})

test('a server lists its own algorithm, its published scopes, and no custom claim', async () => {
  const custom = await documentAt(`/oauth2/default${OPENID}`)
  const org = await documentAt(OPENID)

  expect(custom.id_token_signing_alg_values_supported).toEqual(['ES256'])
  expect(custom.scopes_supported).toEqual(['photos:read', ...BUILT_IN_SCOPES, 'device_sso'])
  expect(custom.claims_supported).not.toContain('department')
  expect(org.scopes_supported.toSorted()).toEqual([...BUILT_IN_SCOPES, 'groups'].toSorted())
})

test.each(['GET', 'HEAD'])('%s gives JSON that may be cached for a day', async (method) => {
  const { status, headers } = await get(OPENID, { method })

  expect(status).toBe(200)
  expect(Object.fromEntries(headers)).toMatchObject({
    'content-type': expect.stringMatching(/^application\/json/),
    'cache-control': 'max-age=86400, must-revalidate',
    expires: new Date(grantor.now() + 86_400_000).toUTCString(),
    vary: 'Origin',
  })
})

describe('with ?client_id=', () => {
  test.each([OPENID, OAUTH])('the org server passes it on to jwks_uri at %s', async (path) => {
    const { jwks_uri } = await documentAt(`${path}?client_id=spa`)

    expect(jwks_uri).toBe(`${grantor.url}/oauth2/v1/keys?client_id=spa`)
  })

  test('a custom server answers as without it', async () => {
    const path = `/oauth2/default${OPENID}`

    expect(await documentAt(`${path}?client_id=spa`)).toEqual(await documentAt(path))
  })

  test("an unknown client gets Okta's error object, which is not cached", async () => {
    const { status, body, headers } = await get(`${OPENID}?client_id=nobody`)

    expect(status).toBe(400)
    expect(body).toMatchObject({ errorCode: 'invalid_client', errorCauses: [] })
    expect(headers.get('cache-control')).toContain('no-store')
  })
})

describe('what does not exist', () => {
  test.each([`/oauth2/nope${OPENID}`, `${OAUTH}/oauth2/nope`, '/oauth2/nope/v1/keys'])(
    "%s gives Okta's 404 for a server",
    async (path) => {
      const { status, body } = await get(path)

      expect(status).toBe(404)
      expect(body).toMatchObject({
        errorCode: 'E0000007',
        errorSummary: 'Not found: Resource not found: nope (AuthorizationServer)',
        errorLink: 'E0000007',
        errorId: expect.stringMatching(/^oae[A-Za-z0-9]{22}$/),
        errorCauses: [],
      })
    },
  )

  test.each([
    '/.well-known/webfinger',
    '/oauth2/default/.well-known/jwks.json',
    `/oauth2/org${OPENID}`,
    `/oauth2/v1${OPENID}`,
    `/oauth2/DEFAULT${OPENID}`,
  ])('%s gives a JSON 404, to a browser too', async (path) => {
    const { status, body } = await get(path, { headers: { accept: 'text/html' } })

    expect([status, body.errorCode]).toEqual([404, 'E0000007'])
  })
})

describe.each(['org', 'default', 'modern'])('all that the server %s advertises works', (id) => {
  const metadata = async () => (await send(grantor.at(id).issuer + OPENID)).body

  test('every endpoint is served', async () => {
    const urls = Object.entries(await metadata()).filter(([name]) => /_endpoint$/.test(name))

    expect(urls.length).toBeGreaterThanOrEqual(10)
    for (const [name, url] of urls) expect((await send(url)).status, name).not.toBe(404)
  })

  test('the grant types listed are exactly those that are served', async () => {
    const served = ['implicit']
    for (const grant_type of [...GRANT_TYPES, 'urn:example:unknown']) {
      const { body } = await grantor.at(id).post('token', ALL_ROUND, { grant_type })
      if (body.error !== 'unsupported_grant_type') served.push(grant_type)
    }

    expect((await metadata()).grant_types_supported.toSorted()).toEqual(served.toSorted())
  })

  test('every response type and mode listed is answered', async () => {
    const { response_types_supported: types, response_modes_supported: modes } = await metadata()
    const requests = [
      ...types.map((response_type) => ({ response_type })),
      ...modes.map((response_mode) => ({ response_mode })),
    ]

    expect([types.length, modes.length]).toEqual([8, 4])
    for (const request of requests) {
      const options = { client: ALL_ROUND, browser, nonce: 'n', ...request }
      const page = await grantor.at(id).authorize(options)
      const answer = page.callback?.href ?? page.text
      expect(answer).toContain('some-state')
      expect(answer).not.toContain('error_description')
    }
  })

  test('every scope listed is granted', async () => {
    const { scopes_supported: scopes } = await metadata()

    const tokens = await grantor
      .at(id)
      .tokens({ client: ALL_ROUND, browser, scope: scopes.join(' ') })

    expect(tokens.scope.split(' ')).toEqual(scopes)
  })

  test('every claim of its tokens is listed', async () => {
    const issuer = grantor.at(id)
    const scope = 'openid profile email'
    const tokens = await issuer.tokens({ client: PORTAL, browser, scope, nonce: 'n' })
    const { department: _custom, ...idClaims } = decodeJwt(tokens.id_token)
    const oauth = (await send(issuer.issuer + OAUTH)).body

    expect((await metadata()).claims_supported).toEqual(
      expect.arrayContaining(Object.keys(idClaims)),
    )
    expect(oauth.claims_supported.toSorted()).toEqual(
      Object.keys(decodeJwt(tokens.access_token)).toSorted(),
    )
  })

  test.each(['introspection', 'revocation'])('every method listed for %s passes', async (name) => {
    const document = await metadata()
    const basic = `Basic ${btoa(`${PORTAL.id}:${PORTAL.secret}`)}`
    const asserting = async ({ id: sub }, alg, key) => ({
      client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
      client_assertion: await new SignJWT({ iss: sub, sub, aud: document.issuer })
        .setProtectedHeader({ alg })
        .setExpirationTime('5m')
        .sign(key),
    })
    const ways = {
      client_secret_jwt: {
        fields: await asserting(WITH_HMAC, 'HS256', Buffer.from(PORTAL.secret)),
      },
      private_key_jwt: { fields: await asserting(WITH_KEY, 'ES256', privateKey) },
      client_secret_basic: { headers: { authorization: basic } },
      client_secret_post: { fields: { client_id: PORTAL.id, client_secret: PORTAL.secret } },
      none: { fields: { client_id: SPA.id } },
    }

    for (const method of document[`${name}_endpoint_auth_methods_supported`]) {
      const { headers, fields } = ways[method]
      const init = { method: 'POST', headers, body: form({ token: 'unknown', ...fields }) }
      expect(outcome(await send(document[`${name}_endpoint`], init)), method).toBe('200')
    }
  })
})
