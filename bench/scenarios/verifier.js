import { setImmediate as nextTurn } from 'node:timers/promises'
import OktaJwtVerifier from '@okta/jwt-verifier'
import { createVerifier } from 'grantor/resource'
import { AUDIENCE, SERVICE } from '../cast.js'
import { alternate } from '../load/rounds.js'
import { gatherAccessTokens, issuing } from '../load/work.js'
import { startGrantor } from '../servers/grantor.js'

const OKTA = '@okta/jwt-verifier'
const MODES = ['local', 'live', 'hybrid', 'remote']
const SEEN_AGAIN = 1000
const READ = { request: { method: 'GET', path: '/' } }
const WRITE = { request: { method: 'POST', path: '/' } }

/** Each round gets a new verifier, which has seen no token. One request in ten is a write. */
function ours(issuer, mode) {
  const credentials = mode !== 'local' && { clientId: SERVICE.id, clientSecret: SERVICE.secret }
  return () => {
    const verifier = createVerifier({ issuer, audience: AUDIENCE, mode, ...credentials })
    return {
      verify: (token, turn) => verifier.verify(token, turn % 10 === 9 ? WRITE : READ),
      close: () => verifier.close(),
    }
  }
}

/** It remembers keys and no tokens, so one serves every round. */
function oktas(issuer) {
  const verifier = new OktaJwtVerifier({ issuer, testing: { disableHttpsCheck: true } })
  return () => ({ verify: (token) => verifier.verifyAccessToken(token, AUDIENCE) })
}

/** One token at a time, until they or the seconds run out. */
async function timePass(verify, tokens, seconds) {
  const cpuBefore = process.cpuUsage()
  const start = performance.now()
  let count = 0
  do {
    const { claims } = await verify(tokens[count], count)
    if (claims.cid !== SERVICE.id) throw new Error('A verifier gave the wrong claims.')
    count += 1
    // As between an API's requests. Without it, `live` could never poll.
    if (count % 100 === 0) await nextTurn()
  } while (count < tokens.length && performance.now() < start + seconds * 1000)

  const wait = ((performance.now() - start) * 1000) / count
  const { user, system } = process.cpuUsage(cpuBefore)
  return { count, figures: { wait, cpu: (user + system) / count } }
}

async function timeRound(open, [spare, ...tokens], seconds) {
  const { verify, close } = open()
  try {
    // Fetches the keys and, for `live`, the feed.
    await verify(spare, 0)
    const once = await timePass(verify, tokens, seconds)
    const seen = tokens.slice(0, once.count).slice(-SEEN_AGAIN)
    const repeated = tokens.map((_, turn) => seen[turn % seen.length])
    const again = await timePass(verify, repeated, seconds)
    return { once: once.figures, again: again.figures }
  } finally {
    await close?.()
  }
}

function comparison(rounds, pass, atLeast) {
  const passes = Object.entries(rounds).map(([name, all]) => [name, all.map((one) => one[pass])])
  return {
    title: `Verifying a token seen ${pass}`,
    rounds: Object.fromEntries(passes),
    targets: ['local', 'live'].map((to) => ({ measure: 'wait', of: OKTA, to, atLeast })),
  }
}

async function run(stage) {
  const { options } = stage
  const server = await startGrantor(stage)
  const { issuer } = server.site
  const withSpare = { ...options, pool: options.pool + 1 }
  const pool = await gatherAccessTokens(server, withSpare, await issuing(server))
  const tokens = pool.map(({ token }) => token)

  const verifiers = [...MODES.map((mode) => [mode, ours(issuer, mode)]), [OKTA, oktas(issuer)]]
  const entrants = Object.fromEntries(
    verifiers.map(([name, open]) => [name, () => timeRound(open, tokens, options.seconds / 3)]),
  )
  await alternate(entrants, 1)
  const rounds = await alternate(entrants, options.rounds)
  return [comparison(rounds, 'once', 1), comparison(rounds, 'again', 5)]
}

export const verifier = { about: `The four modes of grantor/resource, and ${OKTA}`, run }
