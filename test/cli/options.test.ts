import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { launch, launchServer, workingFolder } from '../support/command.ts'
import { refusalOf } from '../support/command-refusal.ts'
import { example, SERVICE } from '../support/example.ts'
import { freePort } from '../support/ports.ts'
import { send } from '../support/user-agent.ts'

test.each([
  [['--url', 'http://id.example.test'], 'Plain http is only for loopback'],
  [['--url', 'http://localhost.example.test'], 'Plain http is only for loopback'],
  [['--url', 'id.example.test'], 'It must be a URL'],
  [['--url', 'https://id.example.test/auth'], 'It must end after the host'],
  [['--port', '65536'], 'from 0 to 65535'],
  [['--trusted-proxies', '10.0.0.0/33'], '10.0.0.0/33 is not an address'],
  [['--data', 'a', '--database-url', 'b'], 'Give only one of --data and --database-url'],
])('`serve` with %j stops with one line', async (flags, message) => {
  expect(await refusalOf(['serve', '--port', '0', ...flags])).toContain(message)
})

test('an environment twin is checked as its flag is', async () => {
  const env = { GRANTOR_URL: 'http://id.example.test' }
  expect(await refusalOf(['serve', '--port', '0'], { env })).toMatch(/GRANTOR_URL.*Plain http/)
})

test('each flag of `serve` has a twin, in the environment or in a .env', async () => {
  const port = await freePort()
  const cwd = workingFolder({
    'other.json': example(),
    '.env': 'GRANTOR_CONFIG=other.json\nGRANTOR_DATA=state\nGRANTOR_URL=https://loses.example.test',
  })
  const env = {
    GRANTOR_PORT: String(port),
    GRANTOR_HOST: '127.0.0.1',
    GRANTOR_URL: 'https://id.example.test/',
    GRANTOR_TRUSTED_PROXIES: '127.0.0.1',
    GRANTOR_DATABASE_URL: '',
  }
  const serve = launch(['serve'], { cwd, env })
  await serve.printed(new RegExp(`Listening on 127.0.0.1:${port} `))

  const discovery = `http://127.0.0.1:${port}/oauth2/payroll/.well-known/openid-configuration`
  const { body } = await send(discovery, { headers: { 'x-forwarded-for': '192.0.2.7' } })
  expect(body.issuer).toBe('https://id.example.test/oauth2/payroll')
  await serve.printed(/"address":"192\.0\.2\.7"/)
  expect(existsSync(join(cwd, 'state', 'grantor.db'))).toBe(true)
})

test('a flag beats the environment', async () => {
  const cwd = workingFolder({ 'grantor.json': example() })
  const env = { GRANTOR_DATABASE_URL: 'none', GRANTOR_LOG_LEVEL: 'error' }
  const flags = ['--data', 'state', '--log-level', 'info']
  const serve = await launchServer(['serve', ...flags], { cwd, env })
  expect((await serve.at().clientCredentials(SERVICE, 'weather:read')).status).toBe(200)
})
