import { once } from 'node:events'
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs'
import { Agent, createServer, request } from 'node:http'
import { join } from 'node:path'
import { afterAll, onTestFinished, vi } from 'vitest'
import { BUILT_COMMAND, startProcess } from './command.ts'
import { Issuer } from './issuer.ts'
import { API_TOKEN } from './management.ts'
import { METRICS_TOKEN } from './metrics.ts'
import { createStorage, MASTER_SECRET, temporaryFolder } from './storage.ts'
import { send } from './user-agent.ts'

const ENVIRONMENT = {
  GRANTOR_SECRET: MASTER_SECRET,
  GRANTOR_API_TOKEN: API_TOKEN,
  GRANTOR_METRICS_TOKEN: METRICS_TOKEN,
}

const LISTENING = /Listening on \S+:(\d+)/

const written = (file, pattern) =>
  vi.waitUntil(() => pattern.exec(readFileSync(file, 'utf8')), { timeout: 50_000 })

/** Where a server is reached, in the form that the other helpers take. */
const reachedAt = (url) => ({ url, at: (id = 'default') => new Issuer(url, id), now: Date.now })

/** `grantor serve` processes on one database, and all that is to be removed with them. */
class Cluster {
  nodes = []
  #cleanups = []

  /** `thing` is removed with the cluster, before all that was there earlier. */
  own(thing) {
    this.#cleanups.unshift(thing.remove)
    return thing
  }

  /** An empty database, and a public URL at which each request goes to the next node. */
  async prepare(config) {
    this.storage = this.own(await createStorage())
    this.flags = this.storage.flags
    this.folder = this.own(temporaryFolder()).path
    this.configure(config)
    this.balancer = this.own(await startBalancer(this.nodes))
    Object.assign(this, reachedAt(this.balancer.url))
  }

  configure(config) {
    writeFileSync(join(this.folder, 'grantor.json'), JSON.stringify(config))
  }

  /** With a `logFile`, standard output goes there and not to the node's `stdout`. */
  async startNode({ flags = this.flags, port = 0, env = {}, logFile = '' } = {}) {
    const args = [BUILT_COMMAND, 'serve', ...flags, '--url', this.url, '--port', String(port)]
    const stdio = ['pipe', logFile ? openSync(logFile, 'a') : 'pipe', 'pipe']
    const options = { cwd: this.folder, env: { ...ENVIRONMENT, ...env }, stdio }
    const node = startProcess(process.execPath, args, options)
    this.own({ remove: () => node.stop('SIGKILL') })
    if (logFile) closeSync(stdio[1])
    const [, chosen] = await (logFile ? written(logFile, LISTENING) : node.printed(LISTENING))
    this.nodes.push(Object.assign(node, reachedAt(`http://127.0.0.1:${chosen}`), { port: chosen }))
    node.ended.then(() => this.nodes.splice(this.nodes.indexOf(node), 1))
    return node
  }

  /** They start at the same moment. */
  startNodes(count, options = {}) {
    return Promise.all(times(count, () => this.startNode(options)))
  }

  async remove() {
    for (const cleanup of this.#cleanups) await cleanup()
  }
}

/** For the tests of a file or `describe` block, whose `beforeAll` prepares it. */
export function useCluster() {
  const cluster = new Cluster()
  afterAll(() => cluster.remove())
  return cluster
}

/** For one test. It has no nodes yet. */
export async function prepareCluster(config) {
  const cluster = new Cluster()
  onTestFinished(() => cluster.remove())
  await cluster.prepare(config)
  return cluster
}

async function startBalancer(nodes) {
  let turn = 0
  const agent = new Agent({ keepAlive: true })
  const server = createServer((incoming, outgoing) => {
    const { method, url: path, headers } = incoming
    const node = nodes[turn++ % nodes.length]
    const passed = request(node.url, { method, path, headers, agent }, (answer) => {
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers))
    })
    incoming.pipe(passed.on('error', () => outgoing.destroy()))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const remove = () => {
    agent.destroy()
    server.close().closeAllConnections()
  }
  return { url: `http://localhost:${server.address().port}`, remove }
}

export const statusOf = async (node, path) => (await send(node.url + path)).status

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))

/** How often each value occurs. */
export function tally(values) {
  const counts = {}
  for (const value of values) counts[value] = (counts[value] ?? 0) + 1
  return counts
}

/** A node's log so far. A line that is not JSON throws. */
export function logOf({ stdout }) {
  return stdout
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line))
}

export const faultsOf = (node) => logOf(node).filter(({ level }) => level === 'error')

/** The milliseconds that `work` takes, to be shown with a test's result and never asserted. */
export async function timeOf(work) {
  const start = performance.now()
  await work()
  return Math.round(performance.now() - start)
}
