import type { Clock } from '../time/clock.ts'

/** Real time, plus however far a test has moved it. */
export class MovableClock implements Clock {
  offset = 0

  now(): number {
    return Date.now() + this.offset
  }
}
