import { execFileSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { freePort, launch } from './launch.js'

const DEBIAN = '/usr/lib/postgresql'
const STARTING_UP = '57P03'

function findPrograms() {
  const { POSTGRES_BIN, PATH } = process.env
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort().reverse() : []
  const usual = [...PATH.split(delimiter), ...versions.map((name) => join(DEBIAN, name, 'bin'))]
  const folders = POSTGRES_BIN ? [POSTGRES_BIN] : usual
  const found = folders.find((folder) => existsSync(join(folder, 'initdb')))
  if (found) return found
  throw new Error('Install PostgreSQL, or set POSTGRES_BIN to the folder that holds initdb.')
}

/** PostgreSQL refuses to run as root. */
function unprivilegedUser() {
  if (process.getuid() !== 0) return undefined
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody']))
  return { uid: id('-u'), gid: id('-g') }
}

async function connectOnceReady(url) {
  for (let tries = 1; ; tries += 1) {
    const client = new pg.Client(url)
    try {
      await client.connect()
      return client
    } catch (error) {
      if (error.code !== STARTING_UP || tries === 300) throw error
      await sleep(100)
    }
  }
}

/** A throwaway cluster with PostgreSQL's defaults, so with fsync. Gives a URL for each database. */
export async function startPostgres(stage, databases) {
  const programs = findPrograms()
  const user = unprivilegedUser()
  // On disk, and in reach of a user who may not enter the checkout.
  const cwd = mkdtempSync('/var/tmp/grantor-bench-')
  stage.defer(() => rmSync(cwd, { recursive: true, force: true }))
  if (user) chownSync(cwd, user.uid, user.gid)

  const password = randomBytes(16).toString('hex')
  writeFileSync(join(cwd, 'password'), password)
  const access = ['-U', 'grantor', '--auth=scram-sha-256', '--pwfile=password']
  const layout = ['-D', 'data', '--encoding=UTF8', '--locale=C', '--no-sync']
  execFileSync(join(programs, 'initdb'), [...layout, ...access], { cwd, ...user })

  const port = await freePort()
  const args = ['-D', 'data', '-h', '127.0.0.1', '-p', port, '-k', '']
  await launch(stage, { program: join(programs, 'postgres'), args, port, cwd, ...user })

  const url = `postgres://grantor:${password}@127.0.0.1:${port}`
  const client = await connectOnceReady(`${url}/postgres`)
  for (const name of databases) await client.query(`create database ${name}`)
  await client.end()
  return databases.map((name) => `${url}/${name}`)
}
