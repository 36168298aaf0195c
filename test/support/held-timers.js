// Preloaded into a child process, whose waits then last until its parent ends standard input.
import { syncBuiltinESMExports } from 'node:module'
import { finished } from 'node:stream/promises'
import timers from 'node:timers/promises'

timers.setTimeout = () => finished(process.stdin.resume())
syncBuiltinESMExports()
