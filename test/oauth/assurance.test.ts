import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { ADA, BEN, CLEO, WEB_APP } from '../support/example.ts'
import { Passkey } from '../support/passkey.ts'
import { UserAgent } from '../support/user-agent.ts'
import { arrive, enrolling, useFactorServer, walk } from '../support/walk.ts'

const grantor = useFactorServer()
const [ONE, PASSWORD, TWO, TWO_IF_POSSIBLE] = [
  'urn:okta:loa:1fa:any',
  'urn:okta:loa:1fa:pwd',
  'urn:okta:loa:2fa:any',
  'urn:okta:loa:2fa:any:ifpossible',
]
const UNMET = 'unmet_authentication_requirements'

/** For each request in turn, what a browser gets without another page: its `acr`, or the error. */
async function levelsOf({ browser }, ...requests) {
  const levels = []
  for (const acr_values of requests) {
    const visit = await walk(grantor, undefined, { browser, acr_values, prompt: 'none' })
    levels.push(visit.page.params.error ?? (await visit.claims()).acr)
  }
  return levels
}

async function addPasskey(visit, traits = {}) {
  const passkey = new Passkey(traits)
  await visit.submit(passkey.create(visit.page))
  return passkey
}

describe('acr_values', () => {
  test('a password reaches the levels of one factor, and others are refused to the client', async () => {
    const ben = await walk(grantor, BEN, { acr_values: TWO })
    expect(ben.page.params).toMatchObject({ error: UNMET, state: 'some-state' })

    const met = [ONE, PASSWORD, TWO_IF_POSSIBLE]
    expect(await levelsOf(ben, ...met, 'phr', 'phrh')).toEqual([...met, UNMET, UNMET])
    expect(await levelsOf(ben, `phr gold ${PASSWORD} ${ONE}`, 'gold')).toEqual([
      PASSWORD,
      undefined,
    ])
  })

  test('a code reaches two factors, in every token and after a refresh', async () => {
    const cleo = await walk(grantor, CLEO, { acr_values: TWO, scope: 'openid offline_access' })
    await cleo.enterTotp()
    const told = { acr: TWO, auth_time: Math.floor(grantor.now() / 1000) }
    const { refresh_token } = await cleo.tokens()
    grantor.advance('1m')
    const { body } = await grantor.at().refresh(WEB_APP, refresh_token)

    expect(decodeJwt(body.id_token)).toMatchObject({ ...told, amr: ['pwd', 'otp', 'mfa'] })
    expect(decodeJwt(body.access_token)).toMatchObject(told)
    expect(await grantor.at().introspect(WEB_APP, body.access_token)).toMatchObject(told)
    expect(await levelsOf(cleo, TWO_IF_POSSIBLE, 'phr')).toEqual([TWO_IF_POSSIBLE, UNMET])
  })

  test.each([
    ['a synced passkey', { synced: true }, UNMET],
    ['a passkey that stays on its device', {}, 'phrh'],
  ])('%s reaches all that need no password, up to its own level', async (_name, traits, top) => {
    const passkey = await addPasskey(await walk(grantor, ADA, enrolling('pop')), traits)
    const ada = await arrive(grantor)
    await ada.usePasskey(passkey)
    const levels = await levelsOf(ada, TWO, 'phr', 'phrh', PASSWORD)
    expect(levels).toEqual([TWO, 'phr', top, 'login_required'])

    const withPassword = await walk(grantor, ADA, { browser: ada.browser, acr_values: PASSWORD })
    expect((await withPassword.claims()).amr).toEqual(expect.arrayContaining(['pop', 'pwd']))
  })
})

describe('a step-up', () => {
  async function steppingUp() {
    const setup = await walk(grantor, CLEO, enrolling('pop'))
    await setup.enterTotp()
    const passkey = await addPasskey(setup)
    grantor.advance('1m')
    const browser = new UserAgent()
    const byCode = await walk(grantor, CLEO, { browser })
    await byCode.open('totp')
    await byCode.enterTotp()
    return { passkey, cleo: await walk(grantor, CLEO, { browser, acr_values: 'phr' }) }
  }

  test('asks only for what is lacking, and kills the earlier cookie', async () => {
    const { passkey, cleo } = await steppingUp()
    expect([cleo.title, cleo.otherWays]).toEqual(['Use your passkey', []])
    const copy = new UserAgent()
    copy.cookies = new Map(cleo.browser.cookies)
    grantor.advance('1m')
    await cleo.post({ method: 'email', action: 'send' })
    expect(cleo.problem).toBe('That is not what this sign-in needs next.')

    await cleo.usePasskey(passkey)
    expect(await cleo.claims()).toMatchObject({
      acr: 'phr',
      amr: ['pwd', 'otp', 'pop', 'hwk', 'user', 'mfa'],
      auth_time: Math.floor(grantor.now() / 1000),
    })
    expect(await levelsOf({ browser: copy }, ONE)).toEqual(['login_required'])
  })

  test('by a password does not make an old passkey look recent', async () => {
    const passkey = await addPasskey(await walk(grantor, ADA, enrolling('pop')))
    const ada = await arrive(grantor)
    await ada.usePasskey(passkey)
    grantor.advance('10m')

    const again = await walk(grantor, ADA, { browser: ada.browser, acr_values: PASSWORD })
    expect(again.title).toBe('Use your passkey')
    await again.usePasskey(passkey)
    expect(await levelsOf(ada, 'phr')).toEqual(['phr'])
  })

  test('ends with the session that it began from', async () => {
    const { passkey, cleo } = await steppingUp()
    await cleo.browser.submit(await cleo.browser.open(`${grantor.at().base}/logout`))
    await cleo.usePasskey(passkey)
    expect([cleo.title, await cleo.hasSession()]).toEqual(['Sign in', false])
  })

  test('is asked of a session from before its user had a factor', async () => {
    const earlier = await walk(grantor, BEN)
    await addPasskey(await walk(grantor, BEN, enrolling('pop')))
    expect(await levelsOf(earlier, ONE)).toEqual(['login_required'])
    expect((await walk(grantor, BEN, { browser: earlier.browser })).title).toBe('Use your passkey')
  })
})

describe('prompt=enroll_authenticator', () => {
  test("takes Okta's request, and sets up each factor after a new sign-in", async () => {
    const { browser } = await walk(grantor, ADA)
    const request = { ...enrolling('otp email otp'), response_type: 'none', scope: undefined }
    const url = grantor.at().authorizeUrl(WEB_APP, { ...request, max_age: 0, acr_values: TWO })
    expect((await browser.open(url)).text).toContain('name="password"')

    const ada = await walk(grantor, ADA, { ...request, browser, acr_values: TWO })
    await ada.enterTotp(ada.totpKey)
    await ada.send('email')
    await ada.enterSentCode()
    expect(ada.page.params).toEqual({ state: 'some-state', iss: grantor.at().issuer })
    expect((await walk(grantor, ADA)).otherWays).toEqual(['email', 'recovery'])
  })

  test('passes over a factor that the user has', async () => {
    const cleo = await walk(grantor, CLEO, enrolling('otp sms'))
    await cleo.enterTotp()
    expect((await cleo.claims()).amr).toEqual(['pwd', 'otp', 'mfa'])
  })

  test('lets a user keep a passkey that they have, and skip nothing else', async () => {
    const passkey = await addPasskey(await walk(grantor, ADA, enrolling('pop')))
    const ada = await walk(grantor, ADA, enrolling('pop otp'))
    expect((await ada.post({ method: 'passkey', action: 'keep' })).status).toBe(400)
    await ada.usePasskey(passkey)
    await ada.submit({}, 'value="keep"')
    await ada.post({ method: 'totp', action: 'keep' })
    expect([ada.page.status, ada.title]).toEqual([400, 'Set up an authenticator app'])
  })

  test('of two first factors at once, one is set up, and the other sign-in must show it', async () => {
    const visits = [
      await walk(grantor, ADA, enrolling('pop')),
      await walk(grantor, ADA, enrolling('pop')),
    ]
    await Promise.all(visits.map((visit) => addPasskey(visit)))
    expect(visits.map(({ recoveryCodes }) => recoveryCodes.length).sort()).toEqual([0, 10])
    expect(visits.map(({ title }) => title)).toContain('Use your passkey')
  })

  test('sets nothing up ten minutes after the password', async () => {
    const ada = await walk(grantor, ADA, enrolling('otp'))
    grantor.advance('10m')
    await ada.enterTotp(ada.totpKey)
    expect([ada.title, ada.problem]).toEqual(['Sign in', 'That took too long. Sign in again.'])
    await ada.submit({ password: ADA.password })
    expect(ada.title).toBe('Set up an authenticator app')
  })

  test.each([
    { prompt: 'enroll_authenticator' },
    { enroll_amr_values: 'otp' },
    enrolling('otp kba'),
    { ...enrolling('otp'), prompt: 'none enroll_authenticator' },
  ])('refuses %o', async (parameters) => {
    expect((await walk(grantor, ADA, parameters)).page.params.error).toBe('invalid_request')
  })
})
