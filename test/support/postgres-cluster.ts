import { execFileSync } from 'node:child_process'
import { chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { sql } from 'kysely'
import { quietLogger } from '../../src/logging/quiet-logger.ts'
import { Database } from '../../src/store/database.ts'
import { migrate } from '../../src/store/migrate.ts'
import { freePort } from './ports.ts'
import { postgresFolder } from './programs.ts'

const PASSWORD = 'throwaway-cluster-password'
const THROWAWAY = '-c fsync=off -c full_page_writes=off -c autovacuum=off -c jit=off'

// PostgreSQL refuses to run as root.
function unprivilegedUser() {
  if (process.getuid?.() !== 0) return undefined
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody']))
  return { uid: id('-u'), gid: id('-g') }
}

/** Copying a database is quicker than migrating one. */
async function makeTemplate(url) {
  const open = (name) => Database.open({ kind: 'postgres', url: `${url}/${name}` }, quietLogger)
  const cluster = await open('postgres')
  await sql`create database migrated`.execute(cluster.queries)
  await cluster.close()
  const template = await open('migrated')
  await migrate(template)
  await template.close()
}

/** Starts a cluster of this run's own on loopback, and returns the function that removes it. */
export default async function setup(project) {
  const folder = mkdtempSync(join(tmpdir(), 'grantor-postgres-'))
  const user = unprivilegedUser()
  if (user) chownSync(folder, user.uid, user.gid)
  const run = (program, ...args) =>
    execFileSync(join(postgresFolder, program), ['-D', 'data', ...args], { cwd: folder, ...user })

  writeFileSync(join(folder, 'password'), PASSWORD)
  const access = ['-U', 'grantor', '--auth=scram-sha-256', '--pwfile=password']
  run('initdb', ...access, '--encoding=UTF8', '--locale=C', '--no-sync')

  const port = await freePort()
  const settings = `-p ${port} -h 127.0.0.1 -c unix_socket_directories= ${THROWAWAY}`
  run('pg_ctl', 'start', '--wait', '--log=log', `--options=${settings}`)
  const url = `postgres://grantor:${PASSWORD}@127.0.0.1:${port}`
  await makeTemplate(url)
  project.provide('postgresUrl', url)

  return () => {
    run('pg_ctl', 'stop', '--wait', '--mode=immediate')
    rmSync(folder, { recursive: true, force: true })
  }
}
