const MOST_ENTRIES = 100_000
const SWEEP_INTERVAL_SECONDS = 60

export interface Revocation {
  jti_prefix: string
  /** No token with the prefix lives longer. */
  exp: number
}

/** The revocations that the feed has told of. Times are the provider's, in seconds. */
export class RevocationList {
  readonly #expiries = new Map<string, number>()
  /** Prefixes come in a few lengths, so a look-up is a few probes however long the list is. */
  readonly #lengths = new Set<number>()
  #sweptAt = 0
  /** The latest expiry among the entries that may be missing: swept, or over the cap. */
  #incompleteThrough = 0

  update(revocations: Revocation[], now: number): void {
    // The provider sweeps too. This mark stays when a clock goes back, as between two nodes.
    this.#incompleteThrough = Math.max(this.#incompleteThrough, now)
    if (Math.abs(now - this.#sweptAt) >= SWEEP_INTERVAL_SECONDS) this.#sweep(now)
    for (const revocation of revocations) this.#add(revocation)
  }

  includes(jti: string): boolean {
    for (const length of this.#lengths) {
      if (this.#expiries.has(jti.slice(0, length))) return true
    }
    return false
  }

  /** Whether the list would hold the revocation of a token that expires at `exp`. */
  covers(exp: number): boolean {
    return exp > this.#incompleteThrough
  }

  #add({ jti_prefix: prefix, exp }: Revocation): void {
    const held = this.#expiries.get(prefix)
    if (held === undefined && this.#expiries.size >= MOST_ENTRIES) {
      this.#incompleteThrough = Math.max(this.#incompleteThrough, exp)
      return
    }
    this.#expiries.set(prefix, Math.max(held ?? exp, exp))
    this.#lengths.add(prefix.length)
  }

  #sweep(now: number): void {
    this.#sweptAt = now
    for (const [prefix, exp] of this.#expiries) {
      if (exp < now) this.#expiries.delete(prefix)
    }
  }
}
