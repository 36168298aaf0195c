import {
  compactDecrypt,
  createRemoteJWKSet,
  decodeJwt,
  exportJWK,
  generateKeyPair,
  jwtVerify,
} from 'jose'
import { beforeEach, expect, test } from 'vitest'
import { startServer } from '../../../src/server/server.ts'
import { LOGOUT_EVENT } from '../../support/client-logout.ts'
import { expireDeadlinesOf } from '../../support/deadlines.ts'
import { dumpTables } from '../../support/dump.ts'
import { ADA } from '../../support/example.ts'
import { startGrantor, useGrantor } from '../../support/grantor.ts'
import { reply, useHookService } from '../../support/hook-service.ts'
import {
  allDelivered,
  listeningClient,
  logoutTokenOf,
  signedInTo,
  told,
} from '../../support/logout.ts'
import { MASTER_SECRET } from '../../support/storage.ts'
import { form, send } from '../../support/user-agent.ts'

const service = await useHookService()
const keys = await generateKeyPair('RSA-OAEP-256')
const MAIL = listeningClient('mail', service, { backchannelLogoutUri: `${service.url}/out?t=7` })
const WIKI = listeningClient('wiki', service)
const VAULT = listeningClient('vault', service, {
  idTokenEncryption: 'RSA-OAEP-256',
  jwks: { keys: [{ ...(await exportJWK(keys.publicKey)), use: 'enc', kid: 'one' }] },
})
const CONFIG = {
  users: [ADA],
  clients: [MAIL, WIKI, VAULT],
  authorizationServers: [{ id: 'default', audience: 'api://a', signingAlgorithm: 'ES256' }],
  outbound: { allow: ['127.0.0.1'] },
}

const warnings = []
const logger = {
  request() {},
  info() {},
  warn: (message) => warnings.push(message),
  error: (message, cause) => grantor.faults.push(new Error(message, { cause })),
}
const grantor = useGrantor(CONFIG, { logger })
beforeEach(() => void warnings.splice(0))

async function signOutOf(clients, server = grantor) {
  const session = await signedInTo(server.at(), clients)
  await session.logOut()
  return session
}

/** The background work's next turn, now. It waits for no call that another turn has begun. */
const turn = (node = grantor.server) => node.services.backChannel.deliverDue()
const calls = (count) => expect.poll(() => service.calls.length, { interval: 10 }).toBe(count)

async function eventsOf({ sid }, server = grantor) {
  await turn(server.server)
  await allDelivered(server)
  const events = await server.events({ type: 'user.authentication.slo' })
  return events.filter((event) => event.debugContext.debugData.sessionId === sid)
}

function verify(token, { id }) {
  const { issuer, base } = grantor.at()
  const expected = { issuer, audience: id, typ: 'logout+jwt', currentDate: new Date(grantor.now()) }
  return jwtVerify(token, createRemoteJWKSet(new URL(`${base}/keys`)), expected)
}

test('the app gets a signed logout token, which is no other kind of token', async () => {
  const session = await signOutOf([MAIL])
  const [event] = await eventsOf(session)

  const token = logoutTokenOf(service.calls[0])
  const headers = { 'content-type': 'application/x-www-form-urlencoded' }
  expect(service.calls).toMatchObject([
    { method: 'POST', url: '/out?t=7', headers, body: `logout_token=${token}` },
  ])
  const iat = Math.floor(grantor.now() / 1000)
  expect((await verify(token, MAIL)).payload).toEqual({
    iss: grantor.at().issuer,
    aud: 'mail',
    sub: session.sub,
    sid: session.sid,
    iat,
    exp: iat + 120,
    jti: expect.any(String),
    events: { [LOGOUT_EVENT]: {} },
  })
  expect(event.outcome.result).toBe('SUCCESS')
  expect(event.target.map(({ id }) => id)).toEqual([session.sub, 'mail', 'default'])
  expect(JSON.stringify(await dumpTables(grantor.queries))).not.toContain(token)

  const asHint = await send(`${grantor.at().base}/logout?${form({ id_token_hint: token })}`)
  expect([asHint.status, (await grantor.at().userinfo(token)).status]).toEqual([400, 401])
  expect(await grantor.at().introspect(MAIL, token)).toEqual({ active: false })
})

test('it is encrypted for a client whose ID tokens are', async () => {
  const { browser, logOut, sid } = await signedInTo(grantor.at(), [MAIL])
  await grantor.at().tokens({ browser, client: VAULT })

  await logOut()
  await allDelivered(grantor)

  const token = logoutTokenOf(service.calls.find(({ url }) => url === '/vault'))
  const { plaintext } = await compactDecrypt(token, keys.privateKey)
  expect((await verify(plaintext, VAULT)).payload.sid).toBe(sid)
})

test('an app has 3 seconds to answer', async () => {
  const restore = expireDeadlinesOf(3)
  const session = await signOutOf([MAIL])
  await turn()
  await expect.poll(() => warnings).toEqual([expect.stringContaining('did not answer in time')])

  restore()
  service.answer = reply('', 200)
  grantor.advance('5s')
  expect(await eventsOf(session)).toMatchObject([{ outcome: { result: 'SUCCESS' } }])
})

test.each([
  ['status 503', reply('', 503)],
  ['status 302', reply('', 302, { location: `${service.url}/elsewhere` })],
  ['the call failed', (response) => response.destroy()],
  ['larger than 65536 bytes', reply('x'.repeat(65_537))],
])('after "%s" a new token is sent', async (problem, answer) => {
  service.answer = answer
  const session = await signOutOf([MAIL])
  await turn()
  await expect.poll(() => warnings).toEqual([expect.stringContaining(problem)])

  service.answer = reply('', 200)
  grantor.advance('5s')

  expect(await eventsOf(session)).toMatchObject([
    { outcome: { result: 'SUCCESS' }, debugContext: { debugData: { attempts: 2 } } },
  ])
  const [first, second, ...more] = service.calls.map((call) => decodeJwt(logoutTokenOf(call)))
  expect([second.iat - first.iat, second.jti === first.jti, more]).toEqual([5, false, []])
})

test('the pause doubles up to an hour, and after a day it gives up', async () => {
  service.answer = reply('', 503)
  const session = await signOutOf([MAIL])
  await calls(1)

  for (const [index, pause] of [5, 10, 20, 40, 80, 160, 320, 640, 1280, 2560, 3600].entries()) {
    grantor.advance(`${pause - 1}s`)
    await turn()
    expect(service.calls).toHaveLength(index + 1)
    grantor.advance('1s')
    await turn()
    await calls(index + 2)
  }
  grantor.advance('1d')

  const [{ outcome, debugContext }] = await eventsOf(session)
  expect(outcome).toEqual({ result: 'FAILURE', reason: 'not_delivered' })
  expect(debugContext.debugData.cause).toBe(
    'The back-channel logout of mail failed: it answered with status 503.',
  )
  expect(warnings[0]).toContain('It will be tried for a day.')
  expect(warnings.at(-1)).toContain('It will not be tried again.')
  expect(warnings.join()).not.toContain('eyJ')
})

test("status 400 is the app's last word", async () => {
  service.answer = reply({ error: 'invalid_request' }, 400)

  expect(await eventsOf(await signOutOf([MAIL]))).toMatchObject([
    { outcome: { result: 'FAILURE' }, debugContext: { debugData: { attempts: 1 } } },
  ])
})

test('an app that does not answer holds up neither the user nor another app', async () => {
  const held = []
  service.answer = (response) => held.push(response)

  const session = await signOutOf([MAIL, WIKI])
  await calls(2)

  for (const response of held) response.end()
  expect(await eventsOf(session)).toHaveLength(2)
})

test('a local address is called only once outbound.allow lists it', async () => {
  const guarded = await startGrantor({ ...CONFIG, outbound: { allow: [] } }, { logger })
  const session = await signOutOf([MAIL], guarded)
  await expect.poll(() => warnings).toEqual([expect.stringContaining('`outbound.allow` does not')])
  expect(service.calls).toEqual([])

  await guarded.apply(CONFIG)
  guarded.advance('5s')

  expect(await eventsOf(session, guarded)).toMatchObject([{ outcome: { result: 'SUCCESS' } }])
})

test('notices outlive a restart, and two nodes send each of them once', async () => {
  const first = await startGrantor(CONFIG)
  service.answer = reply('', 503)
  const { sub, sid } = await signOutOf([MAIL, WIKI], first)
  await calls(2)
  await first.server.close()
  service.calls = []
  service.answer = reply('', 200)

  const { url, storage } = first
  const same = { url, location: storage.location, secret: MASTER_SECRET, clock: first, logger }
  const startNode = () => startServer({ ...same, port: 0, configure: async () => {} })
  const nodes = [await startNode(), await startNode()]
  Object.assign(first, { server: nodes[0], queries: nodes[0].services.queries })
  first.advance('5s')
  await Promise.all([...nodes, ...nodes].map((node) => turn(node))).finally(nodes[1].close)

  expect(await eventsOf({ sid }, first)).toHaveLength(2)
  expect(told(service)).toEqual([
    { aud: 'mail', sub, sid },
    { aud: 'wiki', sub, sid },
  ])
})
