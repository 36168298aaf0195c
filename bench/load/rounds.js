import { setTimeout as sleep } from 'node:timers/promises'
import { percentile } from '../report/statistics.js'
import { drive } from './lanes.js'
import { TokenCheck } from './token-check.js'
import { cpuMicroseconds, residentMegabytes } from './usage.js'

/** Work that a server puts off, such as its audit log, is charged to it and not to the next one. */
const SETTLING_TIME = 250

export async function loadRound(server, step, { seconds, connections }) {
  const check = new TokenCheck()
  const waits = []
  const cpuBefore = cpuMicroseconds(server.pids)
  const start = performance.now()
  const goesOn = () => waits.length === 0 || performance.now() < start + seconds * 1000

  await drive(server, connections, goesOn, async (connection, lane) => {
    const sent = performance.now()
    const issued = await step(connection, lane)
    waits.push(performance.now() - sent)
    if (issued) check.add(issued)
  })

  const rate = waits.length / ((performance.now() - start) / 1000)
  const memory = residentMegabytes(server.pids)
  await sleep(SETTLING_TIME)
  const cpu = (cpuMicroseconds(server.pids) - cpuBefore) / waits.length
  await check.verifySample()
  return { rate, cpu, p99: percentile(waits, 0.99), memory }
}

/** Calls each entrant's function once a round. They take turns to go first, so drift favours none. */
export async function alternate(entrants, count) {
  const names = Object.keys(entrants)
  const rounds = Object.fromEntries(names.map((name) => [name, []]))
  for (let round = 0; round < count; round += 1) {
    for (const place of names.keys()) {
      const name = names[(place + round) % names.length]
      rounds[name].push(await entrants[name]())
    }
  }
  return rounds
}

/** Puts the same work on each of the named servers: a warm-up, then the rounds that count. */
export async function race({ options }, servers, work, { warmUps } = {}) {
  const entrants = {}
  for (const [name, server] of Object.entries(servers)) {
    const blame = (error) => {
      throw new Error(`${name}: ${error.message}`, { cause: error })
    }
    const step = await work(server, options).catch(blame)
    entrants[name] = () => loadRound(server, step, options).catch(blame)
  }
  // V8 is still compiling the longer flows after a few thousand requests.
  await alternate(entrants, warmUps ?? Math.ceil(options.rounds / 2))

  const profilers = Object.values(servers).flatMap(({ profiler }) => profiler ?? [])
  for (const profiler of profilers) await profiler.start()
  const rounds = await alternate(entrants, options.rounds)
  for (const profiler of profilers) await profiler.finish(work.name)
  return rounds
}

/** A comparison for each of the named works, all with the same targets. */
export async function raceAtEach(stage, servers, works, { title, targets, ...choices }) {
  const comparisons = []
  for (const [name, work] of Object.entries(works)) {
    const rounds = await race(stage, servers, work, choices)
    comparisons.push({ title: `${title}: ${name}`, rounds, targets })
  }
  return comparisons
}
