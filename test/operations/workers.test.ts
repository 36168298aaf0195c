import { beforeAll, describe, expect, test } from 'vitest'
import { outcome } from '../support/back-channel.ts'
import {
  faultsOf,
  logOf,
  prepareCluster,
  statusOf,
  tally,
  times,
  useCluster,
} from '../support/cluster.ts'
import { createService, OFFLINE, smallExample, tokenRequest } from '../support/cluster-example.ts'
import { databaseFlags, run, workingFolder } from '../support/command.ts'
import { SERVICE, WEB_APP } from '../support/example.ts'
import { Api } from '../support/management.ts'
import { scrape } from '../support/metrics.ts'
import { rawRequest } from '../support/raw-request.ts'
import { engine } from '../support/storage.ts'

const LIMIT = 100

/** The process ids of those that have got ready, in that order. */
const workersOf = (node) =>
  [...node.stdout.matchAll(/is ready, as process (\d+)/g)].map(([, pid]) => Number(pid))

/** Over a connection of its own, since it is connections that the workers take in turns. */
function askForToken(node, client) {
  const { url, ...options } = tokenRequest(node, client)
  return rawRequest(url, { ...options, agent: false })
}

/** One answer from each worker, by its process id. */
async function askEach(node, client) {
  const answers = new Map()
  while (answers.size < 2) {
    const answer = await askForToken(node, client)
    const id = answer.headers['x-okta-request-id']
    const [line] = await node.printed(new RegExp(`^.*${id}.*\n`, 'm'))
    const { pid } = JSON.parse(line)
    if (!answers.has(pid)) answers.set(pid, answer)
  }
  return answers
}

const statusesAtEach = async (node, client) =>
  [...(await askEach(node, client)).values()].map(({ status }) => status)

describe('serve --workers 2', () => {
  const cluster = useCluster()
  let node

  beforeAll(async () => {
    await cluster.prepare(smallExample({ rateLimits: { client: LIMIT } }))
    node = await cluster.startNode({ flags: [...cluster.flags, '--workers', '2'] })
  })

  test('answers from two processes on one port', async () => {
    const answers = await askEach(node, SERVICE)
    expect([...answers.keys()].sort()).toEqual(workersOf(node).sort())
    const { refresh_token } = await cluster.at().tokens({ scope: OFFLINE })
    expect(outcome(await node.at().refresh(WEB_APP, refresh_token))).toBe('200')
  })

  test('of 50 parallel uses of a code, exactly one wins', async () => {
    const { redeem } = await cluster.at().authorize()
    const answers = await Promise.all(times(50, () => redeem()))
    expect(tally(answers.map(outcome))).toEqual({ 200: 1, '400 invalid_grant': 49 })
  })

  test('a change holds on every worker once it is acknowledged', async () => {
    const api = new Api(node)
    const client = await createService(api)
    for (const [step, status] of times(3, () => [
      ['deactivate', 401],
      ['activate', 200],
    ]).flat()) {
      await api.ok('POST', `/apps/${client.id}/lifecycle/${step}`)
      expect(await statusesAtEach(node, client), step).toEqual([status, status])
    }
  })

  test('a rate limit is one for all workers', async () => {
    const client = await createService(new Api(node))
    let allowed = 0
    await Promise.all(times(LIMIT, () => askForToken(node, client)))
    const isRefused = async () => {
      const { status } = await askForToken(node, client)
      if (status === 200) allowed += 1
      return status === 429
    }
    await expect.poll(isRefused, { interval: 250 }).toBe(true)
    // Each by itself would allow half the limit more.
    expect(allowed).toBeLessThan(LIMIT / 4)
  })

  test('/metrics has the series of every worker, whichever is asked', async () => {
    const issued = (metrics, worker) =>
      metrics[`grantor_access_tokens_total{grant_type="client_credentials",worker="${worker}"}`]
    const sum = (metrics) => issued(metrics, 1) + issued(metrics, 2)
    const before = await scrape(node)
    await Promise.all(times(10, () => askForToken(node, SERVICE)))
    const after = await scrape(node)
    expect(sum(after) - sum(before)).toBe(10)
    expect(after['process_resident_memory_bytes{worker="2"}']).toBeGreaterThan(0)
    expect(Object.keys(after).join('\n')).toMatch(/duration_seconds_bucket\{le="\+Inf".*worker="2"/)
  })

  test('workers that die are replaced, and do not apply the config file again', async () => {
    expect(faultsOf(node)).toEqual([])
    cluster.configure({ clients: 'half an edit' })
    for (const pid of workersOf(node)) process.kill(pid, 'SIGKILL')
    await expect.poll(() => workersOf(node), { timeout: 60_000 }).toHaveLength(4)
    expect(await statusesAtEach(node, SERVICE)).toEqual([200, 200])
    expect(faultsOf(node).map(({ cause }) => cause)).toEqual(['SIGKILL', 'SIGKILL'])
  })

  test('SIGTERM ends them all', async () => {
    expect(await node.stop()).toBe(0)
    expect(logOf(node).at(-1).msg).toBe('Stopped.')
    for (const pid of workersOf(node)) expect(() => process.kill(pid, 0)).toThrow('ESRCH')
  })
})

describe.runIf(engine() === 'sqlite')('the process that keeps the workers', () => {
  test('leaves none behind when it is killed', async () => {
    const cluster = await prepareCluster(smallExample())
    const node = await cluster.startNode({ env: { GRANTOR_WORKERS: '2' } })
    expect(workersOf(node)).toHaveLength(2)
    // The workers share its standard error, so this waits for their end too.
    await node.stop('SIGKILL')
    await expect(statusOf(node, '/healthz')).rejects.toThrow('fetch failed')
  })

  test('reports a mistake in the config file once, and ends', async () => {
    const cwd = workingFolder({ 'grantor.json': { clinets: [] } })
    const args = ['serve', '--port', '0', '--workers', '3', ...(await databaseFlags())]
    const { code, stderr } = await run(args, { cwd })
    expect(code).toBe(1)
    expect(stderr.match(/Did you mean/gi)).toHaveLength(1)
    expect(stderr).toContain('A worker could not start.')
  })

  test('refuses a number of workers that makes no sense', async () => {
    const { code, stderr } = await run(['serve', '--workers', '0'])
    expect([code, stderr]).toEqual([2, expect.stringContaining('from 1 to 256')])
  })
})
