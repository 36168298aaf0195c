// Preloaded into a child process. SIGUSR2 moves its clock on by over a year, and what it does each
// minute it does many times a second.
const { now } = Date
const repeat = globalThis.setInterval

globalThis.setInterval = (work, pause, ...rest) =>
  repeat(work, pause === 60_000 ? 50 : pause, ...rest)

process.on('SIGUSR2', () => {
  Date.now = () => now() + 400 * 24 * 60 * 60 * 1000
})
