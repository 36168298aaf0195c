import { decodeJwt } from 'jose'
import { beforeEach, describe, expect, test } from 'vitest'
import { outcome } from '../../support/back-channel.ts'
import { signingKey } from '../../support/client-servers.ts'
import { useGrantor } from '../../support/grantor.ts'
import { API_TOKEN, Api } from '../../support/management.ts'
import {
  configOf,
  INITIAL_TOKEN,
  METADATA,
  NOTES,
  openServer,
  register,
  registered,
  sendJson,
} from '../../support/self-registration.ts'
import { send } from '../../support/user-agent.ts'

const grantor = useGrantor(
  configOf(
    openServer('default'),
    openServer('invited', { endpoint: 'token', initialAccessTokens: [INITIAL_TOKEN] }),
    openServer('closed', { endpoint: 'closed' }),
  ),
  { apiToken: API_TOKEN },
)
const api = new Api(grantor)
const WITH_SECRET = { token_endpoint_auth_method: 'client_secret_basic' }

// Past the window of the limit on registrations.
beforeEach(() => grantor.advance('61m'))

describe('registration', () => {
  test('discovery names the endpoint only where there is one', async () => {
    const discover = async (id) =>
      (await send(`${grantor.at(id).issuer}/.well-known/oauth-authorization-server`)).body

    expect((await discover('default')).registration_endpoint).toBe(`${grantor.at().base}/register`)
    expect(await discover('closed')).not.toHaveProperty('registration_endpoint')
    expect(await discover('default')).not.toHaveProperty('client_id_metadata_document_supported')
    expect((await register(grantor.at('closed'))).status).toBe(404)
    expect((await register(grantor.at('org'))).status).toBe(404)
  })

  test('redirect URIs alone get the defaults, and other members are ignored', async () => {
    const { redirect_uris } = METADATA
    const ignored = { client_id: 'mine', client_secret: 'mine', colour: 'red', jwks_uri: null }
    const more = { client_name: '', backchannel_logout_uri: 'https://helper.test/out' }
    const text = `\uFEFF${JSON.stringify({ redirect_uris, ...ignored, ...more })}`

    const { status, body, headers } = await sendJson(`${grantor.at().base}/register`, 'POST', text)

    expect(status).toBe(201)
    expect(headers.get('cache-control')).toContain('no-store')
    expect(body).toEqual({
      client_id: expect.stringMatching(/^0oa/),
      client_id_issued_at: Math.floor(grantor.now() / 1000),
      client_secret: expect.stringMatching(/^.{64}$/),
      client_secret_expires_at: 0,
      registration_client_uri: `${grantor.at().base}/register/${body.client_id}`,
      registration_access_token: expect.any(String),
      client_name: 'An app without a name',
      application_type: 'web',
      redirect_uris,
      grant_types: ['authorization_code'],
      response_types: ['code'],
      scope: 'openid offline_access notes',
      token_endpoint_auth_method: 'client_secret_basic',
      id_token_signed_response_alg: 'ES256',
      dpop_bound_access_tokens: false,
      require_pushed_authorization_requests: false,
    })
  })

  test('a desktop app gets a token, whichever port it listens on', async () => {
    const client = await registered(grantor.at(), { redirect_uris: ['http://127.0.0.1:4000/cb'] })

    const redirect_uri = 'http://127.0.0.1:53219/cb'
    const tokens = await grantor
      .at()
      .tokens({ client, redirect_uri, scope: 'notes', resource: NOTES })

    expect(decodeJwt(tokens.access_token)).toMatchObject({ aud: NOTES, client_id: client.id })
  })

  test('a client is told which of its grant types and scopes it got', async () => {
    const grant_types = ['client_credentials', 'authorization_code', 'implicit']
    const client = await registered(grantor.at(), { ...WITH_SECRET, grant_types, scope: 'admin' })

    expect(client.information.grant_types).toEqual(['authorization_code'])
    expect(client.information.scope).not.toContain('admin')
    expect(outcome(await grantor.at().clientCredentials(client, 'notes'))).toBe(
      '400 unauthorized_client',
    )
  })

  test('a client can bring a key in place of a secret', async () => {
    const jwks = { keys: [(await signingKey('own')).jwk] }

    const { body } = await register(grantor.at(), {
      token_endpoint_auth_method: 'private_key_jwt',
      jwks,
    })

    expect(body.jwks).toEqual(jwks)
    expect(body).not.toHaveProperty('client_secret')
  })

  test.each([
    [undefined],
    [[]],
    ['https://helper.test/'],
    [['http://helper.test/callback']],
    [['https://*.preview.helper.test/']],
    [['javascript:alert(1)']],
    [['https://helper.test/#part']],
    [Array.from({ length: 21 }, (_, index) => `https://helper.test/${index}`)],
  ])('the redirect URIs %j are refused', async (redirect_uris) => {
    expect(outcome(await register(grantor.at(), { redirect_uris }))).toBe(
      '400 invalid_redirect_uri',
    )
  })

  test.each([
    ['client_name', { client_name: 'x'.repeat(101) }],
    ['client_name', { client_name: 'Two\nlines' }],
    ['client_name', { client_name: 'Turned \u202Earound' }],
    ['grant_types', { grant_types: ['client_credentials'] }],
    ['response_types', { response_types: ['token'] }],
    ['application_type', { application_type: 'service' }],
    ['token_endpoint_auth_method', { token_endpoint_auth_method: 'tls_client_auth' }],
    ['token_endpoint_auth_method', { token_endpoint_auth_method: 'private_key_jwt' }],
    ['jwks', { jwks: { keys: [{ kty: 'oct', k: 'AAAA' }] } }],
    ['id_token_signed_response_alg', { id_token_signed_response_alg: 'none' }],
    ['nested too deeply', { extra: JSON.parse(`${'['.repeat(20)}${']'.repeat(20)}`) }],
    ['larger than', { extra: 'x'.repeat(17_000) }],
  ])('a refusal says %s', async (words, changes) => {
    const response = await register(grantor.at(), changes)

    expect(outcome(response)).toBe('400 invalid_client_metadata')
    expect(response.body.error_description).toContain(words)
  })

  test.each(['', '[]', 'redirect_uris=x'])('the body %j is refused', async (body) => {
    const response = await sendJson(`${grantor.at().base}/register`, 'POST', body)

    expect(outcome(response)).toBe('400 invalid_client_metadata')
  })

  test('an initial access token is needed where the server says so', async () => {
    const at = grantor.at('invited')
    const { grantor: settings } = await api.ok('GET', '/authorizationServers/invited')
    const [stored] = settings.selfRegistration.initialAccessTokens

    for (const token of [undefined, `${INITIAL_TOKEN}x`, stored]) {
      const refused = await register(at, {}, token)
      expect(outcome(refused)).toBe('401 invalid_token')
      expect(refused.headers.get('www-authenticate')).toBe('Bearer error="invalid_token"')
    }
    expect((await register(at, {}, INITIAL_TOKEN)).status).toBe(201)
    expect(await grantor.events()).toContainEqual(
      expect.objectContaining({ eventType: 'app.oauth2.as.register' }),
    )
  })

  test('neither kind of token is stored or logged', async () => {
    const { information } = await registered(grantor.at('invited'), {}, INITIAL_TOKEN)

    const tables = ['authorization_servers', 'clients', 'self_registrations']
    const rows = await Promise.all(
      tables.map((name) => grantor.queries.selectFrom(name).selectAll().execute()),
    )
    const kept = JSON.stringify([rows, grantor.requests, await grantor.events()])

    expect(kept).toContain(information.client_id)
    expect(kept).not.toContain(INITIAL_TOKEN)
    expect(kept).not.toContain(information.registration_access_token)
  })

  test('after 60 changes an address must wait, unless it has an initial access token', async () => {
    const client = await registered(grantor.at())
    const update = () => client.manage('PUT', { ...METADATA, client_id: client.id })
    for (let count = 1; count < 60; count += 1) expect((await update()).status).toBe(200)

    const refused = await register(grantor.at())

    expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '30'])
    expect((await update()).status).toBe(429)
    expect((await register(grantor.at('invited'), {}, INITIAL_TOKEN)).status).toBe(201)
  })
})

describe("a client's own configuration", () => {
  test('it reads what it was told, and replaces it', async () => {
    const client = await registered(grantor.at(), WITH_SECRET)
    expect((await client.manage('GET')).body).toEqual(client.information)

    const redirect_uris = ['https://helper.test/new']
    const sent = { ...client.information, redirect_uris, client_name: undefined }
    const { body } = await client.manage('PUT', sent)

    expect(body).toEqual({ ...sent, client_name: 'An app without a name' })
    expect((await grantor.at().authorize({ client })).status).toBe(400)
    const moved = { ...client, redirectUris: redirect_uris }
    expect(await grantor.at().tokens({ client: moved })).toHaveProperty('id_token')
  })

  test.each([
    [{ client_id: undefined }, 'invalid_client_metadata'],
    [{ client_id: 'another' }, 'invalid_client_metadata'],
    [{ client_secret: 'chosen' }, 'invalid_client_metadata'],
    [{ redirect_uris: ['http://helper.test/'] }, 'invalid_redirect_uri'],
  ])('the change %j is refused, and changes nothing', async (changes, error) => {
    const client = await registered(grantor.at(), WITH_SECRET)

    const refused = await client.manage('PUT', { ...client.information, ...changes })

    expect(outcome(refused)).toBe(`400 ${error}`)
    expect((await client.manage('GET')).body).toEqual(client.information)
  })

  test('deleting it ends its tokens', async () => {
    const client = await registered(grantor.at())
    const { access_token } = await grantor.at().tokens({ client })

    expect((await client.manage('DELETE')).status).toBe(204)

    expect((await grantor.at().userinfo(access_token)).status).toBe(401)
    expect((await client.manage('GET')).status).toBe(401)
  })

  test.each(['GET', 'PUT', 'DELETE'])(
    '%s takes its own token, at its own server',
    async (method) => {
      const [client, other] = [await registered(grantor.at()), await registered(grantor.at())]
      const token = client.information.registration_access_token
      const body = method === 'PUT' ? client.information : undefined

      const answers = [
        await client.manage(method, body, ''),
        await other.manage(method, body, token),
        await sendJson(`${grantor.at('invited').base}/register/${client.id}`, method, body, token),
        await sendJson(`${grantor.at().base}/register/weather-service`, method, body, token),
        await sendJson(`${grantor.at().base}/register/%00`, method, body, token),
      ]

      expect(answers.map(outcome)).toEqual(answers.map(() => '401 invalid_token'))
    },
  )

  test('once an administrator has switched it off, it can change nothing', async () => {
    const client = await registered(grantor.at())

    await api.ok('POST', `/apps/${client.id}/lifecycle/deactivate`)

    expect((await client.manage('PUT', client.information)).status).toBe(403)
    expect((await client.manage('DELETE')).status).toBe(403)
  })
})
