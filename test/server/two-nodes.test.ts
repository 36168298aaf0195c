import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { databaseFlags, launchServer, workingFolder } from '../support/command.ts'
import { byId, example, SERVICE, SPA, WEB_APP } from '../support/example.ts'
import { useHookService } from '../support/hook-service.ts'
import { listeningClient, told } from '../support/logout.ts'
import { API_TOKEN } from '../support/management.ts'
import { send, UserAgent } from '../support/user-agent.ts'

const SCOPE = 'openid offline_access'

const service = await useHookService()
const MAIL = listeningClient('mail', service)

function config(edit = (_config) => {}) {
  return example((base) => {
    base.clients.push(MAIL)
    base.outbound = { allow: ['127.0.0.1'] }
    edit(base)
  })
}

/** Twenty calls at once, which take turns between the nodes. */
function inParallel(nodes, call) {
  return Promise.all(Array.from({ length: 20 }, (_, index) => call(nodes[index % 2])))
}

async function expectSameKeys(nodes) {
  const [one, other] = await Promise.all(nodes.map((node) => send(`${node.base}/keys`)))
  expect(one.body.keys, 'the current and the next key').toHaveLength(2)
  expect(other.body).toEqual(one.body)
}

async function expectCodeSpentOnce(nodes, browser) {
  const { fields } = await nodes[0].authorize({ browser, scope: SCOPE })
  const answers = await inParallel(nodes, (node) => node.post('token', WEB_APP, fields))
  const outcomes = answers.map(({ body }) => body.error ?? 'tokens').sort()
  expect(outcomes).toEqual([...Array(19).fill('invalid_grant'), 'tokens'])

  const won = answers.find(({ status }) => status === 200).body
  for (const node of nodes) {
    expect(await node.introspect(WEB_APP, won.access_token)).toEqual({ active: false })
    expect((await node.refresh(WEB_APP, won.refresh_token)).body.error).toBe('invalid_grant')
  }
}

async function expectOneSuccessor(nodes, browser) {
  const first = (await nodes[0].tokens({ browser, client: SPA, scope: SCOPE })).refresh_token
  const answers = await inParallel(nodes, (node) => node.refresh(SPA, first))
  expect(answers.map(({ status }) => status)).toEqual(Array(20).fill(200))
  const [successor, ...forks] = new Set(answers.map(({ body }) => body.refresh_token))
  expect(forks).toEqual([])
  expect(successor).not.toBe(first)
  expect((await nodes[1].refresh(SPA, successor)).status).toBe(200)
}

async function expectRevocationShared([one, other], browser) {
  const { fields } = await one.authorize({ browser, scope: SCOPE })
  const tokens = (await other.post('token', WEB_APP, fields)).body
  expect((await other.userinfo(tokens.access_token)).status).toBe(200)

  await one.post('revoke', WEB_APP, { token: tokens.access_token })
  expect((await other.userinfo(tokens.access_token)).status).toBe(401)
  expect((await other.introspect(WEB_APP, tokens.refresh_token)).active).toBe(true)
  await one.post('revoke', WEB_APP, { token: tokens.refresh_token })
  expect(await other.introspect(WEB_APP, tokens.refresh_token)).toEqual({ active: false })
}

async function expectLogoutShared([one, other], browser) {
  const tokens = await one.at().tokens({ browser, client: MAIL })
  const { sub, sid } = decodeJwt(tokens.id_token)

  await send(`${other.at('org').base}/global-token-revocation`, {
    method: 'POST',
    headers: { authorization: `SSWS ${API_TOKEN}`, 'content-type': 'application/json' },
    body: JSON.stringify({ sub_id: { format: 'opaque', id: sub } }),
  })

  expect((await one.at().userinfo(tokens.access_token)).status).toBe(401)
  await expect.poll(() => told(service)).toEqual([{ aud: MAIL.id, sub, sid }])
}

// One test, since the processes are dear to start and live only as long as a test does.
test('two processes that start together on an empty database act as one server', async () => {
  const flags = ['serve', '--url', 'http://localhost:9000', ...(await databaseFlags())]
  const env = { GRANTOR_API_TOKEN: API_TOKEN }
  const start = (file) => launchServer(flags, { cwd: workingFolder({ 'grantor.json': file }), env })
  const processes = await Promise.all([start(config()), start(config())])
  const nodes = processes.map((node) => node.at())
  const browser = new UserAgent()

  await expectSameKeys(nodes)
  await expectCodeSpentOnce(nodes, browser)
  await expectOneSuccessor(nodes, browser)
  await expectRevocationShared(nodes, browser)
  await expectLogoutShared(processes, browser)

  const status = async () => (await nodes[0].clientCredentials(SERVICE, 'weather:read')).status
  expect(await status()).toBe(200)
  await processes[1].stop()
  await start(config(({ clients }) => Object.assign(byId(clients, SERVICE.id), { secret: 'new' })))
  await expect.poll(status).toBe(401)

  expect(service.calls, 'logout tokens').toHaveLength(1)
  for (const node of processes) expect(node.stdout).not.toContain('"level":"error"')
})
