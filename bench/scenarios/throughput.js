import { race } from '../load/rounds.js'
import { authorizing, introspecting, issuing, refreshing } from '../load/work.js'
import { startGrantor } from '../servers/grantor.js'
import { startFloor, startPeer } from '../servers/rivals.js'
import { FLOOR, GRANTOR, PEER } from './names.js'

const rate = (to, atLeast) => ({ measure: 'rate', of: GRANTOR, to, atLeast })

/** Judged only where the peer stores nothing, since its storage is its memory. */
const MEMORY = { measure: 'memory', of: GRANTOR, to: PEER, atMost: 1.1 }

function sideBySide({ about, work, setUp, hasFloor, targets }) {
  async function run(stage) {
    const servers = {
      [GRANTOR]: await startGrantor(stage, setUp),
      [PEER]: await startPeer(stage, setUp),
      ...(hasFloor && { [FLOOR]: await startFloor(stage, setUp) }),
    }
    return [{ title: about, rounds: await race(stage, servers, work), targets }]
  }
  return { about, run }
}

export const clientCredentialsRs256 = sideBySide({
  about: 'Client credentials, RS256',
  work: issuing,
  hasFloor: true,
  targets: [rate(PEER, 1.35), rate(FLOOR, 0.85), MEMORY],
})

export const clientCredentialsEs256 = sideBySide({
  about: 'Client credentials, ES256',
  work: issuing,
  setUp: { algorithm: 'ES256' },
  hasFloor: true,
  targets: [rate(PEER, 2.5), rate(FLOOR), MEMORY],
})

export const introspection = sideBySide({
  about: 'Introspection',
  work: introspecting,
  setUp: { format: 'opaque' },
  hasFloor: true,
  targets: [rate(PEER, 1.5), rate(FLOOR)],
})

export const refresh = sideBySide({
  about: 'Rotating refresh with an ID token',
  work: refreshing,
  targets: [rate(PEER, 1)],
})

export const codeFlow = sideBySide({
  about: 'Code flow with a live session',
  work: authorizing,
  targets: [rate(PEER, 1)],
})
