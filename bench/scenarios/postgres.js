import { randomBytes } from 'node:crypto'
import { raceAtEach } from '../load/rounds.js'
import { EVERY_WORK } from '../load/work.js'
import { startGrantor } from '../servers/grantor.js'
import { startPostgres } from '../servers/postgres.js'

const ONE = 'one node'
const TWO = 'two nodes'

/** Half of the connections go to each node. */
async function startTwoNodes(stage, choices) {
  const first = await startGrantor(stage, { ...choices, label: 'first-of-two' })
  const publicPort = first.ports[0]
  const second = await startGrantor(stage, { ...choices, label: 'second-of-two', publicPort })
  return {
    ...first,
    ports: [...first.ports, ...second.ports],
    pids: [...first.pids, ...second.pids],
  }
}

async function run(stage) {
  const [forOne, forTwo] = await startPostgres(stage, ['one_node', 'two_nodes'])
  const env = { GRANTOR_SECRET: randomBytes(32).toString('hex') }
  const servers = {
    [ONE]: await startGrantor(stage, { databaseUrl: forOne, env }),
    [TWO]: await startTwoNodes(stage, { databaseUrl: forTwo, env }),
  }
  const targets = [{ measure: 'rate', of: TWO, to: ONE }]
  return raceAtEach(stage, servers, EVERY_WORK, { title: 'PostgreSQL', targets })
}

export const postgres = { about: 'PostgreSQL, with one node and with two', isLong: true, run }
