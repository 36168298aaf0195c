import { afterAll, beforeAll, onTestFinished } from 'vitest'
import { findEvents, lastSequence } from '../../src/audit/search.ts'
import { applyConfig } from '../../src/config/apply.ts'
import { parseConfig } from '../../src/config/config.ts'
import { rotateDueKeys } from '../../src/provisioning/servers/signing-keys.ts'
import { sweep } from '../../src/server/background.ts'
import { startServer } from '../../src/server/server.ts'
import { parseDuration } from '../../src/time/duration.ts'
import { example } from './example.ts'
import { Issuer } from './issuer.ts'
import { keysFromStock } from './key-stock.ts'
import { createStorage, MASTER_SECRET } from './storage.ts'

/** The real server in this process, on a database of its own, with a clock that only tests move. */
class TestGrantor {
  /** Each request's log entry. */
  requests = []
  /** Faults that the server logged. One that is left here fails the test. */
  faults = []
  #time = Date.now()

  async start(config, options) {
    this.storage = await createStorage({ mayBeMigrated: true })
    const logger = {
      request: (entry) => this.requests.push(entry),
      info() {},
      warn() {},
      error: (message, error) => this.faults.push(new Error(message, { cause: error })),
    }
    this.server = await startServer({
      port: 0,
      location: this.storage.location,
      secret: MASTER_SECRET,
      clock: this,
      passwordCost: 'slight',
      generateKey: options.location ? undefined : keysFromStock(),
      logger,
      configure: (services) => apply(services, config),
      ...options,
    })
    /** Where it is reached, which is its public URL unless the options give another. */
    this.url = `http://localhost:${this.server.port}`
    /** The database, for tests of what is stored. */
    this.queries = this.server.services.queries
  }

  /** A custom server by its id, or `org`. */
  at(id = 'default') {
    return new Issuer(this.url, id)
  }

  now() {
    return this.#time
  }

  /** Moves the clock by a duration such as `30s`. */
  advance(duration) {
    this.#time += parseDuration(duration)
  }

  apply(config) {
    return apply(this.server.services, config)
  }

  sweep() {
    return sweep(this.server.services)
  }

  /** What each node does once a minute. */
  rotateDueKeys() {
    return rotateDueKeys(this.server.services)
  }

  /** The log entry of a response, with the `cause` and `fix` that the owner gets. */
  logOf(response) {
    return this.requests.find((entry) => entry.requestId === response.requestId)
  }

  /** The audit log, with what was still queued. */
  async events(filter = {}) {
    await this.server.services.audit.flush()
    const range = { after: 0, through: await lastSequence(this.queries) }
    const events = []
    for await (const event of findEvents(this.queries, filter, range)) events.push(event)
    return events
  }

  async close() {
    await this.server?.close()
    await this.storage?.remove()
    if (this.faults.length > 0) throw this.faults[0]
  }
}

async function apply(services, config) {
  await applyConfig(services, await parseConfig(config, { name: 'grantor.yaml' }))
}

/** A server for all the tests of a file or `describe` block. `options` go to `startServer`. */
export function useGrantor(config = example(), options = {}) {
  const grantor = new TestGrantor()
  beforeAll(() => grantor.start(config, options))
  afterAll(() => grantor.close())
  return grantor
}

/** A server for one test. */
export async function startGrantor(config = example(), options = {}) {
  const grantor = new TestGrantor()
  onTestFinished(() => grantor.close())
  await grantor.start(config, options)
  return grantor
}
