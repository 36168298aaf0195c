import { APP, SERVICE } from '../cast.js'
import { gather } from './lanes.js'
import { clientCredentials, codeFlowInSession, introspect, refresh } from './requests.js'
import { signIn } from './sign-in.js'

// A work prepares a server, and returns the step that is repeated and timed. A step that gets tokens
// returns them, to be checked.

/** Few enough that one user's sign-ins under way are not taken for guessing. */
const SIGN_INS_AT_ONCE = 4

function signInEachLane(server, { connections }, choices) {
  const amount = { total: connections, connections: SIGN_INS_AT_ONCE }
  return gather(server, amount, (connection) => signIn(connection, server.site, choices))
}

export async function gatherAccessTokens(server, { pool, connections }, step) {
  const held = await gather(server, { total: pool, connections }, async (connection, lane) => {
    const { site, client, tokens } = await step(connection, lane)
    return { site, clientId: client.id, token: tokens.access_token }
  })
  if (new Set(held.map(({ token }) => token)).size === pool) return held
  throw new Error('An access token was handed out twice.')
}

export async function issuing({ site }) {
  return (connection) => clientCredentials(connection, site, SERVICE)
}

/** Goes round the pool, so a token comes again only after all the others. */
export async function introspecting(server, options, source = issuing) {
  const pool = await gatherAccessTokens(server, options, await source(server, options))
  let turn = 0
  return (connection) => {
    const held = pool[turn++ % pool.length]
    return introspect(connection, held.site, SERVICE, held)
  }
}

export async function refreshing(server, options) {
  const signIns = await signInEachLane(server, options, { isRefreshable: true })
  const newest = signIns.map(({ tokens }) => tokens.refresh_token)
  return async (connection, lane) => {
    const issued = await refresh(connection, server.site, APP, newest[lane])
    newest[lane] = issued.tokens.refresh_token
    return issued
  }
}

export async function authorizing(server, options) {
  const signIns = await signInEachLane(server, options)
  return (connection, lane) => codeFlowInSession(connection, server.site, APP, signIns[lane].cookie)
}

/** For the scenarios that compare two set-ups at everything. */
export const EVERY_WORK = {
  'client credentials': issuing,
  introspection: introspecting,
  refresh: refreshing,
  'code flow': authorizing,
}
