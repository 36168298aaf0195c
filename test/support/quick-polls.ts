import { syncBuiltinESMExports } from 'node:module'
import timers from 'node:timers/promises'
import { beforeEach, vi } from 'vitest'

const SPEED_UP = 50
const sleep = timers.setTimeout

/**
 * For the `live` verifier. The monotonic clock stands at `elapsed`, so a busy machine can't make the
 * feed stale. `pauses` are those between polls, as it asked for them. They pass faster than that.
 */
export function useQuickPolls() {
  const time = { elapsed: 0, pauses: [] }
  beforeEach(() => {
    time.elapsed = Math.ceil(performance.now())
    time.pauses = []
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => time.elapsed)
    const timer = vi.spyOn(timers, 'setTimeout').mockImplementation((length, value, options) => {
      if (options?.ref !== false) return sleep(length, value, options)
      const pause = { length, over: sleep(length / SPEED_UP, value, options) }
      time.pauses.push(pause)
      return pause.over
    })
    syncBuiltinESMExports()
    return () => {
      clock.mockRestore()
      timer.mockRestore()
      syncBuiltinESMExports()
    }
  })
  return time
}
