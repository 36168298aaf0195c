import { describe, expect, test } from 'vitest'
import { outcome } from '../../support/back-channel.ts'
import { SERVICE } from '../../support/example.ts'
import { startGrantor, useGrantor } from '../../support/grantor.ts'
import { API_TOKEN, Api } from '../../support/management.ts'
import {
  configOf,
  INITIAL_TOKEN,
  NOTES,
  openServer,
  register,
  registered,
} from '../../support/self-registration.ts'

const CONFIG = configOf(
  openServer('default', { unusedLifetime: '5d', initialAccessTokens: [INITIAL_TOKEN] }),
  openServer('small', { maxClients: 2 }),
)
const grantor = useGrantor(CONFIG, { apiToken: API_TOKEN })
const api = new Api(grantor)

const exists = async (client) => (await client.manage('GET')).status === 200

async function survivorsAfter(duration, clients) {
  grantor.advance(duration)
  await grantor.sweep()
  const names = []
  for (const [name, client] of Object.entries(clients)) if (await exists(client)) names.push(name)
  return names
}

test('a client has a day to get a token, and each token then prolongs it', async () => {
  const at = grantor.at()
  const [idle, once, busy] = [await registered(at), await registered(at), await registered(at)]
  const clients = { idle, once, busy, invited: await registered(at, {}, INITIAL_TOKEN) }
  await at.tokens({ client: once })
  const { refresh_token } = await at.tokens({ client: busy, scope: 'notes offline_access' })

  expect(await survivorsAfter('23h', clients)).toEqual(['idle', 'once', 'busy', 'invited'])
  expect(await survivorsAfter('1h', clients)).toEqual(['once', 'busy', 'invited'])
  await at.refresh(busy, refresh_token)
  expect(await survivorsAfter('4d', clients)).toEqual(['busy'])
  expect(await survivorsAfter('1d', clients)).toEqual([])

  const clientRows = await grantor.queries.selectFrom('clients').select('id').execute()
  expect(clientRows).toEqual([{ id: SERVICE.id }])
  expect(await grantor.queries.selectFrom('self_registrations').selectAll().execute()).toEqual([])
})

test('at the limit, only a client that never got a token gives way', async () => {
  const at = grantor.at('small')
  const answers = await Promise.all([1, 2, 3, 4].map(() => register(at)))
  expect(answers.map(({ status }) => status).sort()).toEqual([201, 201, 503, 503])
  grantor.advance('1h')
  const used = await registered(at)
  await at.tokens({ client: used })
  const idle = await registered(at)
  expect(outcome(await register(at))).toBe('503 temporarily_unavailable')

  grantor.advance('1h')
  await registered(at)

  expect([await exists(used), await exists(idle)]).toEqual([true, false])
})

test('closing the endpoint keeps its clients, and dropping the key ends them', async () => {
  const own = await startGrantor(configOf(openServer('default')))
  const client = await registered(own.at())
  await own.apply(configOf(openServer('default', { endpoint: 'closed' })))
  const tokens = await own.at().tokens({ client, scope: 'notes offline_access' })

  await own.apply(configOf({ ...openServer('default'), selfRegistration: undefined }))

  expect(await own.at().introspect(SERVICE, tokens.access_token)).toEqual({ active: false })
  expect(outcome(await own.at().refresh(client, tokens.refresh_token))).toBe('401 invalid_client')
})

test("a client that the config file lists becomes the operator's, and stays", async () => {
  const client = await registered(grantor.at())
  const listed = { id: client.id, type: 'spa', redirectUris: client.redirectUris }

  await grantor.apply({ ...CONFIG, clients: [SERVICE, listed] })

  expect(await survivorsAfter('2d', { client })).toEqual([])
  expect((await grantor.at().tokens({ client, scope: 'admin' })).scope).toBe('admin')
})

describe('the settings', () => {
  test.each([
    ['Needs `profile: standard`', { profile: 'okta', resources: undefined }],
    ['Needs `profile: standard`', { profile: 'okta', selfRegistration: undefined }],
    ['Must be an absolute URI', { resources: ['notes.test/mcp'] }],
    ['Must be an absolute URI', { resources: ['localhost:3000/mcp'] }],
    ['Must be an absolute URI', { resources: [`${NOTES}#part`] }],
    ['no scope "note"', openServer('default', { scopes: ['note'] })],
    ['needs at least one', openServer('default', { endpoint: 'token' })],
    ['32 or more', openServer('default', { initialAccessTokens: ['short'] })],
  ])('a file is told: %s', async (words, changes) => {
    const applying = grantor.apply(configOf({ ...openServer('default'), ...changes }))

    await expect(applying).rejects.toThrow(words)
  })

  test('they follow a scope that is renamed, and keep it from being deleted', async () => {
    const body = { name: 'Renaming', audiences: ['api://renaming'] }
    const settings = { profile: 'standard', signingAlgorithm: 'ES256' }
    const { id } = await api.ok('POST', '/authorizationServers', { ...body, grantor: settings })
    const path = `/authorizationServers/${id}`
    const scope = await api.ok('POST', `${path}/scopes`, { name: 'old' })
    await api.ok('PUT', path, { ...body, grantor: { selfRegistration: { scopes: ['old'] } } })

    await api.ok('PUT', `${path}/scopes/${scope.id}`, { name: 'new' })

    expect((await api.ok('GET', path)).grantor.selfRegistration.scopes).toEqual(['new'])
    expect((await api.delete(`${path}/scopes/${scope.id}`)).text).toContain('selfRegistration')
  })

  test('the management API sets, keeps and clears them', async () => {
    const body = { name: 'Tools', audiences: ['api://tools'] }
    const selfRegistration = {
      scopes: ['openid'],
      endpoint: 'token',
      initialAccessTokens: [INITIAL_TOKEN],
    }
    const settings = { profile: 'standard', signingAlgorithm: 'ES256', resources: [NOTES] }
    const made = await api.ok('POST', '/authorizationServers', {
      ...body,
      grantor: { ...settings, selfRegistration },
    })
    const put = (sent) => api.ok('PUT', `/authorizationServers/${made.id}`, sent)
    const tryIt = async () => (await register(grantor.at(made.id), {}, INITIAL_TOKEN)).status

    expect((await put(made)).grantor).toEqual(made.grantor)
    expect((await put(body)).grantor).toEqual(made.grantor)
    expect(await tryIt()).toBe(201)

    const cleared = await put({ ...body, grantor: { resources: null, selfRegistration: null } })
    expect(cleared.grantor).not.toHaveProperty('resources')
    expect(await tryIt()).toBe(404)
  })
})
