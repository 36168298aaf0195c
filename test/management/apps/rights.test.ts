import { describe, expect, test } from 'vitest'
import { createApiClient, createApp, serviceApp, webApp } from '../../support/apps.ts'
import { clientKey } from '../../support/client-keys.ts'
import { refusalOf, useManagedGrantor } from '../../support/management.ts'

const { grantor, api } = useManagedGrantor()
const apiClient = (...scopes) => createApiClient(grantor, api, scopes)
const granting = (scopeId) => ({ issuer: grantor.url, scopeId })

describe('a grant of an API scope', () => {
  test('opens the API, and taking it away closes it to a token already issued', async () => {
    const client = await apiClient('okta.apps.read')
    const caller = await client.signIn()
    const [grant] = await api.all(`${client.path}/grants`)
    expect(await api.ok('GET', grant._links.self.href)).toMatchObject(granting('okta.apps.read'))
    await api.ok('PUT', client.path, client.app)
    expect((await caller.get('/apps')).status).toBe(200)

    const revoked = await api.delete(grant._links.self.href)

    expect((await caller.get('/apps')).status).toBe(403)
    expect((await client.askWith()).body.error).toBe('invalid_scope')
    expect(await grantor.events({ requestId: revoked.requestId })).toContainEqual(
      expect.objectContaining({ eventType: 'app.oauth2.admin.consent.revoke' }),
    )
  })

  test('is refused twice, for another issuer or scope, and to a service with a secret', async () => {
    const client = await apiClient('okta.apps.read')
    const refusal = async (body, { path } = client) =>
      refusalOf(await api.post(`${path}/grants`, body))
    const users = granting('okta.users.read')

    expect(await refusal(granting('okta.apps.read'))).toContain('scopeId: The app already has')
    expect(await refusal(granting('okta.brands.read'))).toContain('is not valid here')
    expect(await refusal({ ...users, issuer: `${grantor.url}/oauth2/default` })).toContain('issuer')
    expect(await refusal(users, await createApp(api, serviceApp()))).toContain('private_key_jwt')
  })
})

describe('a role', () => {
  test('limits what the scopes allow, and without its last the client is shut out', async () => {
    const client = await apiClient('okta.apps.manage')
    const caller = await client.signIn()
    const roles = `/oauth2/v1/clients/${client.id}/roles`
    const readAndWrite = async () => [
      (await caller.get('/apps')).status,
      (await caller.post('/apps', webApp())).status,
    ]
    expect(await readAndWrite()).toEqual([200, 200])

    const reading = await api.ok('POST', roles, { type: 'READ_ONLY_ADMIN' })
    expect(await readAndWrite()).toEqual([200, 403])
    const other = await createApp(api)
    expect((await caller.get(`${other.path}/credentials/secrets`)).text).not.toContain(other.secret)

    const all = await api.ok('POST', roles, { type: 'SUPER_ADMIN' })
    expect(await readAndWrite()).toEqual([200, 200])
    expect((await caller.get('/api-tokens')).status).toBe(403)
    expect(await api.ok('GET', `${roles}/${all.id}`)).toMatchObject({ type: 'SUPER_ADMIN' })

    for (const { id } of [reading, all]) await api.ok('DELETE', `${roles}/${id}`)
    await api.ok('PUT', client.path, client.app)
    expect(await api.all(roles)).toEqual([])
    expect(await readAndWrite()).toEqual([403, 403])
  })

  test.each(['APP_ADMIN', 'CUSTOM'])('%s is refused', async (type) => {
    const { id } = await createApp(api)
    const answer = await api.post(`/oauth2/v1/clients/${id}/roles`, { type })

    expect(refusalOf(answer)).toMatch(/^400 E0000001 .*only SUPER_ADMIN and READ_ONLY_ADMIN/)
  })
})

describe('a caller', () => {
  const MANAGING = ['okta.apps.manage', 'okta.clients.manage', 'okta.roles.manage']

  test.each([
    [[], 403],
    [['okta.users.manage'], 403],
    [['okta.appGrants.manage'], 403],
    [['okta.appGrants.manage', 'okta.users.manage'], 200],
  ])(
    'with %j besides gets %i for the credentials of an app with API scopes',
    async (more, status) => {
      const caller = await (await apiClient(...MANAGING, ...more)).signIn()
      const { id, path, app, secret } = await createApp(api)
      await api.ok('POST', `${path}/grants`, granting('okta.users.read'))
      const listed = await caller.get(`${path}/credentials/secrets`)
      const metadata = await api.ok('GET', `/oauth2/v1/clients/${id}`)

      expect(listed.text.includes(secret)).toBe(status === 200)
      for (const [method, target, body] of [
        ['PUT', path, app],
        ['POST', `${path}/lifecycle/activate`],
        ['POST', `${path}/credentials/secrets`, {}],
        ['POST', `${path}/credentials/secrets/${listed.body[0].id}/lifecycle/activate`],
        ['POST', `${path}/credentials/jwks`, clientKey('new').jwk],
        ['PUT', `/oauth2/v1/clients/${id}`, metadata],
        ['POST', `/oauth2/v1/clients/${id}/lifecycle/newSecret`],
        ['POST', `/oauth2/v1/clients/${id}/roles`, { type: 'SUPER_ADMIN' }],
      ]) {
        const answer = await caller.call(method, target, body)
        expect(answer.status === 201 ? 200 : answer.status, `${method} ${target}`).toBe(status)
      }
    },
  )

  test('grants only the scopes that they have', async () => {
    const client = await apiClient('okta.appGrants.manage', 'okta.users.manage')
    const caller = await client.signIn()
    const grant = async (scope) =>
      (await caller.post(`${client.path}/grants`, granting(scope))).status

    expect([await grant('okta.users.read'), await grant('okta.groups.read')]).toEqual([201, 403])
  })
})
