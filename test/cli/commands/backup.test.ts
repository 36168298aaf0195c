import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { decodeJwt } from 'jose'
import { describe, expect, onTestFinished, test } from 'vitest'
import { quietLogger } from '../../../src/logging/quiet-logger.ts'
import { Database } from '../../../src/store/database.ts'
import { outcome } from '../../support/back-channel.ts'
import { run, workingFolder } from '../../support/command.ts'
import { runHere } from '../../support/command-here.ts'
import { dumpTables } from '../../support/dump.ts'
import { example, WEB_APP } from '../../support/example.ts'
import { expectToWork, fixtureDatabase, GENERATIONS } from '../../support/fixture-databases.ts'
import { startGrantor } from '../../support/grantor.ts'
import { startProxy } from '../../support/provider-proxy.ts'
import { createStorage, engine, MASTER_SECRET } from '../../support/storage.ts'
import { UserAgent } from '../../support/user-agent.ts'
import { apiOf, serviceToken, startVerifier, outcome as verdict } from '../../support/verifier.ts'

const NEXT_SECRET = 'the-next-master-secret-for-tests-0123456789'

const sqliteIn = (data) => ({ kind: 'sqlite', file: join(data, 'grantor.db') })

/** A running server on SQLite, with a browser that is signed in and an app that has tokens. */
async function inUse(options = {}) {
  const data = workingFolder()
  const grantor = await startGrantor(example(), { location: sqliteIn(data), ...options })
  const browser = new UserAgent()
  const tokens = await grantor.at().tokens({ browser, scope: 'openid offline_access' })

  /** What is left of both at a server that is started on `location`. */
  async function leftAt(location) {
    const later = await startGrantor({}, { location, url: grantor.url, configure: async () => {} })
    const silent = await later.at().authorize({ browser, prompt: 'none' })
    const refreshed = await later.at().refresh(WEB_APP, tokens.refresh_token)
    return { session: silent.params.error ?? 'live', refresh: outcome(refreshed), later }
  }
  return { data, tokens, leftAt }
}

async function backedUp() {
  const used = await inUse()
  const file = join(workingFolder(), 'backups', 'monday.db')
  expect(await runHere(['backup', file, '--data', used.data])).toMatchObject({ code: 0 })
  return { ...used, file }
}

describe.runIf(engine() === 'sqlite')('backup and restore', () => {
  test('a backup of a running server restores its sessions and refresh tokens', async () => {
    const { file, leftAt } = await backedUp()
    expect(readdirSync(join(file, '..'))).toEqual(['monday.db'])
    expect(statSync(file).mode & 0o77).toBe(0)

    const data = join(workingFolder(), 'new')
    expect((await runHere(['restore', file, '--data', data])).stdout).toContain('works again')
    const { later, ...left } = await leftAt(sqliteIn(data))
    expect(left).toEqual({ session: 'live', refresh: '200' })
    expect(await later.events({ type: 'system.backup.restore' })).toHaveLength(1)
  })

  test('--sign-out ends them, also for an API that follows the feed', async () => {
    const { file, tokens, leftAt } = await backedUp()
    const data = workingFolder()
    await runHere(['restore', file, '--data', data, '--sign-out'])
    const left = await leftAt(sqliteIn(data))
    expect(left).toMatchObject({ session: 'login_required', refresh: '400 invalid_grant' })

    const { later } = left
    const { iss: issuer } = decodeJwt(tokens.access_token)
    const proxy = await startProxy(later.url)
    const api = apiOf(later, { mode: 'live', issuer, internalUrl: proxy.url })
    const { verifier } = await startVerifier(api)
    await verifier.verify(await serviceToken(later))
    // One poll is sent only after the last was taken in.
    await proxy.arrival('revocations').then(() => proxy.arrival('revocations'))
    expect(await verdict(verifier.verify(tokens.access_token))).toBe('inactive')
  })

  test('a backup from after a rotation opens as a server would, with the next secret', async () => {
    const { data } = await inUse({ readSecrets: async () => [MASTER_SECRET, NEXT_SECRET] })
    const env = { GRANTOR_NEXT_SECRET: NEXT_SECRET }
    await runHere(['secret', 'rotate', '--yes', '--data', data], { env })
    const file = join(workingFolder(), 'rotated.db')
    await runHere(['backup', file, '--data', data])
    const restore = (env, files) =>
      runHere(['restore', file, '--data', workingFolder(files)], { env })

    expect((await restore({})).stderr).toContain('not the one this database was given at')
    expect(await restore({ GRANTOR_SECRET: NEXT_SECRET })).toMatchObject({ code: 0 })
    expect(await restore(env)).toMatchObject({ code: 0 })
    const files = { 'master-secret': MASTER_SECRET, 'master-secret.next': NEXT_SECRET }
    expect(await restore({ GRANTOR_SECRET: undefined }, files)).toMatchObject({ code: 0 })
  })

  test('what cannot be done is refused, and leaves nothing behind', async () => {
    const { file, data } = await backedUp()
    const whole = readFileSync(file)
    const bad = workingFolder({
      'text.db': 'This is not a database, though it is long enough for one to begin.'.repeat(9),
      'empty.db': '',
      'cut.db': whole.subarray(0, whole.length / 2),
      'damaged.db': Buffer.from(whole).fill(7, whole.length - 8192),
    })
    const target = workingFolder()
    const restore = (from, env) => runHere(['restore', from, '--data', target], { env })
    const refusals = [
      [await runHere(['backup', file, '--data', data]), 'monday.db exists'],
      [await runHere(['backup', join(target, 'b'), '--data', target]), 'There is no database'],
      [await runHere(['backup', 'b', '--database-url', 'postgres://db/x']), 'pg_dump'],
      [await runHere(['restore', file, '--data', data]), 'exists. Move it away'],
      [await restore(join(bad, 'none.db')), 'There is no file'],
      [await restore(join(bad, 'text.db')), /text\.db.* not a database/],
      [await restore(join(bad, 'empty.db')), 'empty.db holds no Grantor data'],
      [await restore(join(bad, 'cut.db')), /cut\.db.*(malformed|damaged)/],
      [await restore(join(bad, 'damaged.db')), /damaged\.db.*(malformed|damaged)/],
      [await restore(file, { GRANTOR_SECRET: 'x'.repeat(32) }), 'master secret is not the one'],
      [await restore(file, { GRANTOR_SECRET: undefined }), 'master secret is missing'],
    ]
    for (const [{ code, stderr }, message] of refusals) {
      expect(stderr).toMatch(message)
      expect(code).toBe(1)
    }
    expect(readdirSync(target)).toEqual([])
    expect(readFileSync(file).equals(whole)).toBe(true)
  })
})

describe.runIf(engine() === 'postgres')('move', () => {
  async function dumpOf(location) {
    const database = await Database.open(location, quietLogger)
    return dumpTables(database.queries).finally(() => database.close())
  }

  test('brings every row to PostgreSQL once the server has stopped, and only once', async () => {
    const postgres = await createStorage()
    onTestFinished(postgres.remove)
    const { data: running, file, leftAt } = await backedUp()
    const move = (data) => run(['move', '--data', data, ...postgres.flags])
    expect((await move(running)).stderr).toContain('in use. Stop the server first')

    const stopped = workingFolder()
    await runHere(['restore', file, '--data', stopped])
    expect((await move(stopped)).stdout).toMatch(/^Moved \d+ rows/)
    expect((await move(stopped)).stderr).toContain('holds an installation')
    expect(await dumpOf(postgres.location)).toEqual(await dumpOf(sqliteIn(stopped)))

    const { later, ...left } = await leftAt(postgres.location)
    expect(left).toEqual({ session: 'live', refresh: '200' })
    expect((await later.events()).at(-1).eventType).toMatch(/token\.grant/)
  })

  test.each(GENERATIONS)('brings every table of a restored backup of %s', async (generation) => {
    const postgres = await createStorage()
    onTestFinished(postgres.remove)
    const { file, held } = fixtureDatabase(generation, 'sqlite')
    const data = workingFolder()
    await runHere(['restore', file, '--data', data], { env: { GRANTOR_SECRET: held.masterSecret } })
    expect((await run(['move', '--data', data, ...postgres.flags])).stdout).toMatch(/^Moved/)
    expect(await dumpOf(postgres.location)).toEqual(await dumpOf(sqliteIn(data)))
    await expectToWork(postgres, held)
  })
})
