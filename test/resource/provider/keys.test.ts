import { beforeAll, expect, test } from 'vitest'
import { byId, example } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { apiOf, outcome, serviceToken, startVerifier, tampered } from '../../support/verifier.ts'

const DAY = 86_400
const grantor = useGrantor()
let token

beforeAll(async () => {
  token = await serviceToken(grantor)
})

/** The API's clock moves alone, and the tolerance keeps the token good meanwhile. */
async function start() {
  let now = grantor.now()
  const started = await startVerifier(apiOf(grantor, { now: () => now, clockTolerance: 9 * DAY }))
  const advance = (seconds) => {
    now += seconds * 1000
  }
  const check = (candidate = token) => outcome(started.verifier.verify(candidate))
  return { ...started, advance, check }
}

const withKeyId = (kid) => tampered(token, { header: { kid } })
const signWith = (algorithm) =>
  grantor.apply(
    example((config) => {
      byId(config.authorizationServers, 'default').signingAlgorithm = algorithm
    }),
  )

test('requests that start together share one fetch', async () => {
  const { proxy, check } = await start()

  const outcomes = await Promise.all(Array.from({ length: 20 }, () => check()))

  expect(new Set(outcomes)).toEqual(new Set(['accepted']))
  expect(proxy.calls.map((call) => call.endpoint)).toEqual(['openid-configuration', 'keys'])
})

test.each([
  [{ 'cache-control': 'public, max-age=120, must-revalidate' }, 120],
  [{ 'cache-control': 'max-age=120', age: '100' }, 20],
  [{ 'cache-control': 'max-age=120', expires: '0' }, 120],
  [{ date: 'Mon, 01 Jan 2024 00:00:00 GMT', expires: 'Mon, 01 Jan 2024 00:05:00 GMT' }, 300],
  [{ 'cache-control': 'max-age=3888000' }, DAY],
  [{ 'cache-control': 'no-store, max-age=120' }, 10],
  [{ 'cache-control': 'max-age=0' }, 10],
  [{ expires: 'never' }, 10],
  [{}, 600],
])('with the headers %o, keys are kept for %i s', async (headers, lifetime) => {
  const { proxy, advance, check } = await start()
  proxy.edit('keys', () => ({ headers }))
  await check()

  advance(lifetime - 1)
  await check()
  expect(proxy.count('keys')).toBe(1)

  advance(1)
  expect(await check()).toBe('accepted')
  expect(proxy.count('keys')).toBe(2)
})

test('a clock that is set back does not keep keys longer', async () => {
  const { proxy, advance, check } = await start()
  await check()
  advance(-DAY)
  await check()

  expect(proxy.count('keys')).toBe(2)
})

test('each rotation costs one refetch, and the request passes', async () => {
  const { proxy, check } = await start()
  await check()

  for (const [index, algorithm] of ['ES256', 'RS256'].entries()) {
    await signWith(algorithm)
    const newer = await serviceToken(grantor)
    expect(await Promise.all([check(newer), check(newer)])).toEqual(['accepted', 'accepted'])
    expect(proxy.count('keys')).toBe(2 + index)
  }
  expect(await check()).toBe('accepted')
})

test('1,000 unknown key ids cause one fetch, and after 10 s one more', async () => {
  const { proxy, advance, check } = await start()
  await check()
  const unknown = Array.from({ length: 1000 }, (_, index) => withKeyId(`key-${index}`))

  const outcomes = await Promise.all(unknown.slice(0, 500).map((forged) => check(forged)))
  for (const forged of unknown.slice(500)) outcomes.push(await check(forged))

  expect(new Set(outcomes)).toEqual(new Set(['unknown_key']))
  expect(await check()).toBe('accepted')
  expect(proxy.count('keys')).toBe(2)

  advance(10)
  await check(unknown[0])
  expect(proxy.count('keys')).toBe(3)
})

test('a known token is refused once its key is withdrawn', async () => {
  const { proxy, advance, check } = await start()
  await check()
  proxy.edit('keys', () => ({ body: { keys: [] } }))
  advance(3600)

  expect(await check()).toBe('unknown_key')
})

test('a known token is refused once its key id names another key', async () => {
  const { proxy, advance, check } = await start()
  await check()
  proxy.edit('keys', ({ body }) => ({
    body: { keys: body.keys.map((key) => ({ ...key, e: 'Aw' })) },
  }))
  advance(3600)

  expect(await check()).toBe('bad_signature')
})

test('keys are kept through an outage, for up to a day past their time', async () => {
  const { proxy, advance, check, errors } = await start()
  await check()
  proxy.isDown = true

  advance(3600 + DAY - 1)
  expect(await check(await serviceToken(grantor))).toBe('accepted')
  expect(errors.at(-1).message).toContain("Could not fetch the provider's keys")

  advance(1)
  expect(await check()).toBe('provider_unavailable')
})

test('once an outage is known, no request waits for the next attempt', async () => {
  const { proxy, advance, check, errors } = await start()
  await check()
  proxy.edit('keys', () => ({ status: 500 }))
  advance(3600)
  await check()

  proxy.edit('keys', () => new Promise(() => {}))
  advance(1)
  const attempt = proxy.arrival('keys')

  expect(await check()).toBe('accepted')
  await attempt
  expect(errors).toHaveLength(1)
})

test('an outage with nothing cached gives 503, is retried once a second, and ends', async () => {
  const { verifier, proxy, advance, check } = await start()
  proxy.isDown = true

  await expect(verifier.verify(token)).rejects.toMatchObject({ status: 503 })
  expect(await check()).toBe('provider_unavailable')
  expect(proxy.calls).toHaveLength(1)

  proxy.isDown = false
  advance(1)
  expect(await check()).toBe('accepted')
})

test('an unknown key id during an outage gives 503, since the key may be new', async () => {
  const { proxy, check } = await start()
  await check()
  proxy.isDown = true

  expect(await check(withKeyId('first'))).toBe('provider_unavailable')
  expect(await check(withKeyId('second'))).toBe('provider_unavailable')
  expect(await check()).toBe('accepted')
  expect(proxy.count('keys')).toBe(2)
})
