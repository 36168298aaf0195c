import { once } from 'node:events'
import { createServer } from 'node:http'
import { createLocalJWKSet, jwtVerify } from 'jose'
import { expect, onTestFinished, test } from 'vitest'
import { activity } from '../support/back-channel.ts'
import { SERVICE } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { kidIn } from '../support/jwts.ts'
import { send } from '../support/user-agent.ts'

/** A config whose one further server is `id`. Each test has its own, and so begins without keys. */
function configWith(id, signingAlgorithm, { hooks = [], ...settings } = {}) {
  const server = { id, audience: 'api://keys', signingAlgorithm, scopes: [{ name: 'read' }] }
  const servers = [{ id: 'default', signingAlgorithm: 'ES256' }]
  if (id) servers.push({ ...server, ...settings })
  return { clients: [SERVICE], hooks, authorizationServers: servers }
}

const grantor = useGrantor(configWith())

const tokenOf = async (id) =>
  (await grantor.at(id).clientCredentials(SERVICE, 'read')).body.access_token
const keysOf = async (id) => (await send(`${grantor.at(id).base}/keys`)).body.keys
const kidsOf = async (id) => (await keysOf(id)).map((key) => key.kid)

async function verifiedAlgorithm(id, token) {
  const keys = createLocalJWKSet({ keys: await keysOf(id) })
  const verified = await jwtVerify(token, keys, { currentDate: new Date(grantor.now()) })
  return verified.protectedHeader.alg
}

test('first requests that arrive together agree on one key', async () => {
  await grantor.apply(configWith('fresh', 'ES256'))

  const tokens = await Promise.all(Array.from({ length: 10 }, () => tokenOf('fresh')))

  const used = [...new Set(tokens.map(kidIn))]
  expect(used).toHaveLength(1)
  expect(await kidsOf('fresh')).toEqual(expect.arrayContaining(used))
})

test('a change of other settings keeps the keys', async () => {
  await grantor.apply(configWith('steady', 'ES256'))
  const before = await keysOf('steady')

  await grantor.apply(configWith('steady', 'ES256', { profile: 'standard' }))

  expect(await keysOf('steady')).toEqual(before)
})

test('after a change of algorithm the old key is published until its tokens have expired', async () => {
  await grantor.apply(configWith('moving', 'ES256'))
  const earlier = await tokenOf('moving')

  await grantor.apply(configWith('moving', 'RS256'))
  const later = await tokenOf('moving')

  expect(await verifiedAlgorithm('moving', earlier)).toBe('ES256')
  expect(await verifiedAlgorithm('moving', later)).toBe('RS256')
  expect(await activity(grantor.at('moving'), SERVICE, earlier, later)).toEqual([true, true])
  grantor.advance('24h4m')
  expect(await kidsOf('moving')).toContain(kidIn(earlier))
  grantor.advance('1m')
  expect((await keysOf('moving')).map((key) => key.alg)).toEqual(['RS256', 'RS256'])
})

test('a token that is under way while the algorithm changes verifies', async () => {
  const hookServer = createServer().listen(0, '127.0.0.1')
  onTestFinished(() => hookServer.close().closeAllConnections())
  await once(hookServer, 'listening')
  const hooks = [{ name: 'slow', url: `http://127.0.0.1:${hookServer.address().port}/` }]
  await grantor.apply(configWith('busy', 'RS256', { hooks, hook: 'slow' }))

  const called = once(hookServer, 'request')
  const underWay = tokenOf('busy')
  const [, hookResponse] = await called
  await grantor.apply(configWith('busy', 'ES256', { hooks, hook: 'slow' }))
  hookResponse.writeHead(204).end()

  expect(await verifiedAlgorithm('busy', await underWay)).toBe('ES256')
})

test('a server that is removed and made anew knows none of its earlier tokens', async () => {
  await grantor.apply(configWith('reborn', 'ES256'))
  const earlier = await tokenOf('reborn')

  await grantor.apply(configWith())
  await grantor.apply(configWith('reborn', 'ES256'))
  const later = await tokenOf('reborn')

  expect(await kidsOf('reborn')).not.toContain(kidIn(earlier))
  expect(await activity(grantor.at('reborn'), SERVICE, earlier, later)).toEqual([false, true])
})
