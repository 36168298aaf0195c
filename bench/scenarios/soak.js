import { loadRound } from '../load/rounds.js'
import { EVERY_WORK } from '../load/work.js'
import { startGrantor } from '../servers/grantor.js'

const about = 'Every kind of request in turn, for ten minutes'
const QUARTERS = ['first quarter', 'second quarter', 'third quarter', 'last quarter']

/** The first quarter is left out, since the heap and the caches are then still filling. */
const FLAT = { measure: 'memory', of: QUARTERS[3], to: QUARTERS[1], atMost: 1.05 }

async function run(stage) {
  const { options } = stage
  const server = await startGrantor(stage)
  const steps = []
  for (const work of Object.values(EVERY_WORK)) steps.push(await work(server, options))
  let turn = 0
  const mixed = (connection, lane) => steps[turn++ % steps.length](connection, lane)

  const seconds = (options.minutes * 60) / (QUARTERS.length * options.rounds)
  const rounds = Object.fromEntries(QUARTERS.map((quarter) => [quarter, []]))
  await server.profiler?.start()
  for (const figures of Object.values(rounds)) {
    while (figures.length < options.rounds) {
      figures.push(await loadRound(server, mixed, { ...options, seconds }))
    }
  }
  await server.profiler?.finish('mixed')
  return [{ title: `Soak of ${options.minutes} minutes`, rounds, targets: [FLAT] }]
}

export const soak = { about, isLong: true, run }
