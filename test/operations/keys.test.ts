import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createLocalJWKSet, decodeJwt, jwtVerify } from 'jose'
import { expect, onTestFinished, test } from 'vitest'
import { MINUTE, SECOND } from '../../src/time/clock.ts'
import { faultsOf, prepareCluster, times } from '../support/cluster.ts'
import { machineToken, OFFLINE, smallExample } from '../support/cluster-example.ts'
import { run } from '../support/command.ts'
import { SERVICE, SPA } from '../support/example.ts'
import { kidIn } from '../support/jwts.ts'
import { Api } from '../support/management.ts'
import { engine } from '../support/storage.ts'
import { send } from '../support/user-agent.ts'

const PRELOAD = new URL('../support/quick-days.js', import.meta.url)
const NEXT = 'the-next-master-secret-for-tests-0123456789'
const DAY_LONG = [{ name: 'All', rules: [{ name: 'A day', accessTokenLifetime: '1d' }] }]

/** Each step runs over and over until `stop`, which returns all that went wrong. */
function startLoad(steps) {
  const failures = []
  const load = { rounds: 0, isRunning: true }
  const running = steps.map(async (step) => {
    for (; load.isRunning; load.rounds += 1) await step().catch((error) => failures.push(error))
  })
  load.stop = async () => {
    load.isRunning = false
    await Promise.all(running)
    return failures
  }
  load.goesOn = () => {
    const { rounds } = load
    return expect.poll(() => load.rounds).toBeGreaterThan(rounds + 2 * steps.length)
  }
  onTestFinished(load.stop)
  return load
}

async function issueAndIntrospect(cluster) {
  const { status, body } = await machineToken(cluster)
  expect(status).toBe(200)
  expect(await cluster.at().introspect(SERVICE, body.access_token)).toMatchObject({ active: true })
  return body.access_token
}

/** Keeps a key set for as long as it is told to, and never fetches one for a key that it lacks. */
function strictVerifier(issuer, now) {
  let kept = { until: 0 }
  return async (token) => {
    const askedAt = now()
    if (askedAt >= kept.until) {
      const { body, headers } = await send(`${issuer.base}/keys`)
      const maxAge = /max-age=(\d+)/.exec(headers.get('cache-control'))[1] * SECOND
      kept = { keys: createLocalJWKSet(body), until: askedAt + maxAge }
    }
    await jwtVerify(token, kept.keys, { currentDate: new Date(askedAt) })
  }
}

test('under load, keys rotate once on three nodes, and a verifier that caches never fails', async () => {
  const server = { keyRotation: '1d', policies: DAY_LONG }
  const cluster = await prepareCluster(smallExample({ server }))
  const CLOCK_FILE = join(cluster.folder, 'clock')
  let ahead = 0
  writeFileSync(CLOCK_FILE, '0')
  const env = { CLOCK_FILE, NODE_OPTIONS: `--import=${PRELOAD}` }
  const nodes = await cluster.startNodes(3, { env })
  const api = new Api(cluster)
  const now = () => Date.now() + ahead

  /** Of each key, the token that lasts longest. */
  const lastTokens = new Map()
  const load = startLoad(
    times(6, () => {
      const verify = strictVerifier(cluster.at(), now)
      return async () => {
        const token = await issueAndIntrospect(cluster)
        lastTokens.set(kidIn(token), token)
        for (const kept of [...lastTokens.values()]) {
          if (decodeJwt(kept).exp * SECOND > now() + SECOND) await verify(kept)
        }
      }
    }),
  )
  const pass = async (minutes) => {
    await load.goesOn()
    ahead += minutes * MINUTE
    writeFileSync(CLOCK_FILE, String(ahead))
    await load.goesOn()
  }
  // A node learns of a rotation within a second, in which the clock must not move by hours.
  const keysHaveSigned = async (count) => {
    await expect.poll(() => lastTokens.size).toBe(count)
    const newest = [...lastTokens.keys()].at(-1)
    for (const node of nodes) {
      await expect
        .poll(async () => kidIn((await machineToken(node)).body.access_token))
        .toBe(newest)
    }
  }

  // Each rotation comes while the verifiers hold a set that they fetched just before it.
  for (const day of [1, 2, 3]) {
    await pass(12 * 60)
    await pass(12 * 60 - 10)
    await pass(11)
    await keysHaveSigned(day + 1)
  }
  await pass(70)
  await api.ok('POST', '/signing-keys/lifecycle/rotate', { server: 'default' })
  await keysHaveSigned(5)
  await pass(10)

  expect(await load.stop()).toEqual([])
  const filter = encodeURIComponent('eventType eq "app.oauth2.as.key.rollover"')
  expect(await api.ok('GET', `/logs?filter=${filter}`)).toHaveLength(4)
  expect(nodes.flatMap(faultsOf)).toEqual([])
})

test('a dropped key is void on every node', async () => {
  const cluster = await prepareCluster(smallExample())
  const nodes = await cluster.startNodes(2)
  const token = await issueAndIntrospect(cluster)

  const dropped = await run(['keys', 'drop', '--kid', kidIn(token), '--yes', ...cluster.flags])

  expect(dropped.code).toBe(0)
  for (const node of nodes) {
    await expect.poll(() => node.at().introspect(SERVICE, token)).toEqual({ active: false })
    expect((await send(`${node.at().base}/keys`)).text).not.toContain(kidIn(token))
  }
  expect(kidIn(await issueAndIntrospect(cluster))).not.toBe(kidIn(token))
})

/** Rotates the master secret under two busy nodes, and then has a new node carry on alone. */
async function expectUnnoticedRotation(cluster, env, newEnv) {
  const nodes = await cluster.startNodes(2, { env })
  const signIn = () => cluster.at().tokens({ client: SPA, scope: OFFLINE })
  let tokens = await signIn()
  // Each refresh is sent twice, as after a lost answer.
  const refresh = async () => {
    const first = await cluster.at().refresh(SPA, tokens.refresh_token)
    const second = await cluster.at().refresh(SPA, tokens.refresh_token)
    expect([first.status, second.body.refresh_token]).toEqual([200, first.body.refresh_token])
    tokens = first.body
  }
  const load = startLoad([refresh, signIn, ...times(3, () => () => issueAndIntrospect(cluster))])
  await load.goesOn()

  const rotated = await run(['secret', 'rotate', '--yes', ...cluster.flags], { env })

  await load.goesOn()
  expect(rotated).toMatchObject({ code: 0, stderr: '' })
  expect(await load.stop()).toEqual([])
  expect(nodes.flatMap(faultsOf)).toEqual([])
  await Promise.all(nodes.map((node) => node.stop()))
  await cluster.startNode({ env: newEnv })
  expect((await cluster.at().userinfo(tokens.access_token)).status).toBe(200)
  await refresh()
  await issueAndIntrospect(cluster)
}

test('GRANTOR_SECRET is rotated under load, and no request fails', async () => {
  const cluster = await prepareCluster(smallExample())
  await expectUnnoticedRotation(cluster, { GRANTOR_NEXT_SECRET: NEXT }, { GRANTOR_SECRET: NEXT })
})

test.runIf(engine() === 'sqlite')(
  'so is the secret in a data folder, without a restart',
  async () => {
    const cluster = await prepareCluster(smallExample())
    const env = { GRANTOR_SECRET: undefined }
    const file = join(cluster.flags[1], 'master-secret')
    writeFileSync(file, NEXT)
    await expectUnnoticedRotation(cluster, env, env)
    expect(readFileSync(file, 'utf8')).toMatch(/^(?!the-next)[\w-]{43}\n$/)
  },
)
