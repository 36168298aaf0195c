import { once } from 'node:events'
import { chmodSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { dirname, join } from 'node:path'
import { sql } from 'kysely'
import { afterEach, expect, onTestFinished, test } from 'vitest'
import { localTls } from '../../../src/cli/tls/local-tls.ts'
import { workingFolder } from '../../support/command.ts'
import { runHere } from '../../support/command-here.ts'
import { ADA, example, SERVICE } from '../../support/example.ts'
import { startGrantor, useGrantor } from '../../support/grantor.ts'
import { freePort } from '../../support/ports.ts'
import { engine, MASTER_SECRET } from '../../support/storage.ts'

const grantor = useGrantor({
  passwordReset: { enabled: false },
  users: [{ ...ADA, admin: true, totpSecret: 'JBSWY3DPEHPK3PXP' }],
  clients: [SERVICE],
})
afterEach(() => {
  process.exitCode = undefined
})

/** The tests' PostgreSQL does not sync, and a machine's disk is as full as it is. */
const OF_THIS_MACHINE = /has (fsync|synchronous_commit) off|MB free/

/** All that is amiss, a line each. */
async function complaints(flags, env = {}) {
  const { stdout } = await runHere(['doctor', '--json', ...flags], { env })
  return JSON.parse(stdout)
    .filter(({ level, message }) => level !== 'ok' && !OF_THIS_MACHINE.test(message))
    .map(({ level, message, fix = '' }) => `${level}: ${message} ${fix}`)
}

const like = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern))

test('a sound installation has nothing to fix', async () => {
  const flags = [...grantor.storage.flags, '--url', grantor.url]
  expect(await complaints(flags)).toEqual([])
  const { stdout } = await runHere(['doctor', ...flags])
  expect(stdout).toContain(`ok       ${grantor.url} is ready.`)
})

test('it says what needs attention in the data, and how to mend it', async () => {
  const { storage } = await startGrantor(
    example((config) => {
      config.authorizationServers = [{ id: 'default', policies: [] }]
      config.clients = [SERVICE]
    }),
  )
  expect(await complaints(storage.flags)).toEqual(
    like(/warning: Nobody can open .*grantor admin add/, /delivery\.email/, /No policy admits/),
  )
})

test('one problem hides no other, and makes the exit code 1', async () => {
  const folder = workingFolder({ 'grantor.yaml': 'user: []' })
  const url = `https://localhost:${await freePort()}`
  const flags = [...grantor.storage.flags, '--config', join(folder, 'grantor.yaml'), '--url', url]
  expect(await complaints(flags, { GRANTOR_SECRET: 'x'.repeat(32) })).toEqual(
    like(
      /problem: .*Did you mean "users"/,
      /warning: Without --trusted-proxies/,
      /problem: The master secret is not the one/,
      /problem: Cannot reach/,
    ),
  )
  expect(process.exitCode).toBe(1)
})

test('it notices a server with another issuer, on another database', async () => {
  const other = await startGrantor({}, { url: 'https://id.example' })
  expect(await complaints([...grantor.storage.flags, '--url', other.url])).toEqual(
    like(/Its issuer is "https:\/\/id.example"/, /another database/),
  )
})

test('it notices a proxy that passes nothing on, and a clock that is off', async () => {
  const date = new Date(Date.now() - 3_600_000).toUTCString()
  const proxy = createServer((_, response) => response.writeHead(502, { date }).end())
  await once(proxy.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => proxy.close().closeAllConnections())
  const url = `http://127.0.0.1:${proxy.address().port}`
  expect(await complaints([...grantor.storage.flags, '--url', url])).toEqual(
    like(/readyz answers 502/, /clocks .* 36\d\d s apart/, /no discovery/),
  )
})

test('it reads the certificate', async () => {
  const tlsDir = workingFolder()
  await localTls({ tlsDir })
  const withKey = (name) => [
    '--tls-cert',
    join(tlsDir, 'server.pem'),
    '--tls-key',
    join(tlsDir, name),
  ]
  expect(await complaints([...grantor.storage.flags, ...withKey('server.pem')])).toEqual([])
  expect(await complaints([...grantor.storage.flags, ...withKey('authority-key.pem')])).toEqual(
    like(/is not the key/),
  )
})

test.runIf(engine() === 'sqlite')('it notices a file that all can read, or none', async () => {
  chmodSync(grantor.storage.location.file, 0o644)
  onTestFinished(() => chmodSync(grantor.storage.location.file, 0o600))
  expect(await complaints(grantor.storage.flags)).toEqual(like(/problem: Every user .*chmod 600/))
  expect(await complaints(['--data', workingFolder()])).toEqual(like(/There is no database/))
})

test.runIf(engine() === 'sqlite')('it notices a master secret that all can read', async () => {
  const data = dirname(grantor.storage.location.file)
  const writeSecret = (name, secret, mode) => {
    writeFileSync(join(data, name), secret)
    chmodSync(join(data, name), mode)
  }
  const found = () => complaints(['--data', data], { GRANTOR_SECRET: undefined })
  writeSecret('master-secret', MASTER_SECRET, 0o600)
  expect(await found()).toEqual([])
  writeSecret('master-secret', MASTER_SECRET, 0o604)
  expect(await found()).toEqual(like(/problem: Every user .*chmod 600 .*master-secret$/))

  // As a rotation leaves them that is cut off before it renames the file.
  writeSecret('master-secret', 'x'.repeat(32), 0o600)
  writeSecret('master-secret.next', MASTER_SECRET, 0o604)
  expect(await found()).toEqual(
    like(/chmod 600 .*master-secret.next$/, /warning: .*no longer opens.*grantor secret rotate/),
  )
})

test('it notices that only the next secret opens the database', async () => {
  const env = { GRANTOR_SECRET: 'x'.repeat(32), GRANTOR_NEXT_SECRET: MASTER_SECRET }
  expect(await complaints(grantor.storage.flags, env)).toEqual(
    like(/warning: GRANTOR_SECRET no longer opens.*Move the value of GRANTOR_NEXT_SECRET/),
  )
})

test.runIf(engine() === 'postgres')('it notices settings that lose or refuse writes', async () => {
  const { storage, queries } = await startGrantor({})
  const name = sql.id(new URL(storage.location.url).pathname.slice(1))
  await sql`alter database ${name} set synchronous_commit = off`.execute(queries)
  const readOnly = `${storage.location.url}?options=-c%20default_transaction_read_only%3Don`
  const { stdout } = await runHere(['doctor', '--database-url', readOnly])
  expect(stdout).toContain('problem  PostgreSQL has synchronous_commit off')
  expect(stdout).toContain('problem  The database is read-only')
})
