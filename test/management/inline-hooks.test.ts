import { randomUUID } from 'node:crypto'
import okta from '@okta/okta-sdk-nodejs'
import { decodeJwt } from 'jose'
import { expect, onTestFinished, test } from 'vitest'
import { hookConfig } from '../../src/provisioning/documents/hooks.ts'
import { SERVICE } from '../support/example.ts'
import { accessPatch, add, commands, reply, useHookService } from '../support/hook-service.ts'
import { addHookedServer, self } from '../support/managed-servers.ts'
import { API_TOKEN, refusalOf, useManagedGrantor } from '../support/management.ts'

const service = await useHookService()
const SECRET = 'Basic hook-secret-marker'
const PATCH = accessPatch(add('/claims/plan', 'gold'))
const FILED = { name: 'Filed', url: `${service.url}/filed`, headers: { 'X-Key': SECRET } }
const config = (hooks = [FILED]) => ({ clients: [SERVICE], hooks })
const { grantor, api } = useManagedGrantor(config())

const channel = (changes = {}, type = 'HTTP') => ({
  type,
  version: '1.0.0',
  config: {
    uri: `${service.url}/hook`,
    headers: [{ key: 'X-Team', value: 'blue' }],
    authScheme: { type: 'HEADER', key: 'Authorization', value: SECRET },
    ...changes,
  },
})
const body = (changes = {}) => ({
  name: randomUUID(),
  type: 'com.okta.oauth2.tokens.transform',
  version: '1.0.0',
  channel: channel(),
  ...changes,
})
const WITH_CLIENT = {
  authScheme: null,
  authType: 'client_secret_post',
  clientId: 'caller',
  clientSecret: SECRET,
  tokenUrl: `${service.url}/token`,
}

async function make(changes) {
  const hook = await api.ok('POST', '/inlineHooks', body(changes))
  return { ...hook, path: `/inlineHooks/${hook.id}` }
}

/** A server whose one rule calls the hook. Returns a way to ask it for a token. */
async function serverWith({ id }) {
  const changes = { name: randomUUID(), audiences: ['api://hooked'] }
  const { server, rule } = await addHookedServer(api, id, changes)
  return {
    id: server.id,
    token: () => grantor.at(server.id).clientCredentials(SERVICE, 'read'),
    dropRule: () => api.ok('DELETE', self(rule)),
  }
}

test('a hook shapes the next token, also after a rename, and never shows its secret', async () => {
  const hook = await make()
  const server = await serverWith(hook)
  service.answer = commands(PATCH)

  const shown = await api.get(hook.path)
  await api.ok('PUT', hook.path, { ...shown.body, name: 'Renamed' })

  expect(decodeJwt((await server.token()).body.access_token).plan).toBe('gold')
  expect(service.calls[0].headers).toMatchObject({ authorization: SECRET, 'x-team': 'blue' })
  const { policies } = await grantor.server.services.servers.find(server.id)
  expect(policies[0].rules[0].hook).toEqual({ id: hook.id, name: 'Renamed' })
  const all = [hook, (await api.get('/inlineHooks')).body, await grantor.events()]
  expect(JSON.stringify(all)).not.toContain(SECRET)
})

test('a read-only token sees the names of headers, and no value', async () => {
  const hook = await make()
  const { token } = await api.ok('POST', '/api-tokens', { name: 'Reader' })
  const shown = await api.as(`SSWS ${token}`).ok('GET', hook.path)
  expect(shown.channel.config.headers).toEqual([{ key: 'X-Team' }])
  expect(hook.channel.config.headers).toEqual([{ key: 'X-Team', value: 'blue' }])
})

test.each([
  ['ignore', 200],
  ['deny', 400],
])('an inactive hook is not called, and with %s the answer is %i', async (onFailure, status) => {
  const hook = await make({ grantor: { onFailure } })
  const { token } = await serverWith(hook)
  await api.ok('PUT', hook.path, body())

  await api.ok('POST', `${hook.path}/lifecycle/deactivate`)
  expect((await token()).status).toBe(status)
  expect(refusalOf(await api.post(`${hook.path}/execute`, {}))).toMatch(/^400 E0000134.*inactive/)
  expect(service.calls).toEqual([])

  await api.ok('POST', `${hook.path}/lifecycle/activate`)
  expect((await token()).status).toBe(200)
  expect(service.calls).toHaveLength(1)
})

test('a hook is deleted only when it is inactive and no rule uses it', async () => {
  const hook = await make()
  expect(refusalOf(await api.delete(hook.path))).toMatch(/^400 .*Deactivate the hook first/)
  const server = await serverWith(hook)
  await api.ok('POST', `${hook.path}/lifecycle/deactivate`)
  expect(refusalOf(await api.delete(hook.path))).toMatch(/^400 .*rule "Hooked" .* uses it/)

  await server.dropRule()
  expect((await api.delete(hook.path)).status).toBe(204)
})

test('a config file cannot drop a hook that a rule of the API uses, nor twin one', async () => {
  const [filed] = (await api.all('/inlineHooks')).filter(({ name }) => name === FILED.name)
  const server = await serverWith(filed)
  onTestFinished(() => grantor.apply(config()))

  await expect(grantor.apply(config([]))).rejects.toThrow(/"Filed" cannot be removed/)
  const { id, name } = await make()
  await expect(grantor.apply(config([FILED, { ...FILED, name }]))).rejects.toThrow(id)
  const moved = await api.put(`/inlineHooks/${filed.id}`, body())
  expect(refusalOf(moved)).toMatch(/^403 E0000006 The config file owns/)

  await server.dropRule()
  await grantor.apply(config([]))
  expect((await api.get(`/inlineHooks/${filed.id}`)).status).toBe(404)
})

const ELSEWHERE = `${service.url}/elsewhere`
test.each([
  ['HTTP', {}, { uri: ELSEWHERE }, { authScheme: { value: 'new' } }],
  ['OAUTH', WITH_CLIENT, { uri: ELSEWHERE }, { clientSecret: 'new' }],
  ['OAUTH', WITH_CLIENT, { tokenUrl: ELSEWHERE }, { clientSecret: 'new' }],
])('%s: a stored secret does not follow a move (%#)', async (type, first, move, secret) => {
  const hook = await make({ channel: channel(first, type) })
  const whole = { ...hook, channel: { type, config: { ...hook.channel.config, ...move } } }

  for (const answer of [
    await api.put(hook.path, whole),
    await api.post(hook.path, { channel: { config: move } }),
  ]) {
    expect(refusalOf(answer)).toMatch(/^400 E0000001 .*Give the secret again/)
  }
  const moved = await api.ok('POST', hook.path, { channel: { config: { ...move, ...secret } } })
  expect(moved.channel.config).toEqual({ ...hook.channel.config, ...move })
})

test('a partial update keeps the rest, and a client can post its secret', async () => {
  const hook = await make({ channel: channel(WITH_CLIENT, 'OAUTH') })
  const renamed = await api.ok('POST', hook.path, { name: 'Partly' })
  expect(renamed).toMatchObject({ name: 'Partly', channel: hook.channel })

  service.answer = reply({ access_token: 'bought' })
  await api.ok('POST', `${hook.path}/execute`, {})
  const [asked, called] = service.calls
  expect(new URLSearchParams(asked.body).get('client_secret')).toBe(SECRET)
  expect(asked.headers.authorization).toBeUndefined()
  expect(called.headers.authorization).toBe('Bearer bought')
})

test.each([
  [{ commands: [PATCH], internal: 'x' }, { commands: [PATCH] }],
  [{ error: { errorSummary: 'No.', trace: 'x' } }, { error: { errorSummary: 'No.' } }],
  [{ internal: 'x' }, { commands: [] }],
])('execute shows only commands or an error of %j', async (answer, shown) => {
  const { path } = await make()
  service.answer = reply(answer)
  expect(await api.ok('POST', `${path}/execute`, { data: { n: 1 } })).toEqual(shown)
  expect(service.calls[0].json).toEqual({ data: { n: 1 } })
})

test.each([
  [reply('', 500), 'status 500'],
  [reply({ commands: [{ type: 'other' }] }), 'not a list of patch commands'],
])('execute names a failure (%#)', async (answer, cause) => {
  const { path } = await make()
  service.answer = answer
  const refused = await api.post(`${path}/execute`, {})
  expect(refusalOf(refused)).toMatch(new RegExp(`^400 E0000134 .*${cause}`))
  expect(await grantor.events({ requestId: refused.requestId })).toMatchObject([
    { eventType: 'inline_hook.executed', outcome: { result: 'FAILURE' } },
  ])
})

test.each([
  ['implements only', { type: 'com.okta.user.pre-registration' }],
  ['already exists', { name: FILED.name }],
  ['https URL', { channel: channel({ uri: 'http://hooks.test/' }) }],
  ['needs a secret header', { channel: channel({ uri: 'https://hooks.test/', authScheme: null }) }],
  ['headers.Authorization', { channel: channel({ authScheme: { key: 'Authorization' } }) }],
  ['sets this header', { channel: channel({ headers: [{ key: 'Host', value: 'a' }] }) }],
  ['secret header too', { channel: channel({ headers: [{ key: 'authorization', value: 'a' }] }) }],
  ['Must be OAUTH', { channel: channel(WITH_CLIENT) }],
  ['authType', { channel: channel({ ...WITH_CLIENT, authType: 'private_key_jwt' }, 'OAUTH') }],
])('a hook is refused: %s', async (problem, changes) => {
  const answer = await api.post('/inlineHooks', body(changes))
  expect(refusalOf(answer)).toMatch(new RegExp(`^400 E0000001 .*${problem}`))
})

test("a hook's config form applies to the same hook", async () => {
  const { id } = await make({ channel: channel(WITH_CLIENT, 'OAUTH'), status: 'INACTIVE' })
  const { hooks } = grantor.server.services
  const before = await hooks.find(id)
  onTestFinished(() => grantor.apply(config()))

  await grantor.apply(config([FILED, hookConfig(before)]))
  expect(await hooks.find(id)).toEqual({ ...before, status: 'inactive' })
})

test("Okta's SDK makes, lists and deletes a hook", async () => {
  const { inlineHookApi } = new okta.Client({ orgUrl: grantor.url, token: API_TOKEN })
  const { id, channel } = await inlineHookApi.createInlineHook({
    inlineHook: body(),
    inlineHookCreate: body(),
  })
  const listed = async (type) => {
    const ids = []
    for await (const hook of await inlineHookApi.listInlineHooks({ type })) ids.push(hook?.id)
    return ids
  }

  expect(channel.config.authScheme.key).toBe('Authorization')
  expect(await listed('com.okta.oauth2.tokens.transform')).toContain(id)
  expect(await listed('com.okta.import.transform')).not.toContain(id)
  await inlineHookApi.deactivateInlineHook({ inlineHookId: id })
  await inlineHookApi.deleteInlineHook({ inlineHookId: id })
  expect(await listed()).not.toContain(id)
})
