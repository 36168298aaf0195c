import { once } from 'node:events'
import { createServer } from 'node:http'
import express from 'express'
import { fastify } from 'fastify'
import { describe, expect, onTestFinished, test } from 'vitest'
import { createGrantor } from '../../src/server/index.ts'
import { EXAMPLE_FILE, example, SERVICE, WEB_APP } from '../support/example.ts'
import { Issuer } from '../support/issuer.ts'
import { createStorage, MASTER_SECRET } from '../support/storage.ts'
import { send } from '../support/user-agent.ts'

/** `mount` makes the app's request listener from the embedded server. */
async function embed(options, mount = (grantor) => grantor.handler) {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const url = `http://127.0.0.1:${server.address().port}`
  const grantor = await createGrantor({ url, ...options })
  server.on('request', mount(grantor))
  const stop = async () => {
    server.close().closeAllConnections()
    await grantor.close()
  }
  onTestFinished(stop)
  return { grantor, url, issuer: new Issuer(url), stop }
}

const asClient = ({ clientId, clientSecret }) => ({ id: clientId, secret: clientSecret })

test('in an Express app, it signs people in and leaves the other paths to the app', async () => {
  const { url, issuer } = await embed({ config: EXAMPLE_FILE }, (grantor) =>
    express()
      .use(grantor.handler)
      .use((request, response) => response.send(`app ${request.path}`)),
  )

  expect((await issuer.tokens()).id_token).toBeDefined()
  for (const path of ['/', '/healthz', '/photos', '/dev/controls/reset', '/100%', '/oauth2/mine']) {
    expect((await send(url + path)).text).toBe(`app ${path}`)
  }
})

test('in a Fastify app, it runs as a hook', async () => {
  const app = fastify().get('/photos', () => 'app')
  const { url, issuer } = await embed({ config: { clients: [SERVICE] } }, (grantor) => {
    app.addHook('onRequest', (request, reply, done) =>
      grantor.handler(request.raw, reply.raw, done),
    )
    return app.routing
  })
  await app.ready()

  expect(await issuer.introspect(SERVICE, 'unknown')).toEqual({ active: false })
  expect((await send(`${url}/photos`)).text).toBe('app')
})

test('behind a body parser, it says so and does not hang', async () => {
  const { issuer } = await embed({}, (grantor) =>
    express()
      .use(express.urlencoded(), grantor.handler)
      .use((error, _request, response, _next) => response.status(500).send(error.message)),
  )

  expect((await issuer.clientCredentials(SERVICE, 'a')).text).toContain('before any body parser')
})

test('it has no demo data', async () => {
  const { issuer } = await embed({})

  expect((await issuer.clientCredentials(SERVICE, 'weather:read')).body.error).toBe(
    'invalid_client',
  )
})

describe('clients made by the app', () => {
  test('work at once, outlive a restart with the config file, and end when deleted', async () => {
    const storage = await createStorage()
    onTestFinished(storage.remove)
    const [flag, place] = storage.flags
    const stored = flag === '--data' ? { data: place } : { databaseUrl: place }
    const options = { ...stored, secret: MASTER_SECRET, config: example() }

    const first = await embed(options)
    const client = asClient(
      await first.grantor.createClient({ type: 'service', name: 'Forecasts' }),
    )
    expect(client).toEqual({
      id: expect.stringMatching(/^0oa\w{17}$/),
      secret: expect.stringMatching(/^.{64}$/),
    })
    expect((await first.issuer.clientCredentials(client, 'weather:read')).status).toBe(200)
    await first.stop()

    const { grantor, issuer } = await embed(options)
    const token = (await issuer.clientCredentials(client, 'weather:read')).body.access_token
    expect((await issuer.introspect(WEB_APP, token)).active).toBe(true)

    await grantor.deleteClient(client.id)
    expect((await issuer.introspect(WEB_APP, token)).active).toBe(false)
    expect((await issuer.clientCredentials(client, 'weather:read')).body.error).toBe(
      'invalid_client',
    )
  })

  test('are checked as the config file is, and cannot replace its clients', async () => {
    const { grantor } = await embed({ config: { clients: [SERVICE] } })
    const redirectUris = ['http://localhost:5173/callback']

    expect((await grantor.createClient({ type: 'spa', redirectUris })).clientSecret).toBeUndefined()
    for (const client of [SERVICE, { type: 'service', secret: SERVICE.secret }, undefined]) {
      await expect(grantor.createClient(client)).rejects.toThrow('without `id` and `secret`')
    }
    await expect(
      grantor.createClient({ type: 'web', redirectUris: ['javascript:1'] }),
    ).rejects.toThrow('not allowed')
    await expect(grantor.createClient({ type: 'web', redirectUri: 'x' })).rejects.toThrow(
      '"redirectUris"?',
    )
    await expect(grantor.deleteClient(SERVICE.id)).rejects.toThrow('belongs to the config')
    await expect(grantor.deleteClient('nobody')).rejects.toThrow('There is no client')
  })
})

test.each([
  [{}, 'url: This key is missing'],
  [{ url: 'id.example.test' }, 'It must be a URL'],
  [{ url: 'https://id.example.test', databaseURL: 'a' }, 'Did you mean "databaseUrl"?'],
  [{ url: 'https://id.example.test', databaseUrl: '' }, 'databaseUrl: '],
  [{ url: 'https://id.example.test', trustedProxies: ['proxy'] }, 'proxy is not an address'],
  [{ url: 'https://id.example.test', trustedProxies: true }, 'trustedProxies: '],
  [{ url: 'http://id.example.test' }, 'Plain http is only for loopback'],
  [{ url: 'https://id.example.test/auth' }, 'It must end after the host'],
  [{ url: 'https://id.example.test', data: 'a', databaseUrl: 'b' }, 'only one of'],
  [{ url: 'https://id.example.test', log: 'loud' }, '`log` must be'],
])('the options %j are refused', async (options, message) => {
  await expect(createGrantor(options)).rejects.toThrow(message)
})
