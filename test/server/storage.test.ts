import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { launchServer, workingFolder } from '../support/command.ts'
import { refusalOf } from '../support/command-refusal.ts'
import { freePort } from '../support/ports.ts'

const SERVE = ['serve', '--port', '0']
const NO_SECRET = { GRANTOR_SECRET: undefined }

const closedPort = `127.0.0.1:${await freePort()}`
const UNREACHABLE = `postgres://me:hunter2@${closedPort}/grantor`

test('a master secret is made once, beside the database, and all is for the owner only', async () => {
  const options = { cwd: workingFolder(), env: NO_SECRET }
  const folder = join(options.cwd, 'grantor-data')
  const modeOf = (name) => statSync(join(folder, name)).mode & 0o777
  const together = await Promise.all([launchServer(SERVE, options), launchServer(SERVE, options)])

  expect(modeOf('.')).toBe(0o700)
  expect(Object.fromEntries(readdirSync(folder).map((name) => [name, modeOf(name)]))).toEqual({
    'grantor.db': 0o600,
    'grantor.db-shm': 0o600,
    'grantor.db-wal': 0o600,
    'master-secret': 0o600,
  })
  const secret = readFileSync(join(folder, 'master-secret'), 'utf8').trim()
  for (const serve of together) {
    await serve.stop()
    expect(serve.stdout).not.toContain(secret)
  }

  rmSync(join(folder, 'master-secret'))
  expect(await refusalOf(SERVE, options)).toContain('master secret is missing')
  await launchServer(SERVE, { ...options, env: { GRANTOR_SECRET: secret } })
  expect(readdirSync(folder)).not.toContain('master-secret')
})

test.each([
  ['a short secret', [], { GRANTOR_SECRET: 'hunter2'.padEnd(31, 'x') }, '32 characters or more'],
  ['PostgreSQL without a secret', ['--database-url', UNREACHABLE], NO_SECRET, 'GRANTOR_SECRET'],
  ['an unreachable database', ['--database-url', UNREACHABLE], {}, `${closedPort}/grantor: `],
  [
    'a URL of another database',
    ['--database-url', 'mysql://me:hunter2@localhost'],
    {},
    'postgres://',
  ],
  ['a URL given to --data', ['--data', UNREACHABLE], {}, 'use --database-url'],
  [
    'a slash in the password',
    ['--database-url', `postgres://${closedPort}/hunter2@localhost/grantor`],
    {},
    'Percent-encode the password',
  ],
  ['a file in place of the folder', ['--data', 'grantor.db'], {}, 'Cannot use the data folder'],
  ['a file that is no database', ['--data', '.'], {}, 'file is not a database'],
])('%s stops the start with one line that holds no secret', async (_name, flags, env, message) => {
  const cwd = workingFolder({ 'grantor.db': 'Some other text. '.repeat(100) })
  const line = await refusalOf([...SERVE, ...flags], { cwd, env })
  expect(line).toContain(message)
  expect(line).not.toContain('hunter2')
})
