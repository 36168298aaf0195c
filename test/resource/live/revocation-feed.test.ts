import { decodeJwt } from 'jose'
import { describe, expect, onTestFinished, test } from 'vitest'
import { BEN, byId, example, SERVICE, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { useQuickPolls } from '../../support/quick-polls.ts'
import { apiOf, outcome, serviceToken, startVerifier } from '../../support/verifier.ts'

const FEED = 'revocations'
const time = useQuickPolls()
const grantor = useGrantor()
const revoke = (token, client = SERVICE) => grantor.at().post('revoke', client, { token })

async function start(options = {}) {
  const started = await startVerifier(apiOf(grantor, { mode: 'live', ...options }))
  const { verifier, proxy } = started
  const token = await serviceToken(grantor)

  /** The outcome, and whether it was reached `locally` or `by introspection`. */
  async function check(candidate = token) {
    const before = proxy.count('introspect')
    const result = await outcome(verifier.verify(candidate))
    return `${result} ${proxy.count('introspect') > before ? 'by introspection' : 'locally'}`
  }
  /** One poll is sent only after the last was taken in, so this spans a whole one. */
  async function nextPoll() {
    await proxy.arrival(FEED)
    await proxy.arrival(FEED)
  }
  const editFeed = (change) =>
    proxy.edit(FEED, ({ body }, call) => ({ body: { ...body, ...change(body, call) } }))
  return { ...started, token, check, nextPoll, editFeed }
}

async function startCaughtUp(options = {}) {
  const api = await start(options)
  await expect.poll(() => api.check(), { interval: 5 }).toBe('accepted locally')
  return api
}

test('tokens are introspected until the feed has been read, and checked locally after', async () => {
  const { check, nextPoll, proxy } = await start()

  expect(await check()).toBe('accepted by introspection')
  await nextPoll()
  expect(await check(await serviceToken(grantor))).toBe('accepted locally')

  const polls = proxy.calls.filter((call) => call.endpoint === FEED)
  expect(polls.slice(0, 2).map((poll) => poll.form.has('cursor'))).toEqual([false, true])
})

test('a revoked token, a revoked grant and a suspended user are refused, and no one else', async () => {
  const { check, nextPoll, token } = await startCaughtUp()
  const ada = await grantor.at().tokens({ scope: 'openid offline_access' })
  const ben = await grantor.at().tokens({ user: BEN })
  const doomed = [token, ada.access_token, ben.access_token]
  const spared = await serviceToken(grantor)
  for (const each of doomed) expect(await check(each)).toBe('accepted locally')

  await revoke(token)
  await revoke(ada.refresh_token, WEB_APP)
  await grantor.apply(example((config) => Object.assign(config.users[1], { status: 'suspended' })))
  await nextPoll()

  for (const each of doomed) expect(await check(each)).toBe('inactive locally')
  expect(await check(spared)).toBe('accepted locally')
})

test("a deactivated client's token is refused", async () => {
  const { check, nextPoll } = await startCaughtUp({
    clientId: WEB_APP.id,
    clientSecret: WEB_APP.secret,
  })
  onTestFinished(() => grantor.apply(example()))

  await grantor.apply(
    example((config) => Object.assign(byId(config.clients, SERVICE.id), { status: 'inactive' })),
  )
  await nextPoll()

  expect(await check()).toBe('inactive locally')
})

describe('when the feed fails', () => {
  test('it is trusted for under a second, then tokens are introspected, then 503', async () => {
    const { check, proxy, errors, token } = await startCaughtUp()
    const other = await serviceToken(grantor)
    proxy.edit(FEED, () => ({ status: 500 }))
    await expect.poll(() => errors[0]?.message).toContain('Could not read the revocation feed')
    await revoke(token)

    time.elapsed += 999
    expect(await check(other)).toBe('accepted locally')
    time.elapsed += 1
    expect(await check(other)).toBe('accepted by introspection')
    expect(await check(token)).toBe('inactive by introspection')
    proxy.isDown = true
    expect(await check(other)).toBe('provider_unavailable by introspection')

    proxy.isDown = false
    proxy.restore(FEED)
    await expect.poll(() => check(other)).toBe('accepted locally')
    expect(await check(token)).toBe('inactive locally')
  })

  test('polls slow from four a second to one in 5 s', async () => {
    const { proxy } = await startCaughtUp()
    proxy.edit(FEED, () => ({ status: 500 }))
    const longer = () => time.pauses.map(({ length }) => length).filter((length) => length > 250)

    await expect.poll(() => longer().length).toBeGreaterThanOrEqual(5)

    expect(time.pauses[0].length).toBe(250)
    for (const [index, longest] of [500, 1000, 2000, 4000, 5000].entries()) {
      expect(longer()[index]).toBeGreaterThanOrEqual(longest * 0.75)
      expect(longer()[index]).toBeLessThanOrEqual(longest)
    }
  })

  test('an answer that took a second is stale when it arrives', async () => {
    const { check, nextPoll, editFeed } = await start()
    editFeed(() => {
      time.elapsed += 1000
    })
    await check()
    await nextPoll()

    expect(await check()).toBe('accepted by introspection')
  })

  test.each([
    [{ revoked: undefined }],
    [{ revoked: [{ jti_prefix: 'AT.a' }] }],
    [{ revoked: [{ jti: 'AT.a', exp: 1 }] }],
    [{ cursor: 7 }],
    [{ more: undefined }],
    [{ now: '1' }],
    [{ kids: 'a' }],
    [{ more: true, cursor: 'stuck' }],
  ])('a page with %o is not trusted', async (changes) => {
    const { check, editFeed, errors } = await start()
    editFeed(() => changes)
    await check()

    await expect.poll(() => errors[0]?.message).toContain('Could not read the revocation feed')
    expect(await check()).toBe('accepted by introspection')
  })
})

test('pages are read to the end before the feed counts as fresh', async () => {
  const { check, proxy, token } = await startCaughtUp()
  const other = await serviceToken(grantor)
  const { jti, exp } = decodeJwt(token)
  const midway = []
  proxy.edit(FEED, async ({ body }, { form }) => {
    if (midway.length > 0) return {}
    if (form.get('cursor') !== 'page-2') return { body: { ...body, more: true, cursor: 'page-2' } }
    midway.push(await check(other))
    return { body: { ...body, revoked: [{ jti_prefix: jti, exp }] } }
  })

  await expect.poll(() => midway).toEqual(['accepted by introspection'])
  await expect.poll(() => check(token)).toBe('inactive locally')
  expect(await check(other)).toBe('accepted locally')
})

test("the provider's clock ends a token whatever the tolerance, and going back revives none", async () => {
  const { check, nextPoll, editFeed, proxy, token } = await startCaughtUp()
  const { exp } = decodeJwt(token)
  await revoke(token)
  await nextPoll()

  editFeed(() => ({ now: exp + 1 }))
  await nextPoll()
  expect(await check()).toBe('expired locally')

  proxy.restore(FEED)
  await nextPoll()
  expect(await check()).toBe('inactive by introspection')
})

test('a token whose key the feed does not list is introspected', async () => {
  const { check, nextPoll, editFeed } = await startCaughtUp()
  editFeed(() => ({ kids: ['another'] }))
  await nextPoll()

  expect(await check()).toBe('accepted by introspection')
})

test('past 100,000 entries, tokens are introspected until the missing ones have expired', async () => {
  const { check, nextPoll, editFeed, token } = await start()
  const { exp } = decodeJwt(token)
  let pages = 0
  editFeed(() => {
    pages += 1
    if (pages > 11) return { revoked: [] }
    const entry = (_, index) => ({ jti_prefix: `AT.${pages}.${index}`, exp })
    return { revoked: Array.from({ length: 10_000 }, entry), more: true, cursor: `page-${pages}` }
  })
  await check()
  await expect.poll(() => pages).toBeGreaterThan(11)
  await nextPoll()

  expect(await check()).toBe('accepted by introspection')
  grantor.advance('1s')
  expect(await check(await serviceToken(grantor))).toBe('accepted locally')
})

test('with a provider that has no feed, every token is introspected', async () => {
  const { check, proxy, errors, token } = await start()
  proxy.edit('openid-configuration', ({ body }) => ({
    body: { ...body, revocation_feed_endpoint: undefined },
  }))

  expect(await check()).toBe('accepted by introspection')
  await revoke(token)
  expect(await check()).toBe('inactive by introspection')
  expect(proxy.count(FEED)).toBe(0)
  expect(errors).toEqual([])
})

test('polling stops after a minute without tokens, and resumes with the next', async () => {
  const { check, proxy } = await startCaughtUp()
  await proxy.arrival(FEED)
  const [polls, paused] = [proxy.count(FEED), time.pauses.length]
  time.elapsed += 60_000
  await expect.poll(() => time.pauses.length).toBe(paused + 1)
  await time.pauses.at(-1).over
  // A whole call to the provider, in which a further poll would have arrived.
  await serviceToken(grantor)

  expect(proxy.count(FEED)).toBe(polls)
  expect(await check()).toBe('accepted by introspection')
  await expect.poll(() => check()).toBe('accepted locally')
})

test('after close, tokens are introspected and nothing is polled', async () => {
  const { verifier, check, proxy } = await startCaughtUp()
  await verifier.close()
  const polls = proxy.count(FEED)

  expect(await check()).toBe('accepted by introspection')
  expect(await check()).toBe('accepted by introspection')
  expect(proxy.count(FEED)).toBe(polls)
})
