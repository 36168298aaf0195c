import { chmodSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { startProcess } from './command.ts'
import { freePort } from './ports.ts'
import { unprivilegedUser } from './postgres-cluster.ts'
import { pgbouncerPath } from './programs.ts'
import { temporaryFolder } from './storage.ts'

/** In transaction mode at its harshest: few connections, taken in turns, and wiped after each use. */
export async function startPgBouncer(databaseUrl) {
  const url = new URL(databaseUrl)
  const port = await freePort()
  const folder = temporaryFolder()
  const settings = `[databases]
* = host=${url.hostname} port=${url.port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users.txt
pool_mode = transaction
default_pool_size = 5
server_round_robin = 1
server_reset_query_always = 1
`
  chmodSync(folder.path, 0o755)
  writeFileSync(join(folder.path, 'pgbouncer.ini'), settings)
  writeFileSync(join(folder.path, 'users.txt'), `"${url.username}" "${url.password}"\n`)

  const options = { cwd: folder.path, ...unprivilegedUser() }
  const bouncer = startProcess(pgbouncerPath, ['pgbouncer.ini'], options)
  while (!bouncer.stderr.includes('process up')) {
    const ended = await Promise.race([bouncer.ended.then(() => true), sleep(20)])
    if (ended) throw new Error(`PgBouncer did not start: ${bouncer.stderr}`)
  }
  url.port = port
  return { url: url.href, remove: () => bouncer.stop('SIGKILL').then(folder.remove) }
}
