import { LRUCache } from 'lru-cache'
import type { AuditLog } from '../audit/audit-log.ts'
import { refusalEvent } from '../audit/refusals.ts'
import { type RateLimitName, rateLimited } from '../http/limit-refusals.ts'
import { networkOf } from '../http/senders.ts'
import type { Trace } from '../http/trace.ts'
import type { Installation } from '../registry/installation.ts'
import { type Clock, MINUTE, SECOND, toSeconds } from '../time/clock.ts'

/** Of each kind, so that strangers can't push a client out. The one idle longest is forgotten. */
const SENDERS_KEPT = 10_000

const CALLED = {
  address: 'The address',
  client: 'The client',
  user: 'The user, in this app,',
  management: 'The caller',
}

interface Window {
  count: number
  endsAt: number
  isReported?: boolean
}

/** Requests that one worker has counted, for the others to add. */
export interface Count {
  name: RateLimitName
  key: string
  requests: number
  endsAt: number
}

interface Dependencies {
  installation: Installation
  audit: AuditLog
  clock: Clock
  limitsRates: boolean
}

/** Requests a minute. They are counted in memory, so a count costs no query. */
export class RateLimits {
  readonly #deps: Dependencies
  readonly #windows: Partial<Record<RateLimitName, LRUCache<string, Window>>> = {}
  #unshared: Map<Window, Count> | undefined

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** For a request that has proved nothing, whichever client or user it names. */
  countAddress(trace: Trace): void {
    this.#count(trace, 'address', networkOf(trace.origin.address ?? ''))
  }

  countClient(trace: Trace, clientId: string): void {
    this.#count(trace, 'client', clientId)
  }

  /** Apart for each app, so that one app can't shut a user out of the others. */
  countUser(trace: Trace, userId: string, clientId = ''): void {
    this.#count(trace, 'user', `${userId} ${clientId}`)
  }

  countManagement(trace: Trace, callerId: string): void {
    this.#count(trace, 'management', callerId)
  }

  /** Returns a function that yields what was counted here since it was last called. */
  share(): () => Count[] {
    const unshared = new Map<Window, Count>()
    this.#unshared = unshared
    return () => {
      const counts = [...unshared.values()]
      unshared.clear()
      return counts
    }
  }

  add(counts: Count[]): void {
    const now = this.#deps.clock.now()
    for (const { name, key, requests, endsAt } of counts) {
      if (endsAt <= now) continue
      const window = this.#windowOf(name, key, now)
      window.count += requests
      window.endsAt = Math.min(window.endsAt, endsAt)
    }
  }

  #count(trace: Trace, name: RateLimitName, key: string): void {
    const { installation, audit, clock, limitsRates } = this.#deps
    if (!limitsRates) return
    const now = clock.now()
    const limit = installation.latest.rateLimits[name]
    const window = this.#windowOf(name, key, now)
    window.count += 1
    if (this.#unshared) {
      const requests = (this.#unshared.get(window)?.requests ?? 0) + 1
      this.#unshared.set(window, { name, key, requests, endsAt: window.endsAt })
    }

    const remaining = Math.max(0, limit - window.count)
    const allowance = { limit, remaining, resetsAt: window.endsAt }
    // Of several limits, the caller is told of the nearest.
    if (remaining <= (trace.allowance?.remaining ?? Infinity)) trace.allowance = allowance
    if (window.count <= limit) return

    const refusal = rateLimited(name, allowance, now, {
      cause: `${CALLED[name]} has sent more than ${limit} requests in a minute.`,
      fix: `Send fewer, or raise \`rateLimits.${name}\`.`,
    })
    if (!window.isReported) {
      window.isReported = true
      const actedBy = trace.user && name !== 'client' ? 'user' : 'client'
      const event = refusalEvent('system.org.rate_limit.violation', refusal, trace, { actedBy })
      audit.enqueue(event, trace.origin)
    }
    throw refusal
  }

  #windowOf(name: RateLimitName, key: string, now: number): Window {
    this.#windows[name] ??= new LRUCache({ max: SENDERS_KEPT })
    const known = this.#windows[name].get(key)
    // A window that ends too late is from before the clock was set back.
    if (known && known.endsAt > now && known.endsAt <= now + MINUTE) return known
    const window = { count: 0, endsAt: toSeconds(now) * SECOND + MINUTE }
    this.#windows[name].set(key, window)
    return window
  }
}
