import { expect, test } from 'vitest'
import { launchServer, run } from '../support/command.ts'
import { ADA, CLEO, SERVICE, WEB_APP } from '../support/example.ts'
import { freePort } from '../support/ports.ts'
import { rawRequest } from '../support/raw-request.ts'
import { UserAgent } from '../support/user-agent.ts'

const ORDER = { client: WEB_APP.id, user: ADA.login }
const CONTROLS = [
  'token-for',
  'cookie-for',
  'read-outbox',
  'totp-for',
  'approve-push',
  'deny-push',
  'advance-clock',
  'rotate-keys',
  'suspend-user',
  'fail-next',
  'reset',
]

async function call(server, control, input, headers = {}) {
  const body = typeof input === 'string' ? input : JSON.stringify(input)
  const response = await rawRequest(`${server.url}/dev/controls/${control}`, {
    method: 'POST',
    headers,
    body,
  })
  return { ...response, body: JSON.parse(response.text) }
}

test('`grantor dev` offers every control over HTTP', async () => {
  const dev = await launchServer(['dev'])
  const isActive = async (token) => (await dev.at().introspect(WEB_APP, token)).active

  const { accessToken } = (await call(dev, 'token-for', ORDER)).body
  expect(await isActive(accessToken)).toBe(true)
  await call(dev, 'advance-clock', { by: '2h' })
  expect(await isActive(accessToken)).toBe(false)

  const cookie = (await call(dev, 'cookie-for', { user: ADA.login })).body
  const browser = new UserAgent({ cookie: `${cookie.name}=${cookie.value}` })
  expect((await browser.open(dev.at().authorizeUrl(WEB_APP))).params.code).toBeDefined()

  const flow = await dev.at().authorize({ user: CLEO })
  const { code } = (await call(dev, 'totp-for', { user: CLEO.login })).body
  expect((await flow.browser.submit(flow, { code })).params.code).toBeDefined()
  expect(dev.stdout).toContain(`${CLEO.login} has the TOTP key ${CLEO.totpSecret}`)

  const enrolling = { prompt: 'enroll_authenticator', enroll_amr_values: 'email' }
  const setup = await dev.at().authorize({ user: ADA, ...enrolling })
  await setup.browser.submit(setup)
  const [message] = (await call(dev, 'read-outbox', { to: ADA.login })).body.messages
  expect(message.code).toMatch(/^\d{6}$/)
  await dev.printed(/A message to ada@example.com is in the outbox \(email, code\)/)
  expect(dev.stdout).not.toContain(message.code)

  expect((await call(dev, 'rotate-keys', '')).body.kid).toHaveLength(43)
  await call(dev, 'fail-next', { status: 500 })
  expect((await dev.at().clientCredentials(SERVICE, 'weather:read')).status).toBe(500)

  await call(dev, 'suspend-user', { user: ADA.login })
  expect(await call(dev, 'token-for', ORDER)).toMatchObject({
    status: 400,
    body: { error: 'access_denied', error_description: expect.stringContaining('suspended') },
  })
  await call(dev, 'reset', '')
  expect((await call(dev, 'token-for', ORDER)).status).toBe(200)

  for (const bad of ['{', '[]', 'null', '{"__proto__":{}}', { client: 'a\0b' }, { client: 7 }]) {
    expect(await call(dev, 'token-for', bad)).toMatchObject({
      status: 400,
      body: { error: 'invalid_request' },
    })
  }
})

test('the controls are closed to other origins and host names', async () => {
  const dev = await launchServer(['dev'])
  const strangers = [
    { origin: 'https://elsewhere.test' },
    { origin: 'http://localhost:1' },
    { origin: 'null' },
    { 'sec-fetch-site': 'cross-site' },
    { host: `rebound.test:${dev.port}` },
    { host: `rebound.test:${dev.port}`, origin: `http://rebound.test:${dev.port}` },
  ]

  for (const control of CONTROLS) {
    for (const headers of strangers) {
      const response = await call(dev, control, ORDER, headers)
      expect(response.status).toBe(403)
      expect(response.headers['access-control-allow-origin']).toBeUndefined()
    }
  }
  expect((await rawRequest(`${dev.url}/dev/controls/reset`)).status).toBe(405)
  expect((await call(dev, 'token-for', ORDER, { origin: dev.url })).status).toBe(200)
  expect((await call(dev, 'token-for', ORDER, { host: `127.0.0.1:${dev.port}` })).status).toBe(200)
})

test('`grantor serve` has none', async () => {
  const serve = await launchServer(['serve'])

  for (const control of CONTROLS) expect((await call(serve, control, ORDER)).status).toBe(404)
})

test('`dev` listens beyond loopback only under a given URL, and warns of it', async () => {
  const refused = await run(['dev', '--host', '0.0.0.0'])
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('--url') })

  const port = String(await freePort())
  const url = `http://grantor:${port}`
  const dev = await launchServer(['dev', '--port', port, '--host', '0.0.0.0', '--url', url])
  const local = { url: `http://127.0.0.1:${port}` }

  expect(dev.stdout).toContain('beyond loopback')
  const discovery = await rawRequest(`${local.url}/.well-known/openid-configuration`)
  expect(JSON.parse(discovery.text).issuer).toBe(url)
  expect((await call(local, 'token-for', ORDER, { host: `grantor:${port}` })).status).toBe(200)
})

test("`serve`'s variables don't open `dev` to the network", async () => {
  const dev = await launchServer(['dev'], {
    env: { GRANTOR_HOST: '0.0.0.0', GRANTOR_URL: 'https://id.test:8443' },
  })

  expect(dev.stdout).not.toMatch(/beyond loopback|id\.test/)
})
