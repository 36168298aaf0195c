import { beforeEach, describe, expect, test } from 'vitest'
import { outcome, quickExample } from '../../support/back-channel.ts'
import { decide, enterCode, startDevice, TV } from '../../support/device.ts'
import { ADA, BEN, byId } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { formOn, isConsentPage, isSignInPage, UserAgent } from '../../support/user-agent.ts'

const ASKING = { ...TV, id: 'asking', name: '<b>Telly</b>', consent: 'required' }
const FOR_ADMINS = { ...TV, id: 'for-admins', assignments: { groups: ['Admin'] } }
const grantor = useGrantor(
  quickExample((config) => {
    config.clients.push(ASKING, FOR_ADMINS)
    const albums = { name: 'albums', consent: 'required', optional: true }
    byId(config.authorizationServers, 'default').scopes.push(albums)
  }),
  { trustedProxies: ['127.0.0.1', '::1'] },
)
const [adas, bens] = [new UserAgent(), new UserAgent()]
beforeEach(() => grantor.advance('15m'))

const enter = (code, browser = adas, user = ADA) =>
  enterCode(browser, `${grantor.url}/activate`, code, user)
const headingOf = ({ text }) => /<h1>(.*)<\/h1>/.exec(text)[1]
const [CONNECTED, NOT_CONNECTED] = ['Your device is connected', 'The device was not connected']
const STALE = 'This code no longer works'

describe('the code', () => {
  const widened = (letter) => String.fromCodePoint(letter.codePointAt(0) + 0xfee0)

  test.each([
    ['in lower case', (code) => code.toLowerCase()],
    ['with a dash', (code) => code.replace(/..../, '$&-')],
    ['with spaces', (code) => ` ${[...code].join(' ')}\n`],
    ["with a phone's dash and full stop", (code) => `${code.replace(/..../, '$&\u00a0–\u2212')}.`],
    ['in wide letters', (code) => [...code].map(widened).join('')],
  ])('may be typed %s', async (_, spell) => {
    const { user_code } = await startDevice(grantor.at())

    expect((await enter(spell(user_code))).text).toContain(`<p class="code">${user_code}</p>`)
  })

  test('is only filled in by a link, even for somebody who is signed in', async () => {
    const device = await startDevice(grantor.at())

    const page = await adas.open(device.verification_uri_complete)

    expect(formOn(page).fields.code).toBe(device.user_code)
    expect(isConsentPage(await adas.submit(page))).toBe(true)
    expect(outcome(await device.poll())).toBe('400 authorization_pending')
  })

  test.each(['CALL-HELP', 'BCDFGHJKL', '"><b>'])('%j is not taken from a link', async (text) => {
    const page = await adas.open(`${grantor.url}/activate?user_code=${encodeURIComponent(text)}`)

    expect(formOn(page).fields.code ?? '').toBe('')
  })

  test('that is wrong comes back as text, and is audited', async () => {
    const page = await enter('" id="<b')

    expect([page.status, formOn(page).fields.code]).toEqual([400, '" id="<b'])
    expect(await grantor.events({ requestId: page.requestId })).toMatchObject([
      { eventType: 'app.oauth2.authorize.device', outcome: { reason: 'invalid_grant' } },
    ])
  })

  test('is refused once it has been answered, or has expired', async () => {
    const [answered, expired] = [await startDevice(grantor.at()), await startDevice(grantor.at())]

    await decide(adas, answered, 'deny')
    expect((await enter(answered.user_code)).text).toContain('not right, or has expired')
    grantor.advance('10m')
    expect((await enter(expired.user_code)).text).toContain('not right, or has expired')
  })

  test("needs this browser's own form", async () => {
    const { verification_uri_complete } = await startDevice(grantor.at())
    const page = await adas.open(verification_uri_complete)

    const answers = [
      await new UserAgent().submit(page),
      await adas.submit(page, { token: undefined }),
      await adas.submit(page, {}, { origin: 'https://other.test' }),
      await adas.submit(page),
    ]

    expect(answers.map(({ status }) => status)).toEqual([403, 403, 403, 200])
  })
})

describe('guessing', () => {
  test('has ten of 20 parallel tries checked, and then even the right code waits', async () => {
    const { user_code } = await startDevice(grantor.at())
    const page = await adas.open(`${grantor.url}/activate`)

    const tries = Array.from({ length: 20 }, () => adas.submit(page, { code: 'AAAAAAAA' }))

    const statuses = (await Promise.all(tries)).map(({ status }) => status)
    expect(statuses.sort()).toEqual([...Array(10).fill(400), ...Array(10).fill(429)])
    expect((await enter(user_code)).text).toContain('Try again in 30 seconds.')
    const elsewhere = { 'x-forwarded-for': '192.0.2.1' }
    expect(isConsentPage(await adas.submit(page, { code: user_code }, elsewhere))).toBe(true)
    grantor.advance('30s')
    expect(isConsentPage(await enter(user_code))).toBe(true)
  })

  test("gains no tries from a code of one's own, and loses none to an empty field", async () => {
    const { user_code } = await startDevice(grantor.at())

    const statuses = []
    for (const code of [...Array(9).fill('AAAAAAAA'), user_code, ' - ', user_code, 'A', 'A']) {
      statuses.push((await enter(code)).status)
    }

    expect(statuses.slice(9)).toEqual([200, 400, 200, 400, 429])
  })
})

describe('the confirmation', () => {
  test('shows the app, the user and every scope, and only what needs consent is optional', async () => {
    const device = await startDevice(grantor.at(), 'weather:read photos:read albums', ASKING)

    const page = await enter(device.user_code)

    for (const text of ['&lt;b>Telly', ADA.login, 'weather:read', 'See your photos']) {
      expect(page.text).toContain(text)
    }
    const result = await adas.submit(page, { decision: 'allow', 'scope:albums': undefined })
    expect(headingOf(result)).toBe(CONNECTED)
    expect((await device.poll()).body.scope).toBe('weather:read photos:read')
  })

  test('is asked again for each device, whatever was allowed before', async () => {
    const start = () => startDevice(grantor.at(), 'photos:read', ASKING)
    await decide(adas, await start(), 'allow')

    expect((await enter((await start()).user_code)).text).toContain('See your photos')
  })

  test.each([
    ['allow', CONNECTED, '200', 'SUCCESS'],
    ['deny', NOT_CONNECTED, '400 access_denied', 'FAILURE'],
  ])('pressed twice with %s counts once, and says so twice', async (decision, ...expected) => {
    const [heading, answer, result] = expected
    const device = await startDevice(grantor.at('org'))
    const page = await enter(device.user_code)

    const pages = await Promise.all([1, 2].map(() => adas.submit(page, { decision })))

    expect(pages.map(headingOf)).toEqual([heading, heading])
    expect(outcome(await device.poll())).toBe(answer)
    const events = await grantor.events({ type: 'app.oauth2.authorize.device' })
    const ids = pages.map(({ requestId }) => requestId)
    expect(events.filter(({ transaction }) => ids.includes(transaction.id))).toMatchObject([
      { actor: { alternateId: ADA.login }, outcome: { result } },
    ])
  })

  test('tells the truth when Allow and Deny race', async () => {
    const device = await startDevice(grantor.at())
    const page = await enter(device.user_code)

    const pages = await Promise.all(
      ['allow', 'deny'].map((decision) => adas.submit(page, { decision })),
    )

    const truth = (await device.poll()).status === 200 ? CONNECTED : NOT_CONNECTED
    expect(pages.map(headingOf)).toEqual([truth, truth])
  })

  test('counts only for the first of two users', async () => {
    const device = await startDevice(grantor.at())
    const [hers, his] = [await enter(device.user_code), await enter(device.user_code, bens, BEN)]

    await adas.submit(hers, { decision: 'allow' })

    expect(headingOf(await bens.submit(his, { decision: 'allow' }))).toBe(STALE)
    const { access_token } = (await device.poll()).body
    expect((await grantor.at().introspect(TV, access_token)).username).toBe(ADA.login)
  })

  test('comes too late once the code has expired', async () => {
    const device = await startDevice(grantor.at())
    const page = await enter(device.user_code)
    grantor.advance('10m')

    const result = await adas.submit(page, { decision: 'allow' })

    expect([result.status, headingOf(result)]).toEqual([400, STALE])
    expect(outcome(await device.poll())).toBe('400 expired_token')
  })

  test('cannot be skipped, sent by another browser, or sent without a sign-in', async () => {
    const device = await startDevice(grantor.at())
    const page = await enter(device.user_code)
    const stranger = new UserAgent()
    const signInPage = await stranger.submit(await stranger.open(device.verification_uri_complete))
    const { attempt } = formOn(signInPage).fields

    expect(isConsentPage(await adas.submit(page, { decision: 'allow', question: '' }))).toBe(true)
    expect((await stranger.submit(page, { decision: 'allow' })).status).toBe(403)
    expect(isSignInPage(await stranger.submit(page, { decision: 'allow', attempt }))).toBe(true)
    expect(outcome(await device.poll())).toBe('400 authorization_pending')
  })

  test.each([
    ['is not assigned', 'default', FOR_ADMINS],
    ['Policy evaluation failed', 'payroll', TV],
  ])('gives way to "%s", which ends the wait of the device', async (problem, id, client) => {
    const device = await startDevice(grantor.at(id), 'openid', client)

    const page = await enter(device.user_code, bens, BEN)

    expect([page.status, page.text]).toEqual([400, expect.stringContaining(problem)])
    expect(outcome(await device.poll())).toBe('400 access_denied')
  })
})
