import { createServer } from 'node:http'
import { expect } from 'vitest'
import { dpopKey } from '../../support/dpop-caller.ts'
import { send } from '../../support/user-agent.ts'
import { ADA, BEN, CLEO } from '../reader/dev-server.ts'
import { evaluate, load, paragraphsOf, redisInMemory } from '../reader/fragments.ts'
import { expectResponse } from '../reader/shown.ts'

const API_CLIENT = {
  id: 'weather-api',
  type: 'service',
  secret: 'weather-api-test-secret-0123456789abcd',
}
const BOUND_CLIENT = { ...API_CLIENT, id: 'bound', dpop: true }
const PAYROLL = ['payroll:read', 'payroll:write']
const CONFIG = {
  users: [{ ...BEN, profile: { department: 'Finance', level: 3 } }],
  clients: [API_CLIENT, BOUND_CLIENT],
  authorizationServers: [
    {
      id: 'default',
      scopes: ['weather:read', 'chat', ...PAYROLL].map((name) => ({ name })),
      claims: [
        { name: 'groups', token: 'access', groups: { matches: '.*' } },
        { name: 'department', token: 'access', value: 'user.department' },
        { name: 'level', token: 'access', value: 'user.level' },
      ],
    },
  ],
}

const bearer = ({ accessToken }) => ({ authorization: `Bearer ${accessToken}` })
const done = (_request, response) => response.send('done')

/** An API whose `listener` each fragment replaces, and the names that the fragments take for granted. */
async function openApi(reader, dev) {
  const api = { url: reader.url(8081), listener: undefined }
  await reader.listen(8081, (request, response) => api.listener(request, response))
  const library = load('grantor/resource')
  api.options = { issuer: dev.issuer, audience: 'api://default' }
  api.given = { createVerifier: library.createVerifier, tokenOf: library.tokenOf }
  api.verifier = library.createVerifier(api.options)
  api.newApp = () => {
    api.listener = load('express')()
    return api.listener
  }
  api.post = (path, headers) => send(api.url + path, { method: 'POST', headers })
  api.statusFor = async (path, order) =>
    (await api.post(path, bearer(await dev.tokenFor(order)))).status
  return api
}

async function wholeProgram(reader, dev) {
  reader.node("import express from 'express'")
  const ask = async (scopes) =>
    send(`${reader.url(8080)}/weather`, { headers: bearer(await dev.tokenFor({ scopes })) })

  expect((await reader.soon(() => ask(['weather:read']))).body).toEqual({
    forecast: 'sunny',
    for: ADA.login,
  })
  expectResponse(await ask(['chat']), reader.sample('403 Forbidden'))
}

async function guards(reader, dev, api) {
  const given = { ...api.given, verifier: api.verifier, createUser: done, pay: done, createServer }
  const [forExpress, forFastify, forNode, forFetch] = paragraphsOf(reader.sample('// Express'))
  const adaAndBen = (path, scopes) =>
    Promise.all([ADA, BEN].map(({ login }) => api.statusFor(path, { user: login, scopes })))

  await evaluate(forExpress, { ...given, app: api.newApp() })
  expect(await adaAndBen('/users')).toEqual([200, 403])

  const app = load('fastify')()
  await evaluate(forFastify, { ...given, app })
  api.listener = (await app.ready()).routing
  expect(await adaAndBen('/users')).toEqual([200, 403])

  const headers = bearer(await dev.tokenFor())
  const server = await evaluate(`const server = ${forNode}`, given, 'server')
  api.listener = server.listeners('request')[0]
  expect((await api.post('/', headers)).text).toBe(ADA.login)

  const GET = await evaluate(forFetch, given, 'GET')
  expect(await (await GET(new Request(api.url, { headers }))).json()).toMatchObject({
    subject: ADA.login,
  })

  api.newApp().post('/payroll', await evaluate('', given, reader.sample('Finance')), done)
  expect(await adaAndBen('/payroll', PAYROLL)).toEqual([403, 200])

  await evaluate(reader.sample("'/payments'"), { ...given, app: api.newApp() })
  const strong = await dev.tokenFor({ user: CLEO.login, acr: 'urn:okta:loa:2fa:any' })
  expect((await api.post('/payments', bearer(strong))).status).toBe(200)
  const verifier = given.createVerifier({ ...api.options, now: () => Date.now() + 912_000 })
  await evaluate(reader.sample("'/payments'"), { ...given, verifier, app: api.newApp() })
  expectResponse(
    await api.post('/payments', bearer(strong)),
    reader.sample('max_age', { 912: '9…' }),
  )

  const logged = []
  const console = { log: (status, code) => logged.push([status, code]) }
  for (const scopes of [['chat'], ['openid']]) {
    const token = (await dev.tokenFor({ scopes })).accessToken
    await evaluate(reader.sample('VerificationError'), { ...given, token, console })
  }
  expect(logged).toEqual([[403, 'insufficient_scope']])
}

async function modes(reader, dev, api) {
  const { accessToken: revoked } = await dev.tokenFor({ flaw: 'revoked' })
  const process = { env: { WEATHER_API_SECRET: API_CLIENT.secret } }
  const live = await evaluate(reader.sample("mode: 'live'"), { ...api.given, process }, 'verifier')
  await expect(live.verify(revoked)).rejects.toMatchObject({ code: 'inactive' })
  await live.close()

  const hybrid = api.given.createVerifier({
    ...api.options,
    ...(await evaluate('', {}, `{ ${reader.sample('introspectWhen')} }`)),
    mode: 'hybrid',
    clientId: API_CLIENT.id,
    clientSecret: API_CLIENT.secret,
  })
  const postTo = (path) => hybrid.verify(revoked, { request: { method: 'POST', path } })
  expect((await postTo('/search')).subject).toBe(ADA.login)
  await expect(postTo('/notes')).rejects.toMatchObject({ code: 'inactive' })
}

async function dpop(reader, dev, api) {
  const key = await dpopKey()
  async function askForToken(nonce) {
    const claims = { htm: 'POST', htu: `${dev.issuer}/v1/token`, ath: undefined, nonce }
    const fields = { grant_type: 'client_credentials', scope: 'chat' }
    return dev.at().post('token', BOUND_CLIENT, fields, { dpop: await key.prove('', claims) })
  }
  const token = (await askForToken((await askForToken()).headers.get('dpop-nonce'))).body
    .access_token
  const proof = await key.prove(token, { htm: 'POST', htu: `${api.url}/` })
  function callWith(verifier) {
    api.newApp().post('/', verifier.express(), done)
    return api.post('/', { authorization: `DPoP ${token}`, dpop: proof })
  }

  const code = reader.sample('publicUrl', { 'https://api.example.com': api.url })
  expect((await callWith(await evaluate(code, api.given, 'verifier'))).status).toBe(200)

  const replayStore = await evaluate(
    reader.sample('replayStore'),
    { redis: redisInMemory() },
    'replayStore',
  )
  const newProcess = () =>
    api.given.createVerifier({ ...api.options, dpop: { publicUrl: api.url, replayStore } })
  expect((await callWith(newProcess())).status).toBe(200)
  expectResponse(await callWith(newProcess()), reader.sample('invalid_dpop_proof'))
}

export const RESOURCE = {
  async 'docs/resource.md'(reader) {
    const dev = await reader.dev([CONFIG])
    await wholeProgram(reader, dev)
    const api = await openApi(reader, dev)
    for (const part of [guards, modes, dpop]) await part(reader, dev, api)

    const { issuer } = dev
    await evaluate(reader.sample('metadata: {'), { ...api.given, issuer, app: api.newApp() })
    const { body } = await send(`${api.url}/.well-known/oauth-protected-resource/mcp`)
    expect(body).toMatchObject({ resource_name: 'Notes', authorization_servers: [issuer] })
  },
}
