import { busy } from '../http/limit-refusals.ts'
import type { Trace } from '../http/trace.ts'
import { SECOND } from '../time/clock.ts'
import { Cohorts } from './cohorts.ts'

export const DEFAULT_MAX_REQUESTS = 1000
export const BEAT_PAUSE = 100

const LARGEST_COHORT = 16
const LONG_TURN = SECOND
/** One long turn is a hiccup, such as a slow disk. Several in a row are a queue. */
const LONG_TURNS_BORNE = 3

/**
 * Turns requests away while this process has more than it can answer in good time. Work that waits,
 * as for a database or a thread, piles up where it can be counted. Work that only computes queues in
 * the system instead, and shows in how long a turn of the event loop takes.
 */
export class Overload {
  readonly cohorts: Cohorts
  /** Each request under way, and whether anybody could have sent it. */
  readonly #underWay = new Map<Trace, boolean>()
  #strangers = 0
  #longTurns = 0
  #lastBeat = performance.now()

  constructor(private readonly maxRequests: number) {
    // A cohort's members are all under way at once, so it may take only a small share of the places.
    this.cohorts = new Cohorts(Math.min(LARGEST_COHORT, maxRequests / 16))
  }

  get underWay(): number {
    return this.#underWay.size
  }

  /** Pages and sign-ins get half the places, so that a flood of them leaves the rest for clients. */
  admit(trace: Trace, { isOpenToAll }: { isOpenToAll: boolean }): void {
    const isFull = isOpenToAll && this.#strangers >= this.maxRequests / 2
    if (isFull || this.underWay >= this.maxRequests) {
      throw busy('requests', SECOND, {
        cause: `${this.underWay} requests were already under way.`,
        fix: 'Look for a slow database or hook, add a node, or raise --max-requests.',
      })
    }
    // The first second of each turn is still served, so the process never stops doing useful work.
    if (this.#longTurns >= LONG_TURNS_BORNE && this.#isTurnLong()) {
      throw busy('event_loop', SECOND, {
        cause: 'Requests have been waiting over a second for the processor.',
        fix: 'Add a node.',
      })
    }
    this.#underWay.set(trace, isOpenToAll)
    if (isOpenToAll) this.#strangers += 1
  }

  /** Does nothing for a request that has no place. */
  release(trace: Trace): void {
    if (this.#underWay.get(trace)) this.#strangers -= 1
    this.#underWay.delete(trace)
  }

  /** To be called by a timer, every `BEAT_PAUSE`. */
  beat(): void {
    this.#longTurns = this.#isTurnLong() ? this.#longTurns + 1 : 0
    this.#lastBeat = performance.now()
  }

  #isTurnLong(): boolean {
    return performance.now() - this.#lastBeat > LONG_TURN
  }
}
