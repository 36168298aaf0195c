import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { timeToFirstToken } from '../load/first-token.js'
import { alternate } from '../load/rounds.js'
import { startDev, startGrantor } from '../servers/grantor.js'
import { PLAIN_ENVIRONMENT } from '../servers/launch.js'
import { printProfile } from '../servers/profiler.js'
import { startFloor, startPeer } from '../servers/rivals.js'
import { inCheckout, OUTPUT } from '../stage.js'
import { FLOOR, PEER } from './names.js'

const SERVE = 'grantor serve'
const DEV = 'grantor dev'
const TEST_SERVER = 'second startTestServer()'
const TITLE = 'Start to first token'

const time = (of, atMost) => ({ measure: 'time', of, to: PEER, atMost })

async function timeSecondTestServer(nodeFlags) {
  const args = [...nodeFlags, inCheckout('bench/programs/test-servers.js')]
  const choices = { env: PLAIN_ENVIRONMENT, timeout: 120_000 }
  const { stdout } = await promisify(execFile)(process.execPath, args, choices)
  return JSON.parse(stdout)
}

/** In a start of its own, which is not counted. */
async function profile(label, timeStart) {
  const name = `start.${label}.cpuprofile`
  await timeStart(['--cpu-prof', `--cpu-prof-dir=${OUTPUT}`, `--cpu-prof-name=${name}`])
  printProfile(join(OUTPUT, name))
}

async function run(stage) {
  const data = stage.newFolder()
  const entrants = {
    [SERVE]: (nodeFlags = []) => startGrantor(stage, { data, nodeFlags }).then(timeToFirstToken),
    [DEV]: (nodeFlags = []) => startDev(stage, { nodeFlags }).then(timeToFirstToken),
    [TEST_SERVER]: (nodeFlags = []) => timeSecondTestServer(nodeFlags),
    [PEER]: () => startPeer(stage).then(timeToFirstToken),
    [FLOOR]: () => startFloor(stage).then(timeToFirstToken),
  }
  // This round makes the data that `serve` then finds, and brings every file into the page cache.
  await alternate(entrants, 1)
  const rounds = await alternate(entrants, stage.options.rounds)

  if (stage.options.profile) {
    await profile('serve', entrants[SERVE])
    await profile('dev', entrants[DEV])
    await profile('test-servers', entrants[TEST_SERVER])
  }
  const targets = [time(SERVE, 1), time(DEV, 1.25), time(TEST_SERVER, 0.1)]
  return [{ title: TITLE, rounds, targets }]
}

export const start = { about: `${TITLE}: serve, dev and a test server`, run }
