const SECOND = 1000
const DAY = 86_400 * SECOND
const DEFAULT_LIFETIME = 600 * SECOND
/** For `no-cache` and the like. A fetch for each token would let anyone flood the provider. */
const UNCACHEABLE_LIFETIME = 10 * SECOND
const LONGEST_LIFETIME = DAY
const LONGEST_OUTAGE = DAY
const RETRY_INTERVAL = SECOND

/** A span of time. It also ends if the clock is set back to before its start. */
export class Period {
  readonly #start: number
  readonly #end: number

  constructor(start: number, length: number) {
    this.#start = start
    this.#end = start + length
  }

  includes(time: number): boolean {
    return time >= this.#start && time < this.#end
  }
}

type Load<T> = () => Promise<{ value: T; headers: Headers }>

/** A provider's document, kept as long as its headers say, and longer during an outage. */
export class CachedDocument<T> {
  readonly #load: Load<T>
  readonly #now: () => number
  #held?: { value: T; fresh: Period; usableUntil: number }
  #failure?: { error: unknown; pause: Period }
  #loading?: Promise<T>

  constructor(load: Load<T>, now: () => number) {
    this.#load = load
    this.#now = now
  }

  async get(): Promise<T> {
    const now = this.#now()
    const held = this.#held
    if (held?.fresh.includes(now)) return held.value
    if (!held || now >= held.usableUntil) return this.reload()

    const isOutage = this.#failure !== undefined
    const reloaded = this.reload().catch(() => held.value)
    // Once the provider is known to be down, no request waits for the next attempt.
    return isOutage ? held.value : reloaded
  }

  /** Callers share one fetch. For a moment after a failure, they share that too. */
  reload(): Promise<T> {
    if (this.#failure?.pause.includes(this.#now())) return Promise.reject(this.#failure.error)
    this.#loading ??= this.#fetch().finally(() => {
      this.#loading = undefined
    })
    return this.#loading
  }

  async #fetch(): Promise<T> {
    try {
      const { value, headers } = await this.#load()
      const now = this.#now()
      const lifetime = lifetimeOf(headers, now)
      const usableUntil = now + lifetime + LONGEST_OUTAGE
      this.#held = { value, fresh: new Period(now, lifetime), usableUntil }
      this.#failure = undefined
      return value
    } catch (error) {
      this.#failure = { error, pause: new Period(this.#now(), RETRY_INTERVAL) }
      throw error
    }
  }
}

// RFC 9111 §4.2
function lifetimeOf(headers: Headers, now: number): number {
  const age = Math.max(Number(headers.get('age')) || 0, 0) * SECOND
  const remaining = statedLifetime(headers, now) - age
  return remaining > 0 ? Math.min(remaining, LONGEST_LIFETIME) : UNCACHEABLE_LIFETIME
}

function statedLifetime(headers: Headers, now: number): number {
  const directives = headers.get('cache-control') ?? ''
  if (/\bno-(cache|store)\b/i.test(directives)) return 0
  const maxAge = /\bmax-age="?(\d+)/i.exec(directives)?.[1]
  if (maxAge) return Number(maxAge) * SECOND

  const expires = headers.get('expires')
  if (expires === null) return DEFAULT_LIFETIME
  return Date.parse(expires) - (Date.parse(headers.get('date') ?? '') || now)
}
