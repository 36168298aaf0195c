import { join } from 'node:path'
import { DatabaseSync } from '@photostructure/sqlite'
import { withConnection } from '../load/connection.js'
import { timeToFirstToken } from '../load/first-token.js'
import { signIn } from '../load/sign-in.js'
import { APP_SETTINGS, benchConfig, startGrantor } from '../servers/grantor.js'
import { copySignIn } from './copies.js'
import { clientOf, serverIdOf } from './members.js'

/** A config file may have 2 MB. */
const CLIENTS_IN_A_FILE = 5000
const GRANT_TYPES = ['client_credentials', 'authorization_code', 'refresh_token']

const times = (length, make) => Array.from({ length }, (_, number) => make(number))

function withDatabase(data, use) {
  const database = new DatabaseSync(join(data, 'grantor.db'))
  try {
    use(database)
  } finally {
    database.close()
  }
}

/** Secrets are sealed for their own row, so the server itself has to write clients. */
async function addByConfig(stage, data, { clients, servers }) {
  const config = benchConfig()
  const usual = config.authorizationServers.find(({ id }) => id === 'default')
  config.clients.push(
    ...clients.map(({ id, secret }) => ({ id, secret, ...APP_SETTINGS, grantTypes: GRANT_TYPES })),
  )
  config.authorizationServers.push(...servers.map((id) => ({ ...usual, id })))
  // It listens before it has applied the file, and answers only afterwards.
  await startGrantor(stage, { data, config }).then(timeToFirstToken)

  // As if the API had made them, so that they stay when the next file leaves them out.
  withDatabase(data, (database) => {
    database.exec(`update clients set managed_by = 'api' where id like 'client-%';
      update authorization_servers set managed_by = 'api' where id like 'server-%'`)
  })
}

/** Returns a data folder that holds a population of these sizes. */
export async function buildPopulation(stage, sizes) {
  const data = stage.newFolder()
  const clients = times(sizes.clients, clientOf)
  const servers = times(sizes.servers, serverIdOf)
  while (clients.length > 0) {
    const batch = { clients: clients.splice(0, CLIENTS_IN_A_FILE), servers: servers.splice(0) }
    await addByConfig(stage, data, batch)
  }

  const { ports, site, stop } = await startGrantor(stage, { data })
  await withConnection(ports[0], (connection) => signIn(connection, site, { isRefreshable: true }))
  await stop()
  withDatabase(data, (database) => copySignIn(database, sizes))
  return data
}
