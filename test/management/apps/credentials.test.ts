import { describe, expect, test } from 'vitest'
import { CALLBACK, createApiClient, createApp, serviceApp, webApp } from '../../support/apps.ts'
import { askWith, assertionBy, clientKey, secretKey } from '../../support/client-keys.ts'
import { dumpTables } from '../../support/dump.ts'
import { byId, example, SERVICE } from '../../support/example.ts'
import { refusalOf, useManagedGrantor } from '../../support/management.ts'

const { grantor, api } = useManagedGrantor(example())
const byBasic = (id, secret) => grantor.at().clientCredentials({ id, secret }, 'weather:read')

async function withTwoSecrets(body = serviceApp()) {
  const client = await createApp(api, body)
  const path = `${client.path}/credentials/secrets`
  await api.ok('POST', path, {})
  const [first, second] = await api.all(`${path}?limit=1`)
  return { client, path, first, second }
}

describe('two secrets', () => {
  const using = (method) => serviceApp({ credentials: { token_endpoint_auth_method: method } })
  const byForm = (id, secret) => askWith(grantor.at(), { client_id: id, client_secret: secret })
  const byAssertion = async (id, secret) =>
    askWith(grantor.at(), await assertionBy(grantor, { id }, secretKey(secret)))
  const inRequestObject = async (id, secret) => {
    const claims = { response_type: 'code', redirect_uri: CALLBACK, scope: 'openid', state: 's' }
    const signed = await assertionBy(grantor, { id }, secretKey(secret), claims)
    const response = await fetch(
      `${grantor.at().base}/authorize?request=${signed.client_assertion}`,
      {
        redirect: 'manual',
      },
    )
    return { status: response.headers.get('location')?.includes('error=') ? 400 : response.status }
  }

  test.each([
    ['client_secret_basic', using('client_secret_basic'), byBasic],
    ['client_secret_post', using('client_secret_post'), byForm],
    ['client_secret_jwt', using('client_secret_jwt'), byAssertion],
    ['a request object', webApp(), inRequestObject],
  ])('are accepted in %s while they are active', async (_, body, prove) => {
    const { client, path, first, second } = await withTwoSecrets(body)
    const accepted = async () => [
      (await prove(client.id, first.client_secret)).status < 400,
      (await prove(client.id, second.client_secret)).status < 400,
    ]
    expect(first.client_secret).toBe(client.secret)
    expect(await accepted()).toEqual([true, true])

    await api.ok('POST', `${path}/${first.id}/lifecycle/deactivate`)
    expect(await accepted()).toEqual([false, true])

    await api.ok('POST', `${path}/${first.id}/lifecycle/activate`)
    expect(await accepted()).toEqual([true, true])
  })

  test('are the most, and one of them stays active', async () => {
    const { client, path, first, second } = await withTwoSecrets()
    expect(refusalOf(await api.post(path, {}))).toContain('An app can have 2 secrets')
    expect(refusalOf(await api.delete(`${path}/${first.id}`))).toContain('Deactivate it first')

    await api.ok('POST', `${path}/${first.id}/lifecycle/deactivate`)
    const last = await api.post(`${path}/${second.id}/lifecycle/deactivate`)
    expect(refusalOf(last)).toContain('the last active secret')
    expect(grantor.logOf(await byBasic(client.id, client.secret)).cause).toContain('deactivated')

    await api.ok('DELETE', `${path}/${first.id}`)
    expect(refusalOf(await api.get(`${path}/${first.id}`))).toMatch(/^404 E0000007/)
    const again = await api.post(path, { client_secret: second.client_secret })
    expect(refusalOf(again)).toContain('already has this secret')
    const spare = await api.ok('POST', path, { status: 'INACTIVE' })
    expect((await byBasic(client.id, spare.client_secret)).status).toBe(401)
  })

  test('outlast a PUT, which cannot bring an inactive one back', async () => {
    const { client, path, first, second } = await withTwoSecrets()
    const { credentials } = await api.ok('PUT', client.path, client.app)
    expect(credentials.oauthClient.client_secret).toBe(client.secret)
    expect(await api.all(path)).toEqual([first, second])

    await api.ok('POST', `${path}/${first.id}/lifecycle/deactivate`)
    expect(refusalOf(await api.put(client.path, client.app))).toContain('is inactive')

    const client_secret = 'a secret that replaces the active ones'
    await api.ok('PUT', client.path, serviceApp({ credentials: { client_secret } }))
    expect(await api.all(path)).toMatchObject([
      { id: first.id, status: 'INACTIVE' },
      { client_secret, status: 'ACTIVE' },
    ])
  })

  test('must both be long enough to sign with', async () => {
    const { path } = await createApp(api, using('client_secret_jwt'))
    const body = { client_secret: 'only-twenty-characters', status: 'INACTIVE' }

    expect(refusalOf(await api.post(`${path}/credentials/secrets`, body))).toContain(
      '32 characters',
    )
  })

  test('are sealed, hidden from a read-only token, and logged when read', async () => {
    const { path, first, second } = await withTwoSecrets()
    const { token } = await api.ok('POST', '/api-tokens', { name: 'Reader' })
    const eventsOf = ({ requestId }) => grantor.events({ requestId })

    const hidden = await api.as(`SSWS ${token}`).get(`${path}/${first.id}`)
    expect(hidden.body).toEqual({ ...first, client_secret: undefined })
    expect(await eventsOf(hidden)).toEqual([])
    expect(await eventsOf(await api.get(`${path}/${first.id}`))).toMatchObject([
      { eventType: 'app.oauth2.client.read_client_secret' },
    ])
    const stored = JSON.stringify(await dumpTables(grantor.queries))
    for (const { client_secret } of [first, second]) expect(stored).not.toContain(client_secret)
  })

  test('can be in the config file, where the second keeps its id as it becomes the first', async () => {
    const next = 'the-next-secret-0123456789abcdef'
    const apply = (keys) =>
      grantor.apply(example((config) => Object.assign(byId(config.clients, SERVICE.id), keys)))
    const statuses = async () => [
      (await byBasic(SERVICE.id, SERVICE.secret)).status,
      (await byBasic(SERVICE.id, next)).status,
    ]
    const path = `/apps/${SERVICE.id}/credentials/secrets`

    await apply({ secondSecret: next })
    expect(await statuses()).toEqual([200, 200])
    const [, second] = await api.all(path)

    await apply({ secret: next })
    expect(await statuses()).toEqual([401, 200])
    expect(await api.all(path)).toEqual([second])
    await expect(apply({ secret: undefined, secondSecret: next })).rejects.toThrow('`secret` first')
  })
})

describe('keys', () => {
  test('are replaced one by one, and one of them stays active', async () => {
    const client = await createApiClient(grantor, api, ['okta.users.read'])
    const path = `${client.path}/credentials/jwks`
    const next = clientKey('next')
    const statuses = async () => [
      (await client.askWith(client.key)).status,
      (await client.askWith(next)).status,
    ]
    const [first] = (await api.ok('GET', path)).keys
    const added = await api.ok('POST', path, { ...next.jwk, use: null, status: 'INACTIVE' })
    expect(await statuses()).toEqual([200, 401])
    const last = await api.post(`${path}/${first.id}/lifecycle/deactivate`)
    expect(refusalOf(last)).toContain('needs a signing key')

    await api.ok('POST', `${path}/${added.id}/lifecycle/activate`)
    expect(await statuses()).toEqual([200, 200])
    expect(refusalOf(await api.delete(`${path}/${first.id}`))).toContain('Deactivate it first')

    await api.ok('POST', `${path}/${first.id}/lifecycle/deactivate`)
    expect(refusalOf(await api.put(client.path, client.app))).toContain('is inactive')
    await api.ok('PUT', client.path, await api.ok('GET', client.path))
    expect(await statuses()).toEqual([401, 200])

    await api.ok('DELETE', `${path}/${first.id}`)
    expect((await api.ok('GET', path)).keys).toMatchObject([{ ...next.jwk, id: added.id }])
  })

  test('must be public, well-formed and alone with their kid', async () => {
    const client = await createApiClient(grantor, api, [])
    const adding = async (jwk, { path } = client) =>
      refusalOf(await api.post(`${path}/credentials/jwks`, jwk))
    const { jwk, privateKey } = clientKey('first')
    const remote = await createApp(api, webApp({ oauthClient: { jwks_uri: `${CALLBACK}/keys` } }))

    expect(await adding(privateKey.export({ format: 'jwk' }))).toContain('This key is a secret')
    expect(await adding({ kty: 'RSA', kid: 'x' })).toContain('well-formed')
    expect(await adding(jwk)).toContain('a key with this kid')
    expect(await adding(jwk, remote)).toContain('not both')
    const secret = await api.post(`${client.path}/credentials/secrets`, {})
    expect(refusalOf(secret)).toContain('has no secret')
  })
})
