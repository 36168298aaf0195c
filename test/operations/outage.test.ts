import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { DatabaseSync } from '@photostructure/sqlite'
import { createLocalJWKSet, jwtVerify } from 'jose'
import { describe, expect, onTestFinished, test } from 'vitest'
import { authn } from '../support/authn.ts'
import { activity, outcome } from '../support/back-channel.ts'
import { prepareCluster, statusOf, timeOf } from '../support/cluster.ts'
import { createService, machineToken, OFFLINE, smallExample } from '../support/cluster-example.ts'
import { startDatabaseLink } from '../support/database-link.ts'
import { ADA, SPA, WEB_APP } from '../support/example.ts'
import { Api } from '../support/management.ts'
import { refuseWrites, startPostgres } from '../support/postgres-cluster.ts'
import { prlimitPath } from '../support/programs.ts'
import { engine } from '../support/storage.ts'
import { send, UserAgent } from '../support/user-agent.ts'

const APP = { ...SPA, id: 'app', refreshToken: { rotate: true, gracePeriod: '0s' } }
const config = smallExample({ clients: [APP] })
const UNAVAILABLE = '503 temporarily_unavailable'

const readiness = (node) => expect.poll(() => statusOf(node, '/readyz'))
const keysAt = async (node) => (await send(`${node.at().base}/keys`)).body

/** What people hold when a fault begins. */
async function beInUse(node) {
  const asked = { browser: new UserAgent(), client: APP, scope: OFFLINE }
  const live = await node.at().tokens(asked)
  const revoked = await node.at().tokens(asked)
  await node.at().post('revoke', APP, { token: revoked.refresh_token })
  return { live, revoked, code: (await node.at().authorize(asked)).fields }
}

async function eventsOf(node, { requestId }) {
  const events = await new Api(node).all('/logs?limit=1000&sortOrder=DESCENDING')
  return events.filter((event) => event.debugContext.debugData.requestId === requestId)
}

async function expectStillPublic(node, { live }) {
  const { issuer } = node.at()
  expect(await statusOf(node, '/healthz')).toBe(200)
  expect(await statusOf(node, `/.well-known/openid-configuration?client_id=${APP.id}`)).toBe(200)
  for (const name of ['openid-configuration', 'oauth-authorization-server']) {
    expect((await send(`${issuer}/.well-known/${name}`)).body.issuer).toMatch(/oauth2\/default$/)
  }
  await jwtVerify(live.access_token, createLocalJWKSet(await keysAt(node)))
}

async function expectNothingWritten(node, { live, code }) {
  const answers = {
    code: await node.at().post('token', APP, code),
    refresh: await node.at().refresh(APP, live.refresh_token),
    revocation: await node.at().post('revoke', APP, { token: live.access_token }),
    page: await send(node.at().authorizeUrl(WEB_APP)),
    // A guess that can't be counted must not be told from the right password.
    'right password': await authn(node, ADA),
    'wrong password': await authn(node, { ...ADA, password: 'wrong' }),
    change: await new Api(node).post('/groups', { profile: { name: 'Lost' } }),
  }
  for (const [name, { status, headers }] of Object.entries(answers)) {
    expect([status, headers.get('retry-after')], name).toEqual([503, '5'])
  }
}

async function expectNothingVouchedFor(node, { live, revoked }) {
  await expect.poll(async () => outcome(await machineToken(node))).toBe(UNAVAILABLE)
  for (const { access_token: token } of [live, revoked]) {
    expect(outcome(await node.at().post('introspect', APP, { token }))).toBe(UNAVAILABLE)
    expect((await node.at().userinfo(token)).status).toBe(503)
  }
}

async function expectStillRead(node, { live, revoked }) {
  const tokens = [live.access_token, revoked.access_token]
  expect(await activity(node.at(), APP, ...tokens)).toEqual([true, false])
  expect((await node.at().userinfo(live.access_token)).status).toBe(200)
  expect(outcome(await machineToken(node))).toBe('200')
}

async function expectRecovered(node, { live, revoked, code }) {
  await readiness(node).toBe(200)
  await expectStillRead(node, { live, revoked })
  expect(outcome(await node.at().post('token', APP, code))).toBe('200')
  expect(outcome(await node.at().refresh(APP, live.refresh_token))).toBe('200')
  expect((await authn(node, ADA)).body.status).toBe('SUCCESS')
  expect(await new Api(node).ok('GET', '/groups?q=Lost')).toEqual([])
}

describe.runIf(engine() === 'postgres')('PostgreSQL', () => {
  test('stopped: a node answers what it can, and recovers', async ({ annotate }) => {
    const cluster = await prepareCluster(config)
    const postgres = cluster.own(await startPostgres())
    cluster.flags = ['--database-url', `${postgres.url}/postgres`]
    const first = await cluster.startNode()
    const held = await beInUse(first)
    const published = await keysAt(first)
    const neverAsked = await cluster.startNode()

    postgres.stop()
    for (const node of [first, neverAsked]) {
      await readiness(node).toBe(503)
      await expectNothingVouchedFor(node, held)
      await expectStillPublic(node, held)
      await annotate(`7 refusals took ${await timeOf(() => expectNothingWritten(node, held))} ms.`)
    }
    expect((await keysAt(neverAsked)).keys).toEqual(expect.arrayContaining(published.keys))

    postgres.start()
    await readiness(neverAsked).toBe(200)
    await expectRecovered(first, held)
  })

  /** One node reaches the database over a link that can break, and the other directly. */
  async function startTwo() {
    const cluster = await prepareCluster(config)
    const link = cluster.own(await startDatabaseLink(cluster.storage.location.url))
    const starting = [cluster.startNode({ flags: link.flags }), cluster.startNode()]
    const [far, near] = await Promise.all(starting)
    return { link, far, near }
  }

  test('silent: a node allows nothing from its caches, and then catches up', async ({
    annotate,
  }) => {
    const { link, far, near } = await startTwo()
    const api = new Api(near)
    const client = await createService(api)
    const held = await beInUse(far)
    expect(outcome(await machineToken(far, client))).toBe('200')

    link.break()
    await api.ok('POST', `/apps/${client.id}/lifecycle/deactivate`)
    await sleep(1000)
    const firstRefusal = await timeOf(async () => {
      expect(outcome(await machineToken(far, client))).toBe(UNAVAILABLE)
    })
    await readiness(far).toBe(503)
    await expectNothingVouchedFor(far, held)
    await expectStillPublic(far, held)
    const later = await timeOf(() => expectNothingWritten(far, held))
    await annotate(`The first refusal took ${firstRefusal} ms, and 7 later ones ${later} ms.`)

    link.mend()
    const answers = []
    const askAgain = async () => answers[answers.push(outcome(await machineToken(far, client))) - 1]
    await expect.poll(askAgain, { interval: 20 }).toBe('401 invalid_client')
    expect(answers).not.toContain('200')
    await expectRecovered(far, held)
  })

  test('a node that is cut off in a change neither blocks the others nor hangs at its stop', async () => {
    const { link, far, near } = await startTwo()
    link.breakAfter('update "installation"')
    await expect(createService(new Api(far), 'Half made')).rejects.toThrow('503')
    expect(await far.stop()).toBe(0)

    const api = new Api(near)
    await createService(api, 'Whole')
    const names = (await api.all('/apps')).map(({ label }) => label)
    expect(names).toContain('Whole')
    expect(names).not.toContain('Half made')
  })

  test('an event is written once, though the answer to its commit was lost', async () => {
    const { link, far, near } = await startTwo()
    link.breakAfter('commit\0')
    const first = await machineToken(far)
    await expect.poll(() => eventsOf(near, first)).toHaveLength(1)
    await readiness(far).toBe(503)

    link.mend()
    await readiness(far).toBe(200)
    const second = await machineToken(far)
    await expect.poll(() => eventsOf(near, second)).toHaveLength(1)
    expect(await eventsOf(near, first)).toHaveLength(1)
  })

  test.each([
    ['a full disk', 'disk_full'],
    ['a standby', 'read_only_sql_transaction'],
  ])('as on %s: writes get 503, and a node recovers', async (_, condition) => {
    const cluster = await prepareCluster(config)
    const node = await cluster.startNode()
    const held = await beInUse(node)

    const allowWrites = await refuseWrites(cluster.storage.location.url, condition)
    await readiness(node).toBe(503)
    await expectStillPublic(node, held)
    await expectNothingWritten(node, held)
    await expectStillRead(node, held)
    await allowWrites()
    await expectRecovered(node, held)
  })
})

describe.runIf(engine() === 'sqlite')('SQLite', () => {
  test('locked by another program: writes get 503, a start waits, and all recovers', async () => {
    const cluster = await prepareCluster(config)
    const node = await cluster.startNode()
    const held = await beInUse(node)

    const other = new DatabaseSync(cluster.storage.location.file, { timeout: 20_000 })
    onTestFinished(() => other.close())
    other.exec('begin immediate')
    const starting = cluster.startNode()
    await readiness(node).toBe(503)
    await expectStillPublic(node, held)
    await expectNothingWritten(node, held)
    other.exec('rollback')
    await starting
    await expectRecovered(node, held)
  })

  test.runIf(prlimitPath)(
    'a full disk, under the log too: the server lives, and recovers',
    async () => {
      const cluster = await prepareCluster(config)
      const logFile = join(cluster.folder, 'log')
      const node = await cluster.startNode({ logFile })
      const held = await beInUse(node)
      const limitFiles = (size) =>
        execFileSync(prlimitPath, [`--pid=${node.pid}`, `--fsize=${size}:`])

      limitFiles(0)
      await readiness(node).toBe(503)
      await expectStillPublic(node, held)
      await expectNothingWritten(node, held)
      await expectStillRead(node, held)
      const issuedMeanwhile = await machineToken(node)

      limitFiles('unlimited')
      await expectRecovered(node, held)
      await expect.poll(() => eventsOf(node, issuedMeanwhile)).toHaveLength(1)
      expect(await node.stop()).toBe(0)
      expect(readFileSync(logFile, 'utf8')).toContain('Stopped.')
    },
  )
})
