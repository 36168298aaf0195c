import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { putManager } from '../../../src/registry/ownership.ts'
import { systemRandom } from '../../../src/secrets/random.ts'
import { Vault } from '../../../src/secrets/vault.ts'
import { core } from '../../../src/store/migrations/001-core.ts'
import { emptyDatabase } from '../../store/open.ts'
import { createApp, serviceApp } from '../../support/apps.ts'
import { clientKey } from '../../support/client-keys.ts'
import { example, SERVICE } from '../../support/example.ts'
import { startManagedGrantor } from '../../support/management.ts'
import { MASTER_SECRET } from '../../support/storage.ts'

const { jwk } = clientKey('old')

test('a client of the first release keeps its secret and its key, and gets a second', async () => {
  const { open, location } = await emptyDatabase()
  const { queries } = await open()
  const versions = ['create table schema_migrations (version integer primary key)', ...core()]
  for (const statement of versions) await sql.raw(statement).execute(queries)
  await sql`insert into schema_migrations values (1)`.execute(queries)
  const old = { id: 'old-job', secret: 'short' }
  const settings = JSON.stringify({
    name: 'Ünloader',
    type: 'service',
    status: 'active',
    jwks: { keys: [jwk] },
    grantTypes: ['client_credentials'],
    responseTypes: [],
    apiScopes: [],
    redirectUris: [],
    postLogoutRedirectUris: [],
    consent: 'trusted',
    refreshToken: { rotate: false, gracePeriod: 30_000 },
    profile: {},
    issuerAudienceOnly: false,
    wildcardRedirects: false,
    requirePkce: false,
    requireSecondFactor: false,
    requirePushedRequests: false,
    requireSignedRequests: false,
    dpop: false,
  })
  const sealed = new Vault(MASTER_SECRET, systemRandom).seal('client-secret', old.id, old.secret)
  await sql`insert into clients
    values (${old.id}, 'oep1', ${settings}, ${sealed}, 'api', 1000, 1000)`.execute(queries)

  const { grantor, api } = await startManagedGrantor(example(), { location })
  const path = '/apps/old-job/credentials'
  const byForm = { grant_type: 'client_credentials', scope: 'weather:read', client_id: old.id }
  const ask = async (client_secret) =>
    (await grantor.at().post('token', undefined, { ...byForm, client_secret })).status
  const before = [await api.all(`${path}/secrets`), await api.ok('GET', `${path}/jwks`)]
  expect(await ask(old.secret)).toBe(200)
  expect(before[1].keys).toMatchObject([jwk])

  const [app] = await api.all('/apps?q=unl')
  await api.ok('PUT', '/apps/old-job', app)
  expect([await api.all(`${path}/secrets`), await api.ok('GET', `${path}/jwks`)]).toEqual(before)
  const second = await api.ok('POST', `${path}/secrets`)
  expect([await ask(old.secret), await ask(second.client_secret)]).toEqual([200, 200])
})

test.each(['the API', 'the config file'])(
  'an app that %s removed passes no rights to another, nor to the next with its id',
  async (remover) => {
    const { grantor, api } = await startManagedGrantor({
      clients: [SERVICE],
      authorizationServers: [
        {
          id: 'closed',
          audience: 'api://closed',
          scopes: [{ name: 'read' }],
          policies: [{ name: 'Only one', clients: [SERVICE.id], rules: [{ name: 'All' }] }],
        },
      ],
      trustedIssuers: [
        {
          name: 'CI',
          issuer: 'https://ci.example',
          jwks: { keys: [jwk] },
          allow: [{ client: SERVICE.id, claims: { sub: 'job' } }],
        },
      ],
    })
    const { trustedIssuers } = grantor.server.services
    const [issuer] = await trustedIssuers.all()
    await putManager(grantor.queries, 'authorization_servers', 'closed', 'api')
    await putManager(grantor.queries, 'trusted_issuers', issuer.id, 'api')
    const ask = async (client) =>
      (await grantor.at('closed').clientCredentials(client, 'read')).body
    expect(await ask(SERVICE)).toHaveProperty('access_token')

    if (remover === 'the API') {
      await putManager(grantor.queries, 'clients', SERVICE.id, 'api')
      await api.ok('DELETE', `/oauth2/v1/clients/${SERVICE.id}`)
    } else await grantor.apply({})

    for (const client_id of [SERVICE.id, 'another']) {
      const client = await createApp(api, serviceApp({ credentials: { client_id } }))
      expect((await ask(client)).error).toBe('access_denied')
    }
    expect(await trustedIssuers.all()).toMatchObject([{ allow: [] }])
  },
)
