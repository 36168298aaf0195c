import { SERVICE } from '../cast.js'
import { withConnection } from './connection.js'
import { clientCredentials } from './requests.js'
import { TokenCheck } from './token-check.js'
import { residentMegabytes } from './usage.js'

/** The time from a server's launch to its first token. It stops the server. */
export async function timeToFirstToken({ ports, pids, site, launchedAt, stop }) {
  const issued = await withConnection(ports[0], (connection) =>
    clientCredentials(connection, site, SERVICE),
  )
  const figures = { time: performance.now() - launchedAt, memory: residentMegabytes(pids) }
  const check = new TokenCheck()
  check.add(issued)
  await check.verifySample()
  await stop()
  return figures
}
