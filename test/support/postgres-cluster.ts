import { execFileSync } from 'node:child_process'
import { chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { freePort } from './ports.ts'
import { postgresFolder } from './programs.ts'

const PASSWORD = 'throwaway-cluster-password'

// PostgreSQL refuses to run as root.
function unprivilegedUser() {
  if (process.getuid?.() !== 0) return undefined
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody']))
  return { uid: id('-u'), gid: id('-g') }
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
  const settings = `-p ${port} -h 127.0.0.1 -c unix_socket_directories= -c fsync=off`
  run('pg_ctl', 'start', '--wait', '--log=log', `--options=${settings}`)
  project.provide('postgresUrl', `postgres://grantor:${PASSWORD}@127.0.0.1:${port}`)

  return () => {
    run('pg_ctl', 'stop', '--wait', '--mode=immediate')
    rmSync(folder, { recursive: true, force: true })
  }
}
