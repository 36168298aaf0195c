import { gather } from '../load/lanes.js'
import { clientCredentials, codeFlowInSession, refresh } from '../load/requests.js'
import { introspecting as introspectingFrom } from '../load/work.js'
import { grantorSite } from '../servers/grantor.js'
import { clientOf, partiesOfGrant, refreshTokenOf, serverIdOf, sessionTokenOf } from './members.js'

// The usual works, each request for a random client, server, user or token of a population.

const randomBelow = (count) => Math.floor(Math.random() * count)
const anyOf = (items) => items[randomBelow(items.length)]

/** Adds the population to a running server, and has it use every client and key once. */
export async function withPopulation(server, sizes) {
  const [port] = server.ports
  const clients = Array.from({ length: sizes.clients }, (_, number) => clientOf(number))
  const sites = Array.from({ length: sizes.servers }, (_, number) =>
    grantorSite(port, serverIdOf(number)),
  )
  await makeKeys(sites)
  let turn = 0
  await gather(server, { total: clients.length, connections: 4 }, (connection) => {
    const number = turn++
    return clientCredentials(connection, sites[number % sites.length], clients[number])
  })
  return { ...server, sizes, clients, sites, successors: new Map() }
}

/** Otherwise the server would make each next key in the background, while the rounds are timed. */
async function makeKeys(sites) {
  for (const { keysUrl } of sites) {
    const response = await fetch(keysUrl)
    if (!response.ok) throw new Error(`${keysUrl} answered ${response.status}.`)
    await response.body.cancel()
  }
}

async function issuing({ sites, clients }) {
  return (connection) => clientCredentials(connection, anyOf(sites), anyOf(clients))
}

async function refreshing({ sizes, sites, clients, successors }, { connections }) {
  return async (connection, lane) => {
    // Each connection has its own share of the grants, so that no two spend the same token.
    const number = randomBelow(Math.floor(sizes.users / connections)) * connections + lane
    const { clientNumber, serverNumber } = partiesOfGrant(number, sizes)
    const token = successors.get(number) ?? refreshTokenOf(number)
    const issued = await refresh(connection, sites[serverNumber], clients[clientNumber], token)
    successors.set(number, issued.tokens.refresh_token)
    return issued
  }
}

/** Of users' tokens, since those lead into the big tables. */
function introspecting(server, options) {
  return introspectingFrom(server, options, refreshing)
}

async function authorizing({ ports, sizes, sites, clients }) {
  return (connection) => {
    const cookie = `grantor-${ports[0]}-sid=${sessionTokenOf(randomBelow(sizes.sessions))}`
    return codeFlowInSession(connection, anyOf(sites), anyOf(clients), cookie)
  }
}

export const POPULATION_WORK = {
  'client credentials': issuing,
  introspection: introspecting,
  refresh: refreshing,
  'code flow': authorizing,
}
