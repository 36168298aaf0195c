import { USER } from '../cast.js'
import { race } from '../load/rounds.js'
import { signIn } from '../load/sign-in.js'
import { benchConfig, startGrantor } from '../servers/grantor.js'
import { GRANTOR } from './names.js'

const about = 'Password sign-ins, from the first page to the tokens'

/** A user for each connection, since many tries at once for one user count as guessing. */
const userOf = (lane) => ({ login: `user-${lane}@example.com`, password: USER.password })

async function signingIn({ site }) {
  return (connection, lane) => signIn(connection, site, { user: userOf(lane) })
}

async function run(stage) {
  const config = benchConfig()
  config.users.push(...Array.from({ length: stage.options.connections }, (_, lane) => userOf(lane)))
  const servers = { [GRANTOR]: await startGrantor(stage, { config }) }
  return [{ title: about, rounds: await race(stage, servers, signingIn), targets: [] }]
}

export const passwords = { about, run }
