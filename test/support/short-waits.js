// Preloaded into a child process, whose pauses between polls then take a hundredth of the time.
import { syncBuiltinESMExports } from 'node:module'
import timers from 'node:timers/promises'

const wait = timers.setTimeout
timers.setTimeout = (delay, ...rest) => wait(delay / 100, ...rest)
syncBuiltinESMExports()
