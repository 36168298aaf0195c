/** Remembers which DPoP proofs have been used (RFC 9449 §11.1). */
export interface ReplayStore {
  /**
   * In one atomic step: gives `false` if `id` is held, and otherwise holds it for `seconds` and
   * gives `true`. A store that is full throws, and never drops an id early.
   */
  add(id: string, seconds: number): boolean | Promise<boolean>
}

export class MemoryReplayStore implements ReplayStore {
  readonly #ids = new Set<string>()
  /** By the second in which they may go, so that a sweep visits only what it drops. */
  readonly #byExpiry = new Map<number, string[]>()
  readonly #capacity: number
  readonly #now: () => number

  constructor(capacity: number, now: () => number) {
    this.#capacity = capacity
    this.#now = now
  }

  add(id: string, seconds: number): boolean {
    // Before the sweep: the proof may have been judged young enough a moment ago.
    if (this.#ids.has(id)) return false
    const time = this.#now() / 1000
    this.#sweep(time)
    if (this.#ids.size >= this.#capacity) {
      throw new Error(`it is full, with ${this.#capacity} proofs; raise dpop.maxProofs`)
    }

    const expiry = Math.ceil(time + seconds)
    const peers = this.#byExpiry.get(expiry) ?? []
    peers.push(id)
    this.#byExpiry.set(expiry, peers)
    this.#ids.add(id)
    return true
  }

  #sweep(time: number): void {
    for (const [expiry, ids] of this.#byExpiry) {
      if (expiry > time) continue
      for (const id of ids) this.#ids.delete(id)
      this.#byExpiry.delete(expiry)
    }
  }
}
