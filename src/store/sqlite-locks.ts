import { setTimeout as sleep } from 'node:timers/promises'
import { MINUTE, SECOND } from '../time/clock.ts'
import { DatabaseUnavailable } from './unavailable.ts'

/** Another process may be migrating the database, or applying a long config file. */
const START_WAIT = MINUTE
const REQUEST_WAIT = 5 * SECOND
const RETRY_PAUSE = 2

const BUSY = 5
const READ_ONLY = 8
const IO_ERROR = 10
const FULL = 13
const CANNOT_OPEN = 14
const OUTAGES = [READ_ONLY, IO_ERROR, FULL, CANNOT_OPEN]

/** Waits for another process's lock. SQLite's own way to wait would stop the whole event loop. */
export class LockWaiter {
  #patience = START_WAIT
  #gaveUpAt = -Infinity

  limitWaits(): void {
    this.#patience = REQUEST_WAIT
  }

  async run<T>(statement: () => T): Promise<T> {
    const startedAt = performance.now()
    // Statements queue for the one connection. Once one has waited in vain, the others needn't.
    const isHopeless = startedAt - this.#gaveUpAt < this.#patience
    while (true) {
      try {
        return statement()
      } catch (error) {
        if (!isBusy(error)) throw toOutage(error)
        if (isHopeless || performance.now() - startedAt > this.#patience) {
          this.#gaveUpAt = performance.now()
          throw DatabaseUnavailable.from(error)
        }
        await sleep(RETRY_PAUSE)
      }
    }
  }

  /** The lock could be had, so it is worth waiting for again. */
  noteWrite(): void {
    this.#gaveUpAt = -Infinity
  }
}

/** Another process holds a lock, and the statement has done nothing. */
export function isBusy(error: unknown): boolean {
  return resultCodeOf(error) === BUSY
}

/** Leaves an error as it is if the fault is the statement's. */
export function toOutage(error: unknown): unknown {
  return OUTAGES.includes(resultCodeOf(error)) ? DatabaseUnavailable.from(error) : error
}

/** The low byte is the kind of failure, and the rest is its detail. */
function resultCodeOf(error: unknown): number {
  return error instanceof Error && 'errcode' in error ? Number(error.errcode) & 0xff : 0
}
