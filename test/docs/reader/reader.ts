import { once } from 'node:events'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { dirname, join } from 'node:path'
import { expect, vi } from 'vitest'
import { substituteVariables } from '../../../src/config/variables.ts'
import { temporaryFolder } from '../../support/storage.ts'
import { send } from '../../support/user-agent.ts'
import { configOf } from '../config-of.ts'
import { moved, reservePorts } from './addresses.ts'
import { API_TOKEN, devServerAt, startDevServer, withDemo } from './dev-server.ts'
import { answerIn, expectJson, parseMessage } from './shown.ts'
import { Terminal } from './terminal.ts'

export const STARTED = /Grantor is running|Listening on/

/**
 * Somebody who follows one page, with a folder, a terminal and ports of their own. A method takes a
 * `piece` of text that only one sample has, and a `fill` with the values for its placeholders.
 */
export class Reader {
  used = new Set()
  #cleanups = []

  static async open(page, skip) {
    return new Reader(page, await reservePorts(), skip)
  }

  constructor(page, ports, skip) {
    const { path, remove } = temporaryFolder()
    Object.assign(this, { page, ports, skip, folder: path, terminal: new Terminal(path) })
    this.atEnd(remove)
    // No command's default may lead to port 9000, where somebody else's server may be.
    this.export({
      GRANTOR_PORT: String(ports[9000]),
      GRANTOR_ISSUER: `${this.url()}/oauth2/default`,
    })
  }

  url(shownPort = 9000) {
    return `http://localhost:${this.ports[shownPort]}`
  }

  export(variables) {
    Object.assign(this.terminal.variables, variables)
  }

  read(name) {
    return readFileSync(join(this.folder, name), 'utf8')
  }

  write(name, text) {
    mkdirSync(dirname(join(this.folder, name)), { recursive: true })
    writeFileSync(join(this.folder, name), text)
  }

  sample(piece, fill = {}) {
    const found = this.page.samples.filter(({ code }) => code.includes(piece))
    if (found.length !== 1) throw new Error(`${found.length} samples have "${piece}".`)
    this.used.add(found[0])
    let { code } = found[0]
    for (const [placeholder, value] of Object.entries(fill)) {
      if (!code.includes(placeholder)) throw new Error(`No "${placeholder}" in:\n${code}`)
      code = code.replaceAll(placeholder, () => value)
    }
    return moved(code, this)
  }

  /** A YAML sample. Each variable that it names is exported, unless it has been. */
  config(piece, fill) {
    const code = this.sample(piece, fill)
    for (const [, name] of code.matchAll(/\$\{(\w+)/g)) {
      this.terminal.variables[name] ??= `${name}-0123456789abcdef0123456789abcdef`
    }
    return configOf(code)
  }

  writeConfig(config) {
    this.write('grantor.yaml', moved(JSON.stringify(config), this))
  }

  /** What `writeConfig` wrote, with its variables filled in. */
  #writtenConfig() {
    return substituteVariables(JSON.parse(this.read('grantor.yaml')), this.terminal.variables).value
  }

  client(id) {
    return this.#writtenConfig().clients.find((client) => client.id === id)
  }

  /** A command that is no sample: a step that the page gives in words, or a look at the result. */
  async shell(script, input) {
    return (await this.terminal.start(moved(script, this), input).succeeded()).stdout
  }

  /** Runs a shell sample to its end. Each request must succeed, or get the answer that it shows. */
  async run(piece, { fill, input } = {}) {
    const code = this.sample(piece, fill)
    const { stdout, stderr, statuses } = await this.terminal.start(code, input).succeeded()
    const shown = answerIn(code)
    for (const status of statuses) expect(status, stdout).toMatch(shown.status ?? /^2/)
    if (shown.json) expectJson(JSON.parse(stdout), shown.json)
    return { stdout, stderr, json: () => JSON.parse(stdout) }
  }

  /** Starts a shell sample that goes on running, and waits until it has printed `ready`. */
  async start(piece, { fill, input, ready = STARTED } = {}) {
    const job = this.terminal.start(this.sample(piece, fill), input)
    await job.printed(ready)
    return job
  }

  /** Starts a sample that is a whole program. `before` and `after` are lines of the walk's. */
  node(piece, { fill, before = '', after = '' } = {}) {
    const name = `sample-${this.used.size}.js`
    this.write(name, [before, this.sample(piece, fill), after].join('\n'))
    return this.terminal.start(`node ${name}`)
  }

  /** Starts a server on the demo data, with these parts of a config merged in. */
  async dev(parts = []) {
    this.writeConfig(withDemo(...parts))
    const server = await startDevServer(this.#writtenConfig(), this.ports[9000])
    this.atEnd(() => server.close())
    return devServerAt(this.url())
  }

  /** The same as a process, for a page that needs its flags, its output or its environment. */
  async devCommand(parts = [], flags = '') {
    this.writeConfig(withDemo(...parts))
    const job = this.terminal.start(`GRANTOR_API_TOKEN=${API_TOKEN} grantor dev ${flags}`)
    await job.printed(STARTED)
    return { ...job, ...devServerAt(this.url()) }
  }

  /** Sends the request of an HTTP sample to the reader's server. */
  request(message, browser) {
    const { firstLine, headers, body } = parseMessage(message)
    const [method, path] = firstLine.split(' ')
    const init = { method, headers, body: body || undefined }
    return browser ? browser.open(this.url() + path, init) : send(this.url() + path, init)
  }

  /** Stands in for another party, in place of a port that the page shows. */
  async listen(shownPort, listener, server = createServer()) {
    await once(
      server.on('request', listener).listen(this.ports[shownPort], 'localhost'),
      'listening',
    )
    const close = () => once(server.close(), 'close')
    const stop = () => server.listening && Promise.all([close(), server.closeAllConnections()])
    this.atEnd(stop)
    return { url: this.url(shownPort), stop }
  }

  /** Tries `check` until it passes, as for a program that prints nothing when it listens. */
  soon(check) {
    return vi.waitFor(check, { timeout: 30_000, interval: 100 })
  }

  atEnd(cleanup) {
    this.#cleanups.unshift(cleanup)
  }

  async close() {
    await this.terminal.close()
    for (const cleanup of this.#cleanups) await cleanup()
  }
}
