import { beforeEach, expect, test } from 'vitest'
import { outcome, quickExample } from '../support/back-channel.ts'
import { askWith, assertionBy, clientKey } from '../support/client-keys.ts'
import { expireDeadlinesOf } from '../support/deadlines.ts'
import { FakeNetwork } from '../support/fake-network.ts'
import { useGrantor } from '../support/grantor.ts'
import { reply } from '../support/hook-service.ts'

const [OLD, NEW] = [clientKey('old'), clientKey('new')]
const CLIENT = { id: 'by-url', type: 'service', jwksUri: 'https://keys.test/jwks?tenant=7' }
const REFUSED = '401 invalid_client'

const network = new FakeNetwork()
const grantor = useGrantor(
  quickExample((config) => {
    config.users = []
    config.clients.push(CLIENT)
  }),
  { network },
)

function publish(...keys) {
  network.answer = reply({ keys: keys.map(({ jwk }) => jwk) })
}

const ask = async (key) => askWith(grantor.at(), await assertionBy(grantor, CLIENT, key))
const outcomeBy = async (key) => outcome(await ask(key))
const causeBy = async (key) => grantor.logOf(await ask(key)).cause

beforeEach(() => {
  // Nothing that an earlier test fetched counts any longer.
  grantor.advance('2h')
  network.reset()
  publish(OLD)
})

test('callers share one fetch, whose keys count for five minutes', async () => {
  expect(await Promise.all([OLD, OLD, OLD].map(outcomeBy))).toEqual(['200', '200', '200'])
  publish(NEW)
  grantor.advance('299s')
  expect(await outcomeBy(OLD)).toBe('200')
  expect(network.requests.map(({ headers, url }) => headers.host + url)).toEqual([
    'keys.test/jwks?tenant=7',
  ])

  grantor.advance('1s')
  expect(await causeBy(OLD)).toContain('No key has its kid "old"')
})

test('a new kid is fetched, though not within ten seconds of the last fetch', async () => {
  await ask(OLD)
  publish(OLD, NEW)
  grantor.advance('9s')
  expect(await outcomeBy(NEW)).toBe(REFUSED)
  grantor.advance('1s')
  expect(await outcomeBy(NEW)).toBe('200')
})

test('many unknown kids cause one fetch', async () => {
  await ask(OLD)
  grantor.advance('10s')
  const unknown = Array.from({ length: 20 }, (_, index) => ({ ...OLD, kid: `unknown-${index}` }))
  const together = await Promise.all(unknown.map(outcomeBy))

  expect(new Set([...together, await outcomeBy(NEW)])).toEqual(new Set([REFUSED]))
  expect(network.requests).toHaveLength(2)
})

test('a caller with a known key does not wait for the fetch of an unknown one', async () => {
  await ask(OLD)
  grantor.advance('10s')
  const arrival = new Promise((resolve) => {
    network.answer = resolve
  })
  const waiting = outcomeBy(NEW)
  const response = await arrival

  expect(await outcomeBy(OLD)).toBe('200')
  reply({ keys: [NEW.jwk] })(response)
  expect(await waiting).toBe('200')
})

test('keys outlast an outage for an hour, and return with their URL', async () => {
  await ask(OLD)
  network.answer = reply('', 503)
  grantor.advance('59m')
  expect([await outcomeBy(OLD), await outcomeBy(OLD)]).toEqual(['200', '200'])
  expect(network.requests).toHaveLength(2)

  grantor.advance('1m')
  expect(await causeBy(OLD)).toContain('could not be fetched: it answered with status 503')
  publish(OLD)
  grantor.advance('10s')
  expect(await outcomeBy(OLD)).toBe('200')
})

test.each([
  ['a redirect', reply('', 302, { location: 'https://other.test/' }), 'status 302'],
  ['a page', reply('<html>marker'), 'not a JSON object'],
  ['one bare key', reply(OLD.jwk), 'no list of keys'],
  ['too much', reply({ keys: [OLD.jwk], pad: 'x'.repeat(256 * 1024) }), 'larger than 262144'],
  ['an empty set', reply({ keys: [] }), 'No key is good'],
  ['a private key', reply({ keys: [OLD.privateKey.export({ format: 'jwk' })] }), 'No key is good'],
  ['the key after 50 others', reply({ keys: [...Array(50).fill(NEW.jwk), OLD.jwk] }), 'No key has'],
])('a URL that answers with %s gives no key', async (_, answer, cause) => {
  network.answer = answer
  const response = await ask(OLD)

  expect(outcome(response)).toBe(REFUSED)
  expect(grantor.logOf(response).cause).toContain(cause)
  expect(grantor.logOf(response).cause).not.toMatch(/marker|tenant/)
  expect(network.requests).toHaveLength(1)
})

test('a URL has 3 seconds to answer', async () => {
  publish(OLD)
  expireDeadlinesOf(3)

  expect(await causeBy(OLD)).toContain('did not answer in time')
})

test('keys of no use do not spoil the others', async () => {
  const useless = [null, 'text', { kty: 'RSA' }, { kty: 'oct', k: 'AA' }, { ...NEW.jwk, x: 'AA' }]
  network.answer = reply({ keys: [...useless, OLD.jwk] })

  expect(await outcomeBy(OLD)).toBe('200')
})

test('nothing is fetched for an assertion whose claims are wrong', async () => {
  const credentials = await assertionBy(grantor, CLIENT, OLD, { aud: 'https://id.test' })

  expect(outcome(await askWith(grantor.at(), credentials))).toBe(REFUSED)
  expect(network.targets).toEqual([])
})
