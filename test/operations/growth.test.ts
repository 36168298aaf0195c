import { expect, onTestFinished, test } from 'vitest'
import { quietLogger } from '../../src/logging/quiet-logger.ts'
import { Database } from '../../src/store/database.ts'
import { launchServer, workingFolder } from '../support/command.ts'
import { startDevice, TV } from '../support/device.ts'
import { dumpTables } from '../support/dump.ts'
import { ADA, WEB_APP } from '../support/example.ts'
import { createStorage } from '../support/storage.ts'
import { UserAgent } from '../support/user-agent.ts'

const PRELOAD = new URL('../support/a-year-later.js', import.meta.url)
const CLIENT = { ...WEB_APP, consent: undefined }
// A rotation would leave a new audit event.
const authorizationServers = [{ id: 'default', keyRotation: 'manual' }]
const config = { users: [ADA], clients: [CLIENT, TV], authorizationServers }

test('a server that is left running removes all that its flows left behind', async () => {
  const storage = await createStorage()
  onTestFinished(storage.remove)
  const node = await launchServer(['serve', ...storage.flags], {
    cwd: workingFolder({ 'grantor.json': config }),
    env: { NODE_OPTIONS: `--import=${PRELOAD}` },
  })
  const database = await Database.open(storage.location, quietLogger)
  onTestFinished(() => database.close())
  const tablesInUse = async () => {
    const tables = Object.entries(await dumpTables(database.queries))
    return tables.filter(([, rows]) => rows.length > 0).map(([name]) => name)
  }
  const lasting = new Set([...(await tablesInUse()), 'signing_keys'])
  lasting.delete('audit_events')
  const leftBehind = async () => (await tablesInUse()).filter((name) => !lasting.has(name))

  const issuer = node.at()
  const tokens = await issuer.tokens({ client: CLIENT, scope: 'openid offline_access' })
  await issuer.post('revoke', CLIENT, { token: tokens.access_token })
  await startDevice(issuer)
  const url = new URL(issuer.authorizeUrl(CLIENT))
  await issuer.post('par', CLIENT, Object.fromEntries(url.searchParams))
  const stranger = new UserAgent()
  await stranger.signIn(await stranger.open(url), { login: 'nobody', password: 'wrong' })
  expect(await leftBehind()).toEqual(
    expect.arrayContaining(['audit_events', 'device_authorizations', 'refresh_tokens', 'tickets']),
  )

  node.stop('SIGUSR2')
  await expect.poll(leftBehind).toEqual([])
})
