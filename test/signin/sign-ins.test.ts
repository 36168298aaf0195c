import { describe, expect, test } from 'vitest'
import { ADA, BEN, CLEO, WEB_APP } from '../support/example.ts'
import { lastMessage, totpCode } from '../support/factors.ts'
import { Passkey } from '../support/passkey.ts'
import { UserAgent } from '../support/user-agent.ts'
import { arrive, enrolling, factorExample, useFactorServer, walk } from '../support/walk.ts'

const grantor = useFactorServer()
const rightCode = () => ({ method: 'totp', code: totpCode(grantor, CLEO.totpSecret) })

describe('the order of steps', () => {
  test('a user who has a second factor gets no session before showing it', async () => {
    const cleo = await walk(grantor, CLEO)
    expect(cleo.otherWays).toEqual(['email', 'sms', 'voice'])
    const resumed = await cleo.browser.open(`${grantor.url}/signin/resume?attempt=${cleo.attempt}`)
    expect(resumed.text).toContain('name="password"')
    await cleo.post({ decision: 'allow' }, '/signin/consent')
    expect(cleo.title).toBe('Sign in')
    expect(await cleo.hasSession()).toBe(false)

    await cleo.post(rightCode())
    expect(await cleo.hasSession()).toBe(true)
    const claims = await cleo.claims()
    expect(claims.amr).toEqual(['pwd', 'otp', 'mfa'])
    expect(claims).not.toHaveProperty('acr')
  })

  test('a right code is nothing before the password', async () => {
    const stranger = await arrive(grantor)
    await stranger.post({ ...rightCode(), username: CLEO.login })
    expect([stranger.page.status, stranger.title]).toEqual([400, 'Sign in'])
    expect(await stranger.hasSession()).toBe(false)
  })

  test('a password alone neither sets up a factor nor redirects a code', async () => {
    const thief = await walk(grantor, CLEO)
    for (const fields of [{}, { action: 'send' }]) {
      await thief.post({ method: 'push', ...fields })
      expect(thief.problem).toBe('That is not what this sign-in needs next.')
    }
    await thief.post({ method: 'sms', action: 'send', phone: '+14155550199' })
    expect(lastMessage(grantor).to).toBe('+14155550100')
    expect((await thief.post({ method: 'password' })).status).toBe(400)
    expect(await thief.hasSession()).toBe(false)

    const asking = await walk(grantor, CLEO, enrolling('pop'))
    await asking.open('passkey')
    expect(asking.title).toBe('Enter your code')
  })

  test("one user's password does not go with another's code", async () => {
    const visit = await walk(grantor, CLEO)
    await visit.post({ username: BEN.login, password: BEN.password }, '/signin')
    expect((await visit.claims()).amr).toEqual(['pwd'])
    await visit.post(rightCode())
    expect(visit.problem).toBe('That took too long. Sign in again.')
  })

  test.each([
    ['the user starts again', (cleo) => cleo.post({ action: 'restart' })],
    ['15 minutes pass', () => grantor.advance('15m')],
  ])('the password is forgotten when %s', async (_name, happen) => {
    const cleo = await walk(grantor, CLEO)
    await happen(cleo)
    await cleo.post(rightCode())
    expect(cleo.title).toBe('Sign in')
    expect(await cleo.hasSession()).toBe(false)
  })

  test('a sign-in cannot be carried on in another browser, or from another site', async () => {
    const [cleo, other] = [await walk(grantor, CLEO), await arrive(grantor)]
    expect((await other.browser.open(cleo.stepUrl())).status).toBe(403)
    expect((await other.post({ ...rightCode(), attempt: cleo.attempt })).status).toBe(403)
    const forged = await cleo.browser.submit(cleo.page, rightCode(), { origin: 'https://a.test' })
    expect(forged.status).toBe(403)

    await cleo.enterTotp()
    expect(await cleo.hasSession()).toBe(true)
  })

  test('a wrong password tells nothing of who exists or has a factor', async () => {
    const visit = await arrive(grantor)
    const replies = new Set()
    for (const username of [ADA.login, CLEO.login, 'nobody@example.com']) {
      const { status, text } = await visit.post({ username, password: 'wrong' }, '/signin')
      replies.add(status + text.replace(username, '').replaceAll(/(nonce|options)="[^"]+"/g, ''))
    }
    expect(replies.size).toBe(1)
  })
})

describe('guessing', () => {
  test('of 50 guesses at once, 5 are checked, and another browser must wait too', async () => {
    const thief = await walk(grantor, CLEO)
    const guess = () => thief.post({ method: 'totp', code: 'wrong' })
    const statuses = (await Promise.all(Array.from({ length: 50 }, guess))).map((r) => r.status)
    expect(statuses.sort()).toEqual([...Array(5).fill(400), ...Array(45).fill(429)])

    const cleo = await walk(grantor, CLEO, { browser: new UserAgent() })
    await cleo.enterTotp()
    expect(cleo.problem).toBe('Too many failed attempts. Try again in 30 seconds.')
    grantor.advance('30s')
    await cleo.enterTotp()
    expect(await cleo.hasSession()).toBe(true)
  })

  test('a new code keeps the count, by text or by call', async () => {
    const thief = await walk(grantor, CLEO)
    await thief.send('sms')
    for (let count = 0; count < 5; count++) await thief.submit({ code: 'wrong' })
    await thief.send('voice')
    await thief.enterSentCode()
    expect(thief.page.status).toBe(429)
  })

  test('five messages go unanswered before the next must wait', async () => {
    const thief = await walk(grantor, CLEO)
    grantor.server.services.outbox.clear()
    for (let count = 0; count < 6; count++) await thief.post({ method: 'sms', action: 'send' })
    expect(thief.problem).toBe('Too many messages. Try again in 30 seconds.')
    expect(grantor.server.services.outbox.list()).toHaveLength(5)
  })
})

describe('the config file', () => {
  test('switching off all that a user has does not let the password suffice', async () => {
    await grantor.apply(
      factorExample((config) => {
        config.secondFactor = { authenticators: ['passkey'] }
      }),
    )
    const cleo = await walk(grantor, CLEO)
    expect(cleo.cause).toContain('second factors are all switched off')
    await cleo.post(rightCode())
    expect(await cleo.hasSession()).toBe(false)
  })

  test('its factors follow it, and those that users set up stay', async () => {
    const totpSecret = 'gezd gnbv gy3t qojq gezd gnbv gy3t qojq'
    await grantor.apply(factorExample())
    const ben = await walk(grantor, BEN, enrolling('otp'))
    await ben.enterTotp(ben.totpKey)

    await grantor.apply(
      factorExample((config) => {
        config.users[2] = { ...CLEO, totpSecret }
      }),
    )
    expect((await walk(grantor, BEN)).title).toBe('Enter your code')
    const cleo = await walk(grantor, CLEO)
    expect(cleo.otherWays).toEqual([])
    await cleo.enterTotp()
    expect(cleo.problem).toBe('That code is not right. Try again.')
    await cleo.enterTotp(totpSecret)
    expect(await cleo.hasSession()).toBe(true)

    const { access_token } = await cleo.tokens()
    await grantor.apply(factorExample())
    expect(await cleo.hasSession()).toBe(false)
    expect((await grantor.at().introspect(WEB_APP, access_token)).active).toBe(false)
  })

  test('a factor that the user had becomes its own, and goes when it is taken out', async () => {
    const ben = await walk(grantor, BEN, enrolling('otp'))
    const totpSecret = ben.totpKey
    await ben.enterTotp(totpSecret)
    await grantor.apply(factorExample((config) => Object.assign(config.users[1], { totpSecret })))
    await grantor.apply(factorExample())
    expect((await (await walk(grantor, BEN)).claims()).amr).toEqual(['pwd'])
  })

  test("whoever is given a removed user's login inherits no way to sign in", async () => {
    const [ben, passkey] = [await walk(grantor, BEN, enrolling('pop')), new Passkey()]
    await ben.submit(passkey.create(ben.page))
    await grantor.apply(factorExample((config) => config.users.splice(1, 1)))
    await grantor.apply(factorExample())

    const former = await arrive(grantor)
    await former.usePasskey(passkey)
    expect(former.cause).toContain('No user has this passkey')
    expect((await (await walk(grantor, BEN)).claims()).amr).toEqual(['pwd'])
  })
})
