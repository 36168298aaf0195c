import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { decodeJwt } from 'jose'
import { expect } from 'vitest'
import { clientKey } from '../../support/client-keys.ts'
import { ADA, CLEO, visit } from '../reader/dev-server.ts'
import { evaluate, load, paragraphsOf, redisInMemory } from '../reader/fragments.ts'

const SESSION_SECRET = 'a-session-secret-0123456789abcdef0123'
const KEY = clientKey('2025-01')
const API = { 'https://api.example.com': 'http://localhost:8081' }
const PRINT_ANSWER = 'console.log(await response.text())'

const CLIENTS = [
  { id: 'my-tool', type: 'native', redirectUris: ['http://127.0.0.1/callback'] },
  { id: 'signer', type: 'service', jwks: { keys: [KEY.jwk] } },
  {
    id: 'site',
    type: 'web',
    secret: 'site-test-secret-0123456789abcdefghij',
    redirectUris: ['http://localhost:3000/callback'],
    backchannelLogoutUri: 'http://localhost:3000/backchannel-logout',
    assignments: { users: [ADA.login, CLEO.login] },
  },
  {
    id: 'plain',
    type: 'web',
    secret: 'site-test-secret-0123456789abcdefghij',
    redirectUris: ['http://localhost:3000/callback'],
  },
]

async function wholePrograms(reader, dev) {
  await reader.listen(8081, ({ headers }, response) => {
    response.end(`for ${decodeJwt(headers.authorization.split(' ')[1]).sub}`)
  })
  const browser = await dev.browserOf(ADA)

  reader.export({ CLIENT_SECRET: reader.client('web-app').secret, SESSION_SECRET })
  reader.node("import express from 'express'")
  const home = await reader.soon(() => visit(browser, reader.url(8080)))
  expect(home.body).toEqual({ hello: 'Ada Example' })

  const tool = reader.node('createCliClient', { fill: API, after: PRINT_ANSWER })
  await visit(browser, (await tool.printed(/(http\S+authorize\S+)\n/))[1])
  expect((await tool.succeeded()).stdout).toBe(`for ${ADA.login}\n`)

  reader.export({ CLIENT_SECRET: reader.client('weather-service').secret })
  const service = reader.node('const service', { fill: API, after: PRINT_ANSWER })
  expect((await service.succeeded()).stdout).toBe('for weather-service\n')
}

/** The app of the fragments. `make` stands for `createWebClient`, with the options that they leave out. */
async function openSite(reader, dev) {
  const site = { url: reader.url(3000), listener: undefined }
  await reader.listen(3000, (request, response) => site.listener(request, response))
  const { id: clientId, secret: clientSecret } = reader.client('site')
  const usual = { clientId, clientSecret, baseUrl: site.url, sessionSecret: SESSION_SECRET }

  site.make = (options = {}) => {
    const provider = options.endpoints ? { clientId: 'plain' } : { issuer: dev.issuer }
    const auth = load('grantor/client').createWebClient({ ...usual, ...provider, ...options })
    site.listener = auth.node((request, response) =>
      response.end(auth.requireSession(request).user.sub),
    )
    return auth
  }
  site.visit = async (path, user = ADA) => visit(await dev.browserOf(user), site.url + path)
  return site
}

async function adapters(reader, site) {
  const auth = site.make()
  const [forExpress, forFastify, forNode, forFetch] = paragraphsOf(reader.sample('// Express'))
  const showAccount = (request, response) => response.send(auth.requireSession(request).user.name)

  site.listener = load('express')()
  await evaluate(forExpress, { auth, app: site.listener, showAccount })
  expect((await site.visit('/account')).text).toBe('Ada Example')

  const showPayments = (request, response) => response.send(auth.requireSession(request).user.amr)
  await evaluate(reader.sample('/payments'), { auth, app: site.listener, showPayments })
  expect((await site.visit('/payments', CLEO)).body).toContain('mfa')

  const app = load('fastify')()
  await evaluate(forFastify, { auth, app, showAccount })
  site.listener = (await app.ready()).routing
  expect((await site.visit('/account')).text).toBe('Ada Example')

  const server = await evaluate(`const server = ${forNode}`, { auth, createServer }, 'server')
  site.listener = server.listeners('request')[0]
  expect((await site.visit('/')).text).toMatch(/^00u/)

  const handle = await evaluate(forFetch, { auth }, 'handle')
  const response = await handle(new Request(`${site.url}/login`))
  expect(response.headers.get('location')).toContain('/v1/authorize?')
}

async function webOptions(reader, dev, site) {
  const given = { createWebClient: site.make, redis: redisInMemory() }
  await evaluate(reader.sample('store: {'), given)
  expect((await site.visit('/')).text).toMatch(/^00u/)
  expect(given.redis.values.size).toBe(1)

  await evaluate(reader.sample('backChannelLogout'), given)
  const browser = await dev.browserOf(ADA)
  expect((await visit(browser, site.url)).status).toBe(200)
  await browser.submit(await browser.open(`${dev.url}/signout`))
  await reader.soon(async () => expect((await browser.request(site.url)).status).toBe(303))

  const github = {
    'https://github.com/login/oauth/authorize': `${dev.issuer}/v1/authorize`,
    'https://github.com/login/oauth/access_token': `${dev.issuer}/v1/token`,
    'https://api.github.com/user': 'http://localhost:5173/user',
    'read:user': 'weather:read',
  }
  await reader.listen(5173, (_, response) => {
    response.setHeader('content-type', 'application/json').end('{"id":583231}')
  })
  await evaluate(reader.sample('endpoints: {', github), given)
  expect((await site.visit('/')).text).toBe('583231')

  const declined = await reader.listen(443, (_, response) => response.end('Declined'))
  const onError = reader.sample('onError', { 'http://localhost:8080': declined.url })
  await evaluate(`createWebClient({ ${onError} })`, { ...given, console: { warn() {} } })
  expect((await site.visit('/', { login: 'ben@example.com' })).text).toBe('Declined')
}

async function signedAssertions(reader, { issuer }) {
  reader.write('signer.pem', KEY.privateKey.export({ type: 'pkcs8', format: 'pem' }))
  const fill = { 'weather-service.pem': `${reader.folder}/signer.pem`, 'weather-service': 'signer' }
  const audience = await evaluate('', { issuer }, `{ ${reader.sample('assertionAudience')} }`)

  for (const more of [{}, audience]) {
    const createServiceClient = (options) =>
      load('grantor/client').createServiceClient({ ...options, ...more })
    const service = await evaluate(
      '',
      { createServiceClient, readFileSync },
      reader.sample('privateKey', fill),
    )
    expect(decodeJwt((await service.tokens()).accessToken).cid).toBe('signer')
  }
}

export const CLIENT = {
  async 'docs/client.md'(reader) {
    const dev = await reader.dev([{ clients: CLIENTS }])
    await wholePrograms(reader, dev)
    const site = await openSite(reader, dev)
    await adapters(reader, site)
    await webOptions(reader, dev, site)
    await signedAssertions(reader, dev)
  },
}
