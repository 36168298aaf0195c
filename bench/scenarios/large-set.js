import { timeToFirstToken } from '../load/first-token.js'
import { alternate, raceAtEach } from '../load/rounds.js'
import { buildPopulation } from '../population/build.js'
import { sizesFor } from '../population/members.js'
import { POPULATION_WORK, withPopulation } from '../population/work.js'
import { number } from '../report/text.js'
import { startGrantor } from '../servers/grantor.js'

const SMALL_SET_USERS = 1000

const target = (measure, bound) => ({ measure, of: 'large', to: 'small', ...bound })

async function run(stage) {
  const sets = { small: sizesFor(SMALL_SET_USERS), large: sizesFor(stage.options.users) }
  const title = `${number(sets.large.users)} users against ${number(sets.small.users)}`
  const starts = {}
  const servers = {}
  for (const [label, sizes] of Object.entries(sets)) {
    const data = await buildPopulation(stage, sizes)
    servers[label] = await withPopulation(await startGrantor(stage, { data, label }), sizes)
    starts[label] = () => startGrantor(stage, { data, nodeFlags: [] }).then(timeToFirstToken)
  }

  const targets = [target('rate', { atLeast: 0.85 })]
  const rates = await raceAtEach(stage, servers, POPULATION_WORK, { title, targets })
  for (const server of Object.values(servers)) await server.stop()

  await alternate(starts, 1)
  const start = {
    title: `${title}: start to first token`,
    rounds: await alternate(starts, stage.options.rounds),
    targets: [target('time', { atMost: 1.5 })],
  }
  return [...rates, start]
}

export const largeSet = {
  about: '1,000,000 users and refresh tokens, 10,000 clients, 300 servers',
  isLong: true,
  run,
}
