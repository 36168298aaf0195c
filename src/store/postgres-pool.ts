import { Socket } from 'node:net'
import pg from 'pg'
import type { Logger } from '../logging/logger.ts'
import { SECOND } from '../time/clock.ts'
import { DatabaseUnavailable } from './unavailable.ts'

/** Waits are counted in ticks, so that a stall of this process is not blamed on the database. */
const TICK = 250
const SILENCE_LIMIT = 3 * SECOND
const STATEMENT_LIMIT = 30 * SECOND

/** Connection, resources, intervention, system and internal errors, and a standby that only reads. */
const OUTAGE_STATES = /^(08|53|57|58|XX|25006|25P03)/

/**
 * Connections on which nobody waits for ever. A slow statement looks just like a database that hangs,
 * so one more connection keeps asking a question that takes no time, and its silence ends all waits.
 */
export class WatchedPool {
  isWatched = false
  readonly #pool: pg.Pool
  readonly #pulse: pg.Pool
  readonly #sockets = new Set<Socket>()
  readonly #waiting = new Set<(error: Error) => void>()
  /** How long each statement under way has taken. */
  readonly #busy = new Map<pg.PoolClient, number>()
  #pulseWait: number | undefined
  #isSilent = false
  #timer: NodeJS.Timeout | undefined

  constructor(config: pg.PoolConfig, logger: Logger) {
    const stream = () => this.#newSocket()
    const connectionTimeoutMillis = 5 * SECOND
    this.#pool = new pg.Pool({ ...config, stream, connectionTimeoutMillis, pipeline: true })
    this.#pulse = new pg.Pool({ ...config, stream, max: 1 })
    // An 'error' event that nobody hears ends the process. A busy connection's query fails by itself.
    this.#pool.on('error', (error) => {
      if (!this.#pool.ending) logger.error('An idle database connection was lost', error)
    })
    this.#pool.on('connect', (client) => client.on('error', () => {}))
    this.#pulse.on('error', () => {})
  }

  watch(): void {
    this.isWatched = true
    this.#timer ??= setInterval(() => this.#tick(), TICK).unref()
  }

  async connect(): Promise<pg.PoolClient> {
    if (this.#isSilent) throw silence()
    return new Promise((resolve, reject) => {
      this.#waiting.add(reject)
      this.#pool.connect((error, client) => {
        const isWanted = this.#waiting.delete(reject)
        if (!client) reject(DatabaseUnavailable.from(error))
        else if (isWanted) resolve(client)
        else client.release()
      })
    })
  }

  /** The `earlier` statements run first, in the same round trip. The first error is the one thrown. */
  async query(
    client: pg.PoolClient,
    statement: pg.QueryConfig,
    earlier: pg.QueryConfig[] = [],
  ): Promise<pg.QueryResult> {
    this.#busy.set(client, 0)
    try {
      const before = earlier.map((query) => client.query(query))
      const last = client.query(statement)
      await Promise.all([...before, last])
      return await last
    } catch (error) {
      throw isOutage(error) ? DatabaseUnavailable.from(error) : error
    } finally {
      this.#busy.delete(client)
    }
  }

  async end(): Promise<void> {
    await this.#pool.end()
    clearInterval(this.#timer)
    // Neither a last pulse nor a goodbye that is never answered may keep the process alive.
    void this.#pulse.end()
    for (const socket of this.#sockets) socket.unref()
  }

  #newSocket(): Socket {
    const socket = new Socket()
    this.#sockets.add(socket)
    return socket.once('close', () => this.#sockets.delete(socket))
  }

  #tick(): void {
    // One connection can die alone, as when a firewall forgets it.
    for (const [client, taken] of this.#busy) {
      this.#busy.set(client, taken + TICK)
      if (taken === STATEMENT_LIMIT) client.connection.stream.destroy()
    }
    if (this.#pulseWait === undefined) return void this.#feelPulse()
    this.#pulseWait += TICK
    if (this.#pulseWait >= SILENCE_LIMIT) this.#giveUp()
  }

  async #feelPulse(): Promise<void> {
    this.#pulseWait = 0
    try {
      await this.#pulse.query('select 1')
      this.#isSilent = false
    } catch {
      // A database that refuses keeps nobody waiting, and each caller is told by itself.
    } finally {
      this.#pulseWait = undefined
    }
  }

  #giveUp(): void {
    this.#isSilent = true
    for (const reject of this.#waiting) reject(silence())
    this.#waiting.clear()
    for (const socket of this.#sockets) socket.destroy(silence())
  }
}

function silence(): DatabaseUnavailable {
  return new DatabaseUnavailable(`no answer for ${SILENCE_LIMIT / SECOND} seconds`)
}

function isOutage(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return OUTAGE_STATES.test(error.code ?? '')
  // The driver's other errors are about the connection, unless it was handed a bad value.
  return !(error instanceof TypeError)
}
