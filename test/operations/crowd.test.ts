import { setTimeout as sleep } from 'node:timers/promises'
import { createRemoteJWKSet, jwtVerify } from 'jose'
import { expect, test } from 'vitest'
import { faultsOf, prepareCluster, times } from '../support/cluster.ts'
import { machineToken, smallExample } from '../support/cluster-example.ts'

const [WAVES, CROWD] = [8, 32]

/** The server is held while they are sent, so that it finds them all at once. */
async function tokensAtOnce(node) {
  process.kill(node.pid, 'SIGSTOP')
  const asking = times(CROWD, () => machineToken(node))
  await sleep(50)
  process.kill(node.pid, 'SIGCONT')
  return (await Promise.all(asking)).map(({ body }) => body.access_token)
}

test('each of a crowd gets its own ES256 token, and the server still ends by itself', async () => {
  const node = await (await prepareCluster(smallExample())).startNode()
  const keys = createRemoteJWKSet(new URL(`${node.url}/oauth2/default/v1/keys`))

  const ids = new Set()
  for (let wave = 0; wave < WAVES; wave += 1) {
    for (const token of await tokensAtOnce(node)) {
      ids.add((await jwtVerify(token, keys, { algorithms: ['ES256'] })).payload.jti)
    }
  }

  expect(ids.size).toBe(WAVES * CROWD)
  expect(await node.stop()).toBe(0)
  expect(faultsOf(node)).toEqual([])
})
