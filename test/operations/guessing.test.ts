import { expect, test } from 'vitest'
import { databaseFlags, launchServer, workingFolder } from '../support/command.ts'
import { send } from '../support/user-agent.ts'

const PASSWORD = 'a password that is long enough'
const users = ['ada', 'bob'].map((name) => ({ login: `${name}@example.com`, password: PASSWORD }))

const signIn = (node, username, password) =>
  send(`${node.url}/api/v1/authn`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ username, password }),
  })

test('limits on guessing are shared by all nodes, and hold with rate limits off', async () => {
  const args = ['serve', ...(await databaseFlags())]
  const cwd = workingFolder({ 'grantor.json': { users } })
  const start = () => launchServer(args, { cwd, env: { GRANTOR_RATE_LIMITS: 'off' } })
  const [first, second] = await Promise.all([start(), start()])

  for (const node of [first, second, first, second, first]) {
    await signIn(node, 'ada@example.com', 'a wrong password')
  }

  const locked = await signIn(second, 'ada@example.com', PASSWORD)
  expect(locked.status).toBe(401)
  expect(locked.headers.has('retry-after')).toBe(true)
  expect((await signIn(second, 'bob@example.com', PASSWORD)).body.status).toBe('SUCCESS')
})
