import { Refusal } from '../../http/refusal.ts'

/** Half of Node's default thread pool, so that a flood of passwords leaves threads for signing. */
const AT_ONCE = 2
const MAX_WAITING = 200

/** Lets a few password checks run at a time, and turns the rest away once too many wait. */
export class HashQueue {
  #running = 0
  readonly #waiting: (() => void)[] = []

  async run<T>(work: () => Promise<T>): Promise<T> {
    await this.#enter()
    try {
      return await work()
    } finally {
      this.#leave()
    }
  }

  async #enter(): Promise<void> {
    if (this.#running < AT_ONCE) {
      this.#running += 1
    } else if (this.#waiting.length < MAX_WAITING) {
      await new Promise<void>((resolve) => this.#waiting.push(resolve))
    } else {
      throw new Refusal('temporarily_unavailable', 'The server is busy. Try again in a moment.', {
        cause: `${MAX_WAITING} password checks were already waiting.`,
        headers: { 'retry-after': '5' },
      })
    }
  }

  #leave(): void {
    const next = this.#waiting.shift()
    if (next) next()
    else this.#running -= 1
  }
}
