import { URI } from 'otpauth'
import { describe, expect, test } from 'vitest'
import { ADA, BEN, CLEO } from '../../support/example.ts'
import { everythingKept } from '../../support/exchange.ts'
import { lastMessage, totpCode } from '../../support/factors.ts'
import { enrolling, useFactorServer, walk } from '../../support/walk.ts'

const grantor = useFactorServer()
const WRONG = 'That code is not right. Try again.'

describe('an authenticator app', () => {
  test('is set up by its key, which is never kept in the clear', async () => {
    const ada = await walk(grantor, ADA, enrolling('otp'))
    const key = ada.totpKey.replaceAll(' ', '')
    const app = URI.parse(/href="(otpauth:[^"]+)"/.exec(ada.page.text)[1].replaceAll('&amp;', '&'))
    expect([app.label, app.secret.base32]).toEqual([ADA.login, key])
    await ada.enterTotp(CLEO.totpSecret)
    expect(ada.problem).toBe(WRONG)

    await ada.enterTotp(key)
    const [recoveryCode] = ada.recoveryCodes
    await ada.open()
    expect((await ada.claims()).amr).toEqual(['pwd', 'otp', 'mfa'])
    expect(lastMessage(grantor)).toMatchObject({ purpose: 'notice', to: ADA.login })
    const kept = await everythingKept(grantor)
    expect(kept).toContain('user.mfa.factor.activate')
    for (const secret of [key, recoveryCode]) expect(kept).not.toContain(secret)

    const again = await walk(grantor, ADA)
    await again.enterTotp(key)
    expect(again.problem).toBe('That code has been used. Wait for the next one.')
  })

  test('may be one step off, and its code typed in groups', async () => {
    const cleo = await walk(grantor, CLEO)
    const codeAt = (seconds) =>
      totpCode({ now: () => grantor.now() + seconds * 1000 }, CLEO.totpSecret)
    for (const code of [codeAt(-60), codeAt(60), '1'.repeat(5000)]) {
      await cleo.submit({ code })
      expect(cleo.problem).toBe(WRONG)
    }
    await cleo.submit({ code: codeAt(-30).replace(/.../, ' $& ') })
    expect(await cleo.hasSession()).toBe(true)
  })

  test('lets one of two browsers in that send the same code at once', async () => {
    const both = [await walk(grantor, CLEO), await walk(grantor, CLEO)]
    await Promise.all(both.map((cleo) => cleo.enterTotp()))
    expect((await Promise.all(both.map((cleo) => cleo.hasSession()))).sort()).toEqual([false, true])
  })
})

describe('a sent code', () => {
  test.each([
    ['email', 'email', { to: BEN.login }],
    ['sms', 'sms', { to: '+442079460000', phone: '+44 (0)20 7946-0000' }],
    ['voice', 'tel', { to: '+442079460000', phone: '0044 20 7946 0000' }],
  ])('by %s is set up, and then asked for', async (channel, amr, { to, phone }) => {
    const setup = await walk(grantor, BEN, enrolling(amr))
    await setup.submit({ phone })
    expect(lastMessage(grantor)).toMatchObject({ channel, to })
    await setup.enterSentCode()

    const ben = await walk(grantor, BEN)
    await ben.send(channel)
    expect(lastMessage(grantor)).toMatchObject({ channel, to })
    await ben.enterSentCode()
    expect((await ben.claims()).amr).toEqual(['pwd', amr, 'mfa'])
  })

  test('proves only the number that it went to, and a number can be corrected', async () => {
    const ben = await walk(grantor, BEN, enrolling('sms'))
    await ben.submit({ phone: '555 0100' })
    expect(ben.problem).toContain('with its country code')
    await ben.submit({ phone: '+14155550101' })
    const { code } = lastMessage(grantor)
    await ben.submit({ phone: '+14155550102' }, 'name="phone"')
    expect(lastMessage(grantor).to).toBe('+14155550102')

    await ben.submit({ code })
    expect(ben.problem).toBe(WRONG)
    await ben.enterSentCode()
    expect(ben.title).toBe('Save your recovery codes')
  })

  test('is good for its own sign-in and channel, for five minutes', async () => {
    const [cleo, other] = [await walk(grantor, CLEO), await walk(grantor, CLEO)]
    await cleo.send('email')
    const { code } = lastMessage(grantor)
    expect((await other.post({ method: 'email', code })).status).toBe(400)
    expect((await cleo.post({ method: 'sms', code })).status).toBe(400)
    grantor.advance('5m')
    await cleo.post({ method: 'email', code })
    expect(cleo.problem).toBe('That code has expired. Ask for a new one.')

    await cleo.submit()
    await cleo.enterSentCode()
    expect(await cleo.hasSession()).toBe(true)
  })
})

test('a recovery code works once, for its own user, who is told', async () => {
  const setup = await walk(grantor, ADA, enrolling('otp'))
  await setup.enterTotp(setup.totpKey)
  const codes = setup.recoveryCodes
  expect(new Set(codes).size).toBe(10)
  const cleo = await walk(grantor, CLEO)
  expect((await cleo.post({ method: 'recovery', code: codes[0] })).status).toBe(400)

  const both = [await walk(grantor, ADA), await walk(grantor, ADA)]
  expect(both[0].otherWays).toEqual(['recovery'])
  const code = codes[0].toLowerCase().replaceAll('-', ' ')
  await Promise.all(both.map((ada) => ada.post({ method: 'recovery', code })))
  expect(both.map((ada) => ada.problem).sort()).toEqual([WRONG, undefined])
  expect(lastMessage(grantor).text).toContain('recovery codes was used')

  const loser = both.find((ada) => ada.problem)
  await loser.submit({ code: codes[1] })
  expect((await loser.claims()).amr).toEqual(['pwd', 'otp', 'mfa'])
})
