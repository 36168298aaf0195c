import { availableParallelism } from 'node:os'
import { busy } from '../../http/limit-refusals.ts'
import { SECOND } from '../../time/clock.ts'

const USUAL_POOL_SIZE = 4
const MAX_WAITING = 200

/** Hashes and RSA signatures share libuv's threads, so half of them are always left for signing. */
function hashesAtOnce(): number {
  const poolSize = Number.parseInt(process.env.UV_THREADPOOL_SIZE ?? `${USUAL_POOL_SIZE}`, 10) || 1
  return Math.max(1, Math.min(Math.floor(poolSize / 2), availableParallelism()))
}

/** Lets a few password checks run at a time, and turns the rest away once too many wait. */
export class HashQueue {
  readonly #atOnce = hashesAtOnce()
  readonly #maxWaiting: number
  readonly #waiting: (() => void)[] = []
  #running = 0

  /** A check that waits holds one of the process's `maxRequests` places, and may not hold most. */
  constructor(maxRequests: number) {
    this.#maxWaiting = Math.min(MAX_WAITING, Math.floor(maxRequests / 4))
  }

  get waiting(): number {
    return this.#waiting.length
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    await this.#enter()
    try {
      return await work()
    } finally {
      this.#leave()
    }
  }

  async #enter(): Promise<void> {
    if (this.#running < this.#atOnce) {
      this.#running += 1
    } else if (this.waiting < this.#maxWaiting) {
      await new Promise<void>((resolve) => this.#waiting.push(resolve))
    } else {
      throw busy('passwords', 5 * SECOND, {
        cause: `${this.waiting} password checks were already waiting.`,
      })
    }
  }

  #leave(): void {
    const next = this.#waiting.shift()
    if (next) next()
    else this.#running -= 1
  }
}
