import { execFileSync } from 'node:child_process'
import { chownSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { sql } from 'kysely'
import pg from 'pg'
import { quietLogger } from '../../src/logging/quiet-logger.ts'
import { Database } from '../../src/store/database.ts'
import { migrate } from '../../src/store/migrate.ts'
import { freePort } from './ports.ts'
import { postgresFolder } from './programs.ts'

const PASSWORD = 'throwaway-cluster-password'
const THROWAWAY = '-c fsync=off -c full_page_writes=off -c autovacuum=off -c jit=off'

// PostgreSQL refuses to run as root.
export function unprivilegedUser() {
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

/** A running cluster on loopback, which the caller must remove. */
export async function startPostgres() {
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
  const pidFile = join(folder, 'data', 'postmaster.pid')
  const cluster = {
    url: `postgres://grantor:${PASSWORD}@127.0.0.1:${port}`,
    pid: () => Number.parseInt(readFileSync(pidFile, 'utf8'), 10),
    start: () => run('pg_ctl', 'start', '--wait', '--log=log', `--options=${settings}`),
    /** As a crash does: the next start recovers from the write-ahead log. */
    stop: () => existsSync(pidFile) && run('pg_ctl', 'stop', '--wait', '--mode=immediate'),
    remove() {
      cluster.stop()
      rmSync(folder, { recursive: true, force: true })
    },
  }
  cluster.start()
  return cluster
}

/** Every write fails with PostgreSQL's error of this name, until the returned function is called. */
export async function refuseWrites(url, condition) {
  const client = new pg.Client(url)
  await client.on('error', () => {}).connect()
  await client.query(`create function refuse() returns trigger language plpgsql
    as 'begin raise exception using errcode = ''${condition}''; end'`)
  const { rows } = await client.query("select tablename from pg_tables where schemaname = 'public'")
  for (const { tablename } of rows) {
    await client.query(`create trigger refuse before insert or update or delete on ${tablename}
      execute function refuse()`)
  }
  return async () => {
    await client.query(`create or replace function refuse() returns trigger language plpgsql
      as 'begin return null; end'`)
    await client.end()
  }
}

/** Starts the cluster that this run's tests share, and returns the function that removes it. */
export default async function setup(project) {
  const { url, remove } = await startPostgres()
  await makeTemplate(url)
  project.provide('postgresUrl', url)
  return remove
}
