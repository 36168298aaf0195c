// Preloaded into a child process. Its clock is ahead by the milliseconds that the file CLOCK_FILE
// holds, and what it does each minute it does many times a second.
import { readFileSync } from 'node:fs'

const { now } = Date
const repeat = globalThis.setInterval
let offset = 0

globalThis.setInterval = (work, pause, ...rest) =>
  repeat(work, pause === 60_000 ? 50 : pause, ...rest)

Date.now = () => now() + offset

repeat(() => {
  offset = Math.max(offset, Number(readFileSync(process.env.CLOCK_FILE, 'utf8')))
}, 5).unref()
