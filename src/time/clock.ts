export interface Clock {
  /** Milliseconds since the epoch. */
  now(): number
}

export const systemClock: Clock = { now: () => Date.now() }

export const SECOND = 1000
export const MINUTE = 60 * SECOND
export const HOUR = 60 * MINUTE
export const DAY = 24 * HOUR

/** A time or a span as JWTs and OAuth responses count it. */
export function toSeconds(milliseconds: number): number {
  return Math.floor(milliseconds / SECOND)
}

export function isoTime(time: number): string {
  return new Date(time).toISOString()
}
