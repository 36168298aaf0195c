import { expect, test } from 'vitest'
import { databaseFlags, launchServer, workingFolder } from '../support/command.ts'
import { ADA, BEN, WEB_APP } from '../support/example.ts'
import { send } from '../support/user-agent.ts'

const config = {
  users: [ADA, BEN],
  clients: [WEB_APP],
  rateLimits: { client: 1 },
  storeLimits: { address: 2 },
}

const signIn = (node, { login, password }) =>
  send(`${node.url}/api/v1/authn`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ username: login, password }),
  })

async function statusesAt(nodes, request) {
  const statuses = []
  for (const node of nodes) statuses.push((await request(node)).status)
  return statuses
}

test('rates are limited by each process, and guesses and stored records by all together', async () => {
  const args = ['serve', ...(await databaseFlags())]
  const cwd = workingFolder({ 'grantor.json': config })
  const [on, off] = await Promise.all([
    launchServer(args, { cwd }),
    launchServer(args, { cwd, env: { GRANTOR_RATE_LIMITS: 'off' } }),
  ])

  const revoke = (node) => node.at().post('revoke', WEB_APP, { token: 'unknown' })
  expect(await statusesAt([off, off, on, on, off], revoke)).toEqual([200, 200, 200, 429, 200])

  const beginSignIn = (node) => send(node.at().authorizeUrl(WEB_APP))
  expect(await statusesAt([on, off, on, off], beginSignIn)).toEqual([200, 200, 503, 503])

  await statusesAt([on, off, on, off, on], (node) => signIn(node, { ...ADA, password: 'wrong' }))
  const locked = await signIn(off, ADA)
  expect([locked.status, locked.headers.has('retry-after')]).toEqual([401, true])
  expect((await signIn(off, BEN)).body.status).toBe('SUCCESS')
})
