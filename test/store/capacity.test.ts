import { createHash } from 'node:crypto'
import { beforeEach, expect, test } from 'vitest'
import { askWith, assertionBy, clientKey } from '../support/client-keys.ts'
import { TV } from '../support/device.ts'
import { dpopKey, provingCaller } from '../support/dpop-caller.ts'
import { ADA, BEN, example, SPA, WEB_APP } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { pkce } from '../support/issuer.ts'
import { send } from '../support/user-agent.ts'

const key = clientKey('key')
const signing = (id) => ({
  id,
  type: 'service',
  authMethod: 'private_key_jwt',
  jwks: { keys: [key.jwk] },
})
const [FIRST, SECOND] = [signing('first'), signing('second')]
const BOUND = { ...WEB_APP, id: 'bound', dpop: true }
const storeLimits = { client: 2, user: 2, address: 2, allAddresses: 8 }
const configWith = (storeLimits) =>
  example((config) => {
    config.storeLimits = storeLimits
    config.clients.push(FIRST, SECOND, BOUND)
  })

const grantor = useGrantor(configWith(storeLimits), { trustedProxies: ['127.0.0.1', '::1'] })
beforeEach(() => grantor.advance('2h'))

const from = (host) => ({ 'x-forwarded-for': `192.0.2.${host}` })

const attempt = (host) => send(grantor.at().authorizeUrl(WEB_APP), { headers: from(host) })
function push(client, host) {
  const url = new URL(grantor.at().authorizeUrl(client, pkce().parameters))
  return grantor.at().post('par', client, Object.fromEntries(url.searchParams), from(host))
}

async function statusesOf(values, request) {
  const statuses = []
  for (const value of values) statuses.push((await request(value)).status)
  return statuses
}

test.each([
  ['sign-in attempts', attempt, 200],
  ['pushed requests', (host) => push(SPA, host), 201],
  [
    'device requests',
    (host) => grantor.at().post('device/authorize', TV, { scope: 'openid' }, from(host)),
    200,
  ],
  [
    'DPoP proofs',
    async (host) => {
      const dpop = await provingCaller(grantor, await dpopKey(), 'modern').prove('token')
      const headers = { dpop, ...from(host) }
      return grantor.at('modern').post('token', TV, { grant_type: 'refresh_token' }, headers)
    },
    400,
  ],
])('a stranger fills only their own share of %s, until those expire', async (_, leave, usual) => {
  expect(await statusesOf([1, 1], leave)).toEqual([usual, usual])
  const refused = await leave(1)
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '10'])
  expect(grantor.logOf(refused).fix).toContain('storeLimits.address')
  expect((await leave(2)).status).toBe(usual)

  grantor.advance('2h')
  expect((await leave(1)).status).toBe(usual)
})

test('shares shrink as strangers fill a store, and a full one still serves clients', async () => {
  const statuses = await statusesOf([1, 1, 2, 2, 3, 3, 4, 5, 6, 7], (host) => push(SPA, host))
  expect(statuses).toEqual([201, 201, 201, 201, 201, 503, 201, 201, 201, 503])
  expect((await push(WEB_APP, 7)).status).toBe(201)
})

test('a record that is used makes room at once', async () => {
  await push(WEB_APP, 1)
  const { request_uri } = (await push(WEB_APP, 1)).body
  await send(grantor.at().authorizeUrl(WEB_APP, { request_uri }))
  expect(await statusesOf([1, 2], (host) => push(WEB_APP, host))).toEqual([201, 503])
})

test("a full replay store refuses that client's assertions, and forgets none", async () => {
  const ask = async (client) => askWith(grantor.at(), await assertionBy(grantor, client, key))
  const used = await assertionBy(grantor, FIRST, key)
  await askWith(grantor.at(), used)

  expect(await statusesOf([FIRST, FIRST, SECOND], ask)).toEqual([200, 503, 200])
  expect((await askWith(grantor.at(), used)).status).toBe(503)

  await grantor.apply(configWith({ ...storeLimits, client: 4 }))
  expect((await askWith(grantor.at(), used)).status).toBe(401)
  expect((await ask(FIRST)).status).toBe(200)
  await grantor.apply(configWith(storeLimits))
})

test("proofs for a user's token fill that user's share, and a thief's fill none", async () => {
  const owner = provingCaller(grantor, await dpopKey())
  const thief = provingCaller(grantor, await dpopKey())
  const tokenOf = async (user) => {
    const { fields } = await grantor.at().authorize({ client: BOUND, user })
    return (await owner.post('token', BOUND, fields)).body.access_token
  }
  const userinfo = async (token, caller = owner) => {
    const ath = createHash('sha256').update(token).digest('base64url')
    const dpop = await caller.prove('userinfo', { htm: 'GET', ath })
    const headers = { authorization: `DPoP ${token}`, dpop }
    return send(`${grantor.at().base}/userinfo`, { headers })
  }
  const [ada, ben] = [await tokenOf(ADA), await tokenOf(BEN)]

  const stolen = await statusesOf([ada, ada, ada], (token) => userinfo(token, thief))
  expect(stolen).toEqual([401, 401, 401])
  expect(await statusesOf([ada, ada, ada, ben], userinfo)).toEqual([200, 200, 503, 200])
})

test('a large share is kept to exactly, though it is not counted each time', async () => {
  await grantor.apply(configWith({ ...storeLimits, client: 305 }))
  const row = (_, index) => ({
    hash: `earlier-${index}`,
    sealed_content: '',
    expires_at: grantor.now() + 1000,
    sender_kind: 'client',
    sender_id: BOUND.id,
  })
  await grantor.queries
    .insertInto('tickets')
    .values(Array.from({ length: 300 }, row))
    .execute()
  const statuses = await statusesOf([1, 2, 3, 4, 5, 6], (host) => push(BOUND, host))
  expect(statuses).toEqual([201, 201, 201, 201, 201, 503])
})
