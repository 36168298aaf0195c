import { once } from 'node:events'
import { request } from 'node:http'
import { text } from 'node:stream/consumers'
import { expect, test } from 'vitest'
import { migrate } from '../../../src/store/migrate.ts'
import { emptyDatabase } from '../../store/open.ts'
import { databaseFlags, launchServer, workingFolder } from '../../support/command.ts'
import { refusalOf } from '../../support/command-refusal.ts'
import { EXAMPLE_FILE, SERVICE, WEB_APP } from '../../support/example.ts'
import { basic } from '../../support/issuer.ts'
import { freePort } from '../../support/ports.ts'
import { send } from '../../support/user-agent.ts'

const CONFIG = ['--config', EXAMPLE_FILE]

test('keys, sessions, tokens and the configuration survive a crash and a restart', async () => {
  const command = ['serve', '--port', String(await freePort()), ...(await databaseFlags())]
  const first = await launchServer([...command, ...CONFIG])
  const server = first.at()
  const { browser, redeem } = await server.authorize({ scope: 'openid offline_access' })
  const tokens = (await redeem()).body
  const keys = (await send(`${server.base}/keys`)).body
  await first.stop('SIGKILL')

  // First with the same file again, then with none.
  for (const config of [CONFIG, []]) {
    const next = await launchServer([...command, ...config])
    expect((await send(`${server.base}/keys`)).body).toEqual(keys)
    expect((await browser.open(server.authorizeUrl(WEB_APP))).params.code).toBeDefined()
    expect((await server.userinfo(tokens.access_token)).status).toBe(200)
    expect((await server.refresh(WEB_APP, tokens.refresh_token)).status).toBe(200)
    await next.stop()
  }
})

test('it has no demo data, holds its port, and opens only with its own secret', async () => {
  const { flags, open } = await emptyDatabase()
  const serve = await launchServer(['serve', ...flags])
  expect((await send(`${serve.at().issuer}/.well-known/openid-configuration`)).status).toBe(200)
  const { queries } = await open()
  expect(await queries.selectFrom('users').selectAll().execute()).toEqual([])
  expect(await queries.selectFrom('clients').selectAll().execute()).toEqual([])

  expect(await refusalOf(['serve', '--port', serve.port, ...flags])).toBe(
    `Port ${serve.port} is already in use. Choose another with --port.\n`,
  )
  const env = { GRANTOR_SECRET: 'another-master-secret-0123456789abcdef' }
  expect(await refusalOf(['serve', '--port', '0', ...flags, ...CONFIG], { env })).toContain(
    'The master secret is not the one this database was created with.',
  )
  expect(await queries.selectFrom('users').selectAll().execute()).toEqual([])
})

test('a database from a newer release stops the start with one line', async () => {
  const { flags, open } = await emptyDatabase()
  const database = await open()
  await migrate(database)
  await database.queries.insertInto('schema_migrations').values({ version: 999 }).execute()
  expect(await refusalOf(['serve', '--port', '0', ...flags])).toContain('from a newer release')
})

test('a mistake in the config stops the start with one line', async () => {
  const cwd = workingFolder({ 'grantor.yaml': 'clents: []\n' })
  expect(await refusalOf(['serve', '--port', '0'], { cwd })).toContain('grantor.yaml:1:1: clents')
})

test('at SIGTERM it answers the request under way and exits, having logged only JSON', async () => {
  const serve = await launchServer(['serve', ...(await databaseFlags()), ...CONFIG])
  const headers = {
    authorization: basic(SERVICE.id, SERVICE.secret),
    'content-type': 'application/x-www-form-urlencoded',
    expect: '100-continue',
  }
  const underWay = request(`${serve.at().base}/token`, { method: 'POST', headers })
  await once(underWay, 'continue')

  const ended = serve.stop('SIGTERM')
  await expect.poll(() => send(`${serve.url}/healthz`).catch(() => 'closed')).toBe('closed')
  const [response] = await once(
    underWay.end('grant_type=client_credentials&scope=weather:read'),
    'response',
  )
  expect(JSON.parse(await text(response))).toHaveProperty('access_token')
  expect(await ended).toBe(0)

  const entries = serve.stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line))
  expect(entries).toContainEqual(
    expect.objectContaining({
      level: 'info',
      requestId: response.headers['x-okta-request-id'],
      path: '/oauth2/default/v1/token',
      status: 200,
      client: SERVICE.id,
    }),
  )
  expect(entries.at(-1).msg).toBe('Stopped.')
  expect(serve.stderr).toBe('')
})
