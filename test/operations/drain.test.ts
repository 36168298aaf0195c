import { once } from 'node:events'
import { Agent, request } from 'node:http'
import { connect } from 'node:net'
import { expect, test } from 'vitest'
import { faultsOf, prepareCluster, times } from '../support/cluster.ts'
import { smallExample, tokenRequest } from '../support/cluster-example.ts'
import { run } from '../support/command.ts'
import { SERVICE } from '../support/example.ts'

async function takesConnections({ port }) {
  const socket = connect(Number(port), '127.0.0.1')
  const outcome = await once(socket, 'connect').catch((error) => error.code)
  socket.destroy()
  return outcome !== 'ECONNREFUSED'
}

/** Resolves once the server has the headers, with a function that sends the body. */
async function beginRequest(node) {
  const { url, body, headers, method } = tokenRequest(node, SERVICE)
  const agent = new Agent({ keepAlive: true })
  const begun = request(url, { method, agent, headers: { ...headers, expect: '100-continue' } })
  await once(begun, 'continue')
  return async () => (await once(begun.end(body), 'response'))[0].resume()
}

test.each([1, 2])(
  'SIGTERM lets requests finish and keeps their events, with --workers %i',
  async (count) => {
    const cluster = await prepareCluster(smallExample())
    const node = await cluster.startNode({ flags: [...cluster.flags, '--workers', String(count)] })
    const underWay = await Promise.all(times(6, () => beginRequest(node)))

    node.stop()
    await expect.poll(() => takesConnections(node), { interval: 10 }).toBe(false)
    const answers = await Promise.all(underWay.map((finish) => finish()))
    expect(await node.ended).toBe(0)
    expect(faultsOf(node)).toEqual([])

    const { stdout: events } = await run(['logs', '--json', ...cluster.flags])
    for (const { statusCode, headers } of answers) {
      expect([statusCode, headers.connection]).toEqual([200, 'close'])
      expect(events).toContain(headers['x-okta-request-id'])
    }
  },
)
