import { createHash } from 'node:crypto'
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { finishSecretRotation, switchMasterSecret } from '../../src/provisioning/master-secret.ts'
import { Vault } from '../../src/secrets/vault.ts'
import { authn } from '../support/authn.ts'
import { machineToken, OFFLINE, smallExample } from '../support/cluster-example.ts'
import { workingFolder } from '../support/command.ts'
import { runHere } from '../support/command-here.ts'
import { decide, startDevice, TV } from '../support/device.ts'
import { dumpTables } from '../support/dump.ts'
import { CLEO, SPA } from '../support/example.ts'
import { isCodePage, totpCode } from '../support/factors.ts'
import { startGrantor } from '../support/grantor.ts'
import { pkce } from '../support/issuer.ts'
import { MASTER_SECRET } from '../support/storage.ts'
import { send, UserAgent } from '../support/user-agent.ts'
import { addUser, OLD_PASSWORD } from '../support/users.ts'

const NEXT = 'the-next-master-secret-for-tests-0123456789'
const AUTHOR = { actor: { type: 'SystemPrincipal', id: 'test' }, origin: { requestId: 'test' } }
const UNUSED = 'http://127.0.0.1/never-called'

/** With something in every table that has a sealed column. */
const config = smallExample({
  users: [CLEO],
  clients: [TV],
  hooks: [{ name: 'Unused', url: UNUSED }],
  trustedOrigins: [{ name: 'Unused', origin: 'http://localhost:5173', allow: ['cors'] }],
  trustedIssuers: [
    {
      name: 'Unused',
      issuer: UNUSED,
      allow: [{ client: 'weather-service', claims: { sub: 'x' } }],
    },
  ],
  identityProviders: [
    {
      name: 'Unused',
      type: 'google',
      logins: ['*@example.org'],
      clientId: 'id',
      clientSecret: 'secret',
    },
  ],
  delivery: { gateway: { url: UNUSED, secret: NEXT.toUpperCase(), channels: ['sms'] } },
})

const withBoth = { readSecrets: async () => [MASTER_SECRET, NEXT] }

const rotate = (flags, env = { GRANTOR_NEXT_SECRET: NEXT }) =>
  runHere(['secret', 'rotate', '--yes', ...flags], { env })

const beside = ({ storage }, secret) =>
  startGrantor(config, { location: storage.location, secret, configure: async () => {} })

function addImportedUser(grantor) {
  const value = createHash('sha256').update(OLD_PASSWORD).digest('base64')
  const hash = { scheme: 'digest', digest: 'sha256', salt: '', isSaltFirst: true, value }
  return addUser(grantor, { kind: 'imported', hash })
}

/** Each with its table and column, found by the names in the schema. */
async function sealedValues({ queries }) {
  return Object.entries(await dumpTables(queries)).flatMap(([table, rows]) =>
    rows
      .flatMap((row) => Object.entries(row))
      .filter(
        ([name, value]) => value && /^sealed_|^password_hash imported:/.test(`${name} ${value}`),
      )
      .map(([name, value]) => ({ place: `${table}.${name}`, value })),
  )
}

test('all is sealed anew while a server runs, and works with the new secret alone', async () => {
  const grantor = await startGrantor(config, withBoth)
  const imported = await addImportedUser(grantor)
  const spent = await grantor.at().tokens({ client: SPA, scope: OFFLINE })
  const live = (await grantor.at().refresh(SPA, spent.refresh_token)).body
  const device = await startDevice(grantor.at())
  const browser = new UserAgent()
  const codePage = await browser.signIn(
    await browser.open(grantor.at().authorizeUrl(SPA, pkce().parameters)),
    CLEO,
  )
  const old = new Vault(MASTER_SECRET, grantor.server.services.random)
  const legacy = { sealed_secret: old.seal('client-secret', 'tv', 'unused'), sealed_secrets: null }
  await grantor.queries.updateTable('clients').set(legacy).where('id', '=', 'tv').execute()
  const before = await sealedValues(grantor)

  const { stdout } = await rotate(grantor.storage.flags)

  expect(stdout).toMatch(`Sealed ${before.length} records anew. Now move the value`)
  const after = new Set((await sealedValues(grantor)).map(({ value }) => value))
  expect(before.filter(({ value }) => after.has(value))).toEqual([])
  const columns = (await grantor.queries.introspection.getTables()).flatMap((table) =>
    table.columns.map(({ name }) => `${table.name}.${name}`),
  )
  expect(new Set(before.map(({ place }) => place))).toEqual(
    new Set([...columns.filter((name) => name.includes('.sealed_')), 'users.password_hash']),
  )

  const retried = await grantor.at().refresh(SPA, spent.refresh_token)
  expect(retried.body.refresh_token).toBe(live.refresh_token)
  expect(isCodePage(codePage)).toBe(true)
  const done = await browser.submit(codePage, { code: totpCode(grantor, CLEO.totpSecret) })
  expect(done.headers.get('location')).toContain('code=')
  await decide(new UserAgent(), device, 'allow')
  grantor.advance('10s')
  expect((await device.poll()).status).toBe(200)

  grantor.advance('3h')
  await finishSecretRotation(grantor.server.services)
  expect((await dumpTables(grantor.queries)).installation[0].former_secret).toBe(null)
  const restarted = await beside(grantor, NEXT)
  expect((await machineToken(restarted)).status).toBe(200)
  const signIn = await authn(restarted, { login: imported.login, password: OLD_PASSWORD })
  expect(signIn.body.status).toBe('SUCCESS')
  expect((await restarted.at().refresh(SPA, live.refresh_token)).status).toBe(200)
  await expect(beside(grantor, MASTER_SECRET)).rejects.toThrow(
    'not the one this database was given',
  )

  const events = (await grantor.events()).filter(({ eventType }) => eventType.includes('.secret.'))
  expect(events.map(({ eventType }) => eventType)).toEqual([
    'system.secret.rotate',
    'system.secret.forget_former',
  ])
  const everything = JSON.stringify([await dumpTables(grantor.queries), stdout])
  expect([everything.includes(NEXT), everything.includes(MASTER_SECRET)]).toEqual([false, false])
})

test('a rotation that is cut off after its first step loses nothing, and servers finish it', async () => {
  const grantor = await startGrantor(config, withBoth)
  await machineToken(grantor)
  const before = await sealedValues(grantor)
  await switchMasterSecret(grantor.server.services, AUTHOR, NEXT)

  const restarted = await beside(grantor, NEXT)
  expect((await machineToken(restarted)).status).toBe(200)
  restarted.advance('1h50m')
  await finishSecretRotation(restarted.server.services)
  expect(await sealedValues(grantor)).toEqual(before)

  restarted.advance('10m')
  await finishSecretRotation(restarted.server.services)
  const after = new Set((await sealedValues(grantor)).map(({ value }) => value))
  expect(before.filter(({ value }) => after.has(value))).toEqual([])
  expect((await machineToken(restarted)).status).toBe(200)
})

test('a server without the new secret refuses all work, and says why', async () => {
  const grantor = await startGrantor(config, withBoth)
  const behind = await beside(grantor, MASTER_SECRET)
  expect((await machineToken(behind)).status).toBe(200)
  await switchMasterSecret(grantor.server.services, AUTHOR, NEXT)

  await expect.poll(() => behind.faults.length).toBe(1)
  const refused = await machineToken(behind)
  expect(refused.status).toBe(503)
  expect(behind.logOf(refused).fix).toContain('the new one as GRANTOR_SECRET')
  expect((await send(`${behind.url}/readyz`)).status).toBe(503)
  expect(behind.faults.pop().cause.message).toContain('not the one this database was given')
})

describe('the command', () => {
  test('changes nothing without a sound next secret, the present one, or a yes', async () => {
    const grantor = await startGrantor(config)
    const { flags } = grantor.storage
    const complaint = async (env) => (await rotate(flags, env)).stderr
    expect(await complaint({})).toContain('the new secret as GRANTOR_NEXT_SECRET')
    expect(await complaint({ GRANTOR_NEXT_SECRET: 'short' })).toContain('32 characters')
    expect(await complaint({ GRANTOR_NEXT_SECRET: MASTER_SECRET })).toContain('same as the old')
    const wrong = { GRANTOR_SECRET: NEXT.toUpperCase(), GRANTOR_NEXT_SECRET: NEXT }
    expect(await complaint(wrong)).toContain('not the one this database was created with')
    const env = { GRANTOR_NEXT_SECRET: NEXT }
    expect((await runHere(['secret', 'rotate', ...flags], { env })).stderr).toContain('Add --yes')
    expect((await dumpTables(grantor.queries)).installation[0].secret_rotated_at).toBe(null)
  })

  test("replaces a data folder's file, with the secret that an interrupted run left", async () => {
    const folder = workingFolder()
    const env = { GRANTOR_SECRET: undefined }
    const grantor = (line) =>
      runHere([...line.split(' '), '--data', folder], { env, input: 'plum tractor violin mist' })
    await grantor('admin add root@example.com')
    await grantor('clients add Job --type service')
    const file = join(folder, 'master-secret')
    writeFileSync(`${file}.next`, `${NEXT}\n`, { mode: 0o600 })

    const { stdout } = await grantor('secret rotate --yes --json')

    expect(JSON.parse(stdout)).toEqual({ resealed: 1, secretFile: file })
    expect(readFileSync(file, 'utf8').trim()).toBe(NEXT)
    expect(statSync(file).mode & 0o777).toBe(0o600)
    expect(readdirSync(folder)).not.toContain('master-secret.next')
    expect((await grantor('clients secrets Job')).code).toBe(0)
  })
})
