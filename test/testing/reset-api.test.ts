import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startTestServer } from '../../src/testing/index.ts'
import { oidcBody } from '../management/idps/bodies.ts'
import { createApp } from '../support/apps.ts'
import { ADA, BEN, CLEO, EXAMPLE_FILE, SERVICE, WEB_APP } from '../support/example.ts'
import { Issuer } from '../support/issuer.ts'
import { API_TOKEN, Api } from '../support/management.ts'

const LISTS = [
  '/users',
  '/groups',
  '/apps',
  '/authorizationServers',
  '/authorizationServers/default/scopes',
  '/idps',
  '/inlineHooks',
  '/trustedOrigins',
  '/api-tokens',
]

function useTestServer(config) {
  const server = {}
  beforeAll(async () =>
    Object.assign(server, await startTestServer({ config, apiToken: API_TOKEN })),
  )
  afterAll(() => server.close())
  return { server, api: new Api(server) }
}

/** Without times, since ending an app's tokens counts as an update of it. */
async function stateOf(api, paths = LISTS) {
  const lists = await Promise.all(paths.map((path) => api.all(path)))
  return JSON.parse(JSON.stringify(lists), (key, value) =>
    /Updated$/.test(key) ? undefined : value,
  )
}

async function makeOneOfEach(api) {
  const group = await api.ok('POST', '/groups', { profile: { name: 'Crew' } })
  await api.ok('POST', '/users', { profile: { login: 'new@example.com' }, groupIds: [group.id] })
  await api.ok('PUT', `${(await createApp(api)).path}/groups/${group.id}`, {})
  await api.ok('POST', '/authorizationServers', { name: 'Shop', audiences: ['api://shop'] })
  await api.ok('POST', '/idps', oidcBody('https://idp.test'))
  const origin = { name: 'Shop', origin: 'https://shop.test', scopes: [{ type: 'CORS' }] }
  await api.ok('POST', '/trustedOrigins', origin)
  await api.ok('POST', '/inlineHooks', {
    name: 'Enrich',
    type: 'com.okta.oauth2.tokens.transform',
    version: '1.0.0',
    channel: { type: 'HTTP', version: '1.0.0', config: { uri: 'http://localhost/hook' } },
  })
  await api.ok('POST', '/api-tokens', { name: 'Script' })
  const [staff] = await api.all('/groups?q=Staff')
  await api.ok('PUT', `/groups/${staff.id}`, { profile: { name: 'Staff', description: 'New' } })
}

describe('with a config file', () => {
  const { server, api } = useTestServer(EXAMPLE_FILE)

  test('a reset removes what the API made, so the next test can make it again', async () => {
    const before = await stateOf(api)
    for (let round = 0; round < 2; round += 1) {
      await makeOneOfEach(api)
      await server.reset()
      expect(await stateOf(api)).toEqual(before)
    }
  })
})

describe('with the demo data', () => {
  const { server, api } = useTestServer()

  test('a reset undoes changes and deletions too, and revives no token', async () => {
    const paths = [...LISTS, '/users/cleo/factors', '/users/ben/groups', '/apps/spa/groups']
    const before = await stateOf(api, paths)
    const order = { client: SERVICE.id, scopes: ['weather:read'] }
    const { accessToken } = await server.tokenFor(order)
    await makeOneOfEach(api)
    await api.ok('POST', '/authorizationServers/default/scopes', { name: 'added' })
    await api.ok('POST', '/users/ben', { profile: { login: 'renamed@example.com' } })
    await api.ok('POST', '/users', { profile: { login: BEN.login } })
    await api.ok('DELETE', `/users/${CLEO.login}`)
    await api.ok('DELETE', `/users/${CLEO.login}`)
    await api.ok('DELETE', `/oauth2/v1/clients/${SERVICE.id}`)
    await api.ok('DELETE', '/oauth2/v1/clients/spa')

    await server.reset()

    const issuer = new Issuer(server.url)
    expect(await stateOf(api, paths)).toEqual(before)
    expect((await issuer.introspect(WEB_APP, accessToken)).active).toBe(false)
    expect((await issuer.clientCredentials(SERVICE, 'weather:read')).status).toBe(200)
    expect((await issuer.tokens({ user: ADA })).id_token).toBeDefined()
  })
})
