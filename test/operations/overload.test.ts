import { expect, test } from 'vitest'
import { launchServer, workingFolder } from '../support/command.ts'
import { LEGACY, SERVICE } from '../support/example.ts'
import { reply, useHookService } from '../support/hook-service.ts'
import { API_TOKEN, Api } from '../support/management.ts'
import { METRICS_TOKEN, scrape } from '../support/metrics.ts'
import { send } from '../support/user-agent.ts'

const hook = await useHookService()

function serve(maxRequests, settings = {}) {
  const server = { id: 'default', scopes: [{ name: 'read' }], hook: settings.hooks?.[0].name }
  const config = { clients: [SERVICE, LEGACY], authorizationServers: [server], ...settings }
  return launchServer(['serve', '--max-requests', String(maxRequests)], {
    cwd: workingFolder({ 'grantor.json': config }),
    env: { GRANTOR_API_TOKEN: API_TOKEN, GRANTOR_METRICS_TOKEN: METRICS_TOKEN },
  })
}

const token = (node) => node.at().clientCredentials(SERVICE, 'read')

test('a full process sheds with 503, can still be watched, and recovers', async () => {
  const node = await serve(8, { hooks: [{ name: 'Slow', url: hook.url }] })
  const held = []
  hook.answer = (response) => held.push(response)
  const admitted = Array.from({ length: 8 }, () => token(node))
  await expect.poll(() => held.length).toBe(8)

  const shed = await token(node)
  expect([shed.status, shed.body.error]).toEqual([503, 'temporarily_unavailable'])
  expect(shed.headers.get('retry-after')).toBe('1')
  const metrics = await scrape(node)
  expect(metrics).toMatchObject({
    grantor_requests_under_way: 8,
    'grantor_limited_requests_total{limit="requests"}': 1,
  })
  expect(metrics.process_resident_memory_bytes).toBeGreaterThan(0)
  expect((await send(`${node.url}/metrics`)).status).toBe(401)
  expect((await send(`${node.url}/healthz`)).status).toBe(200)
  expect((await send(`${node.at().base}/keys`)).status).toBe(200)

  hook.answer = reply('', 204)
  held.forEach(hook.answer)
  expect((await Promise.all(admitted)).map(({ status }) => status)).toEqual(Array(8).fill(200))
  expect((await token(node)).status).toBe(200)
})

test('RSA tokens are signed while a flood of slow passwords waits or is shed', async () => {
  const node = await serve(200)
  // Each check takes about a second, so the 50 that may wait are work for far longer than this test.
  const hash = { algorithm: 'BCRYPT', workFactor: 14, salt: 'a'.repeat(22), value: 'a'.repeat(31) }
  const logins = Array.from({ length: 12 }, (_, index) => `user-${index}@example.com`)
  for (const login of logins) {
    const profile = { login, email: login, firstName: 'Imported', lastName: 'User' }
    await new Api(node).ok('POST', '/users', { profile, credentials: { password: { hash } } })
  }

  const guess = async (username) => {
    const fields = { grant_type: 'password', username, password: 'wrong', scope: 'read' }
    const response = await node.at().post('token', LEGACY, fields)
    return response.status === 503 ? response : Promise.reject(response)
  }
  const shed = await Promise.any(logins.flatMap((login) => Array(5).fill(login)).map(guess))
  expect(shed.headers.get('retry-after')).toBe('5')

  const tokens = await Promise.all(Array.from({ length: 10 }, () => token(node)))
  expect(tokens.map(({ status }) => status)).toEqual(Array(10).fill(200))
  expect((await scrape(node)).grantor_password_checks_waiting).toBeGreaterThan(0)
})
