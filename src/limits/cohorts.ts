import { setImmediate } from 'node:timers/promises'

/**
 * Starts the requests that arrive in one turn of the event loop together. They then take each step
 * one after another, while its code is still in the processor's cache. A lone request waits for no other.
 */
export class Cohorts {
  #open: { start: Promise<void>; members: number } | undefined

  constructor(private readonly maxMembers: number) {}

  /** Resolves when the caller's cohort starts. Cohorts start in the order of their arrival. */
  join(): Promise<void> {
    if (!this.#open || this.#open.members >= this.maxMembers) this.#open = this.#newCohort()
    this.#open.members += 1
    return this.#open.start
  }

  #newCohort() {
    const start: Promise<void> = setImmediate().then(() => {
      if (this.#open?.start === start) this.#open = undefined
    })
    return { start, members: 0 }
  }
}
