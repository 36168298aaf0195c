import { beforeEach, describe, expect, test } from 'vitest'
import { ADA, BEN, WEB_APP } from '../support/example.ts'
import { startGrantor, useGrantor } from '../support/grantor.ts'
import { UserAgent } from '../support/user-agent.ts'

const CONFIG = { users: [ADA, BEN], clients: [WEB_APP] }
const WRONG = { ...ADA, password: 'wrong' }
const [SIGNED_IN, REFUSED, SLOWED] = [302, 400, 429]

const grantor = useGrantor(CONFIG, { trustedProxies: ['127.0.0.1', '::1'] })
beforeEach(() => grantor.advance('2d'))

const from = (address) => new UserAgent({ 'x-forwarded-for': address })

async function guess(browser, user, server = grantor) {
  const page = await browser.open(server.at().authorizeUrl(WEB_APP, { prompt: 'login' }))
  return browser.signIn(page, user)
}

const statusOf = async (browser, user, server) => (await guess(browser, user, server)).status

/** Makes `count` guesses, one after another, and returns their statuses. */
async function repeat(count, makeGuess) {
  const statuses = []
  for (let index = 0; index < count; index++) statuses.push((await makeGuess(index)).status)
  return statuses
}

const failFiveTimes = (browser, user = WRONG) => repeat(5, () => guess(browser, user))

describe('from one address', () => {
  const address = '192.0.2.1'

  test('after five wrong passwords even the right one waits 30 seconds', async () => {
    expect(await failFiveTimes(from(address))).toEqual(Array(5).fill(REFUSED))

    const slowed = await guess(from(address), ADA)
    expect(slowed.status).toBe(SLOWED)
    expect(slowed.headers.get('retry-after')).toBe('30')
    expect(slowed.text).toContain('Try again in 30 seconds.')

    grantor.advance('29s')
    expect(await statusOf(from(address), ADA)).toBe(SLOWED)
    grantor.advance('1s')
    expect(await statusOf(from(address), ADA)).toBe(SIGNED_IN)
  })

  test('each further failure doubles the wait, up to 15 minutes', async () => {
    await failFiveTimes(from(address))

    const waits = []
    while (waits.length < 7) {
      const seconds = (await guess(from(address), WRONG)).headers.get('retry-after')
      waits.push(Number(seconds))
      grantor.advance(`${seconds}s`)
      await guess(from(address), WRONG)
    }

    expect(waits).toEqual([30, 60, 120, 240, 480, 900, 900])
  })

  test('of 50 parallel guesses five are checked', async () => {
    const browser = from(address)
    const page = await browser.open(grantor.at().authorizeUrl(WEB_APP))

    const replies = await Promise.all(Array.from({ length: 50 }, () => browser.signIn(page, WRONG)))

    const statuses = replies.map((reply) => reply.status).sort()
    expect(statuses).toEqual([...Array(5).fill(REFUSED), ...Array(45).fill(SLOWED)])
  })

  test.each([
    ['the right password', () => guess(from(address), ADA)],
    ['a day', () => grantor.advance('1d')],
  ])('%s clears the count', async (_, clear) => {
    await repeat(4, () => guess(from(address), WRONG))

    await clear()

    expect(await repeat(2, () => guess(from(address), WRONG))).toEqual([REFUSED, REFUSED])
  })

  test('a login that does not exist is slowed alike, in any spelling', async () => {
    const spellings = ['eve', 'EVE', ' eve', 'ève', 'Eve ', 'ｅｖｅ']

    const statuses = await repeat(6, (index) =>
      guess(from(address), { ...WRONG, login: spellings[index] }),
    )

    expect(statuses).toEqual([...Array(5).fill(REFUSED), SLOWED])
  })

  test('other logins and other addresses are spared', async () => {
    await failFiveTimes(from(address))

    expect(await statusOf(from(address), BEN)).toBe(SIGNED_IN)
    expect(await statusOf(from('192.0.2.2'), ADA)).toBe(SIGNED_IN)
  })

  test('a hundred failures over many logins slow it, whatever succeeds between', async () => {
    const browser = from(address)
    const page = await browser.open(grantor.at().authorizeUrl(WEB_APP))
    const spray = (index) => browser.signIn(page, { ...WRONG, login: `user-${index}` })

    expect(await repeat(99, spray)).not.toContain(SLOWED)
    expect(await statusOf(from(address), BEN)).toBe(SIGNED_IN)
    expect((await spray(99)).status).toBe(REFUSED)

    expect((await spray(100)).status).toBe(SLOWED)
    expect(await statusOf(from('192.0.2.2'), BEN)).toBe(SIGNED_IN)
  })
})

test("failures from many addresses slow a login, but spare the owner's browser", async () => {
  const owner = from('198.51.100.1')
  await guess(owner, ADA)
  const knownToBen = from('198.51.100.2')
  await guess(knownToBen, BEN)

  const statuses = await repeat(21, (index) => guess(from(`192.0.2.${index}`), WRONG))

  expect(statuses).toEqual([...Array(20).fill(REFUSED), SLOWED])
  expect((await owner.open(grantor.url)).text).toContain('You are signed in')
  expect(await statusOf(knownToBen, ADA)).toBe(SLOWED)
  expect(await statusOf(owner, ADA)).toBe(SIGNED_IN)
})

test('a known browser is spared by failures from its own address, but not by its own', async () => {
  const owner = from('192.0.2.1')
  await guess(owner, ADA)

  await failFiveTimes(from('192.0.2.1'))
  expect(await statusOf(owner, ADA)).toBe(SIGNED_IN)

  await failFiveTimes(owner)
  expect(await statusOf(owner, ADA)).toBe(SLOWED)
})

describe('a guesser stays the same source', () => {
  test.each([
    ['across an IPv6 /64', (index) => `2001:db8:0:1::${index + 1}`],
    ['as IPv4 and as mapped IPv6', (index) => (index % 2 ? '192.0.2.1' : '::ffff:192.0.2.1')],
    ['whatever it puts before the entry of the proxy', (index) => `10.0.0.${index}, 192.0.2.1`],
    ['when the proxy adds its port', (index) => `192.0.2.1:${50000 + index}`],
    ['when the proxy adds its port to IPv6', (index) => `[2001:db8::1]:${50000 + index}`],
  ])('%s', async (_, addressOf) => {
    const statuses = await repeat(6, (index) => guess(from(addressOf(index)), WRONG))

    expect(statuses.at(-1)).toBe(SLOWED)
  })

  test('whatever it forwards, where no proxy is trusted', async () => {
    const direct = await startGrantor({ users: [ADA], clients: [WEB_APP] })

    const statuses = await repeat(6, (index) => guess(from(`192.0.2.${index}`), WRONG, direct))

    expect(statuses.at(-1)).toBe(SLOWED)
  })
})
