import { raceAtEach } from '../load/rounds.js'
import { EVERY_WORK } from '../load/work.js'
import { startGrantor } from '../servers/grantor.js'
import { KEYCLOAK_VERSION, startKeycloak } from '../servers/keycloak.js'
import { GRANTOR } from './names.js'

const KEYCLOAK = 'Keycloak'
const title = `${KEYCLOAK} ${KEYCLOAK_VERSION}`

/** The JVM takes far longer than Node to reach its full speed. */
const WARM_UPS = 20

async function run(stage) {
  const servers = { [GRANTOR]: await startGrantor(stage), [KEYCLOAK]: await startKeycloak(stage) }
  const targets = ['rate', 'memory'].map((measure) => ({ measure, of: GRANTOR, to: KEYCLOAK }))
  return raceAtEach(stage, servers, EVERY_WORK, { title, targets, warmUps: WARM_UPS })
}

export const keycloak = { about: `${title}, from Maven Central`, isLong: true, run }
