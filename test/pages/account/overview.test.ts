import { decodeJwt } from 'jose'
import { beforeEach, describe, expect, test } from 'vitest'
import { AccountVisitor, outcomeOf, rowsOf } from '../../support/account.ts'
import { activity, NATIVE, outcome } from '../../support/back-channel.ts'
import { ADA, BEN, WEB_APP } from '../../support/example.ts'
import { eventsOf, TOKEN_EXCHANGE, tokenType } from '../../support/exchange.ts'
import { useGrantor } from '../../support/grantor.ts'
import { useHookService } from '../../support/hook-service.ts'
import { allDelivered, listeningClient, told } from '../../support/logout.ts'
import { form, formOn, isConsentPage, isSignInPage, UserAgent } from '../../support/user-agent.ts'

const service = await useHookService()
const WIKI = listeningClient('wiki', service, { name: '<b>Wiki</b>' })
const MAIL = {
  ...NATIVE,
  id: 'mail',
  grantTypes: ['authorization_code', 'refresh_token', TOKEN_EXCHANGE],
}
const CALENDAR = { ...MAIL, id: 'calendar' }
const PHOTOS = { name: 'photos:read', displayName: 'See your photos', consent: 'required' }
const ALBUMS = { name: 'albums', consent: 'required', optional: true }
const FIREFOX = { 'user-agent': 'Mozilla/5.0 (Windows NT 10.0) Gecko/20100101 Firefox/140.0' }

const grantor = useGrantor({
  users: [ADA, BEN],
  clients: [WEB_APP, WIKI, MAIL, CALENDAR],
  authorizationServers: [
    {
      id: 'default',
      audience: 'api://default',
      signingAlgorithm: 'ES256',
      scopes: [PHOTOS, ALBUMS],
    },
    {
      id: 'payroll',
      audience: 'api://payroll',
      signingAlgorithm: 'ES256',
      scopes: [{ name: 'pay' }],
    },
  ],
  outbound: { allow: ['127.0.0.1'] },
})
const ada = new AccountVisitor(grantor, ADA)
const ben = new AccountVisitor(grantor, BEN)

const tokensOf = (browser, options = {}, server = 'default') =>
  grantor.at(server).tokens({ browser, user: browser.user, ...options })
const revoke = async (browser, { id }) => browser.press(await browser.visit(), `value="${id}"`)

test('the home page links to it, and it asks a stranger to sign in', async () => {
  const browser = new UserAgent()
  expect((await browser.open(grantor.url)).text).toContain('href="/account"')
  expect(isSignInPage(await browser.open(`${grantor.url}/account`))).toBe(true)
  expect((await ada.visit()).text).toContain('No app has access')
})

describe('apps', () => {
  test('are listed with the scopes that they hold on every server, for their user alone', async () => {
    await tokensOf(ada, { scope: 'openid photos:read' })
    await tokensOf(ada, { scope: 'pay' }, 'payroll')
    await tokensOf(ada, { client: WIKI, scope: 'openid email' })

    const page = await ada.visit()
    const [wiki, printr] = rowsOf(page, 'apps')
    expect(printr).toMatch(
      /^Printr .*Know who you are openid See your photos photos:read payroll pay$/,
    )
    expect(wiki).toMatch(/openid See your email address email$/)
    expect(page.text).not.toContain('<b>')
    expect(rowsOf(await ben.visit(), 'apps')).toEqual([])
  })

  test('stay listed by a consent when their tokens have expired, and not without one', async () => {
    grantor.advance('2d')
    expect(rowsOf(await ada.visit(), 'apps')).toEqual([
      'Printr Last given access 2 days ago Remove access See your photos photos:read',
    ])
  })

  test('lose their tokens, codes and consent at once, and nobody else loses any', async () => {
    const issuer = grantor.at()
    const own = await tokensOf(ada, { scope: 'openid offline_access photos:read' })
    const payroll = await tokensOf(ada, { scope: 'pay' }, 'payroll')
    const unspent = await issuer.authorize({ browser: ada })
    const others = [await tokensOf(ben), await tokensOf(ada, { client: WIKI })]

    const page = await revoke(ada, WEB_APP)

    expect(outcomeOf(page)).toBe('The app’s access was removed.')
    expect(page.text).not.toContain('Printr')
    expect(await activity(issuer, WEB_APP, own.access_token, own.refresh_token)).toEqual([
      false,
      false,
    ])
    expect(await activity(grantor.at('payroll'), WEB_APP, payroll.access_token)).toEqual([false])
    expect(outcome(await unspent.redeem())).toBe('400 invalid_grant')
    for (const { access_token } of others)
      expect((await issuer.userinfo(access_token)).status).toBe(200)

    const { revoked } = (await issuer.post('revocations', WEB_APP, {})).body
    const isInFeed = ({ access_token }) =>
      revoked.some((entry) => decodeJwt(access_token).jti.startsWith(entry.jti_prefix))
    expect([own, ...others].map(isInFeed)).toEqual([true, false, false])

    const again = await ada.open(issuer.authorizeUrl(WEB_APP, { scope: 'photos:read' }))
    expect(isConsentPage(again)).toBe(true)
    const events = (await grantor.events()).filter(({ eventType }) =>
      eventType.endsWith('consent.revoke'),
    )
    expect(events.map(({ actor, target }) => [actor.alternateId, target[1].id])).toEqual([
      [ADA.login, 'default'],
      [ADA.login, 'payroll'],
    ])
  })

  test('do not gain a scope that the user had declined', async () => {
    const scope = 'openid albums'
    const asked = await ada.open(grantor.at().authorizeUrl(WIKI, { scope, prompt: 'consent' }))
    await ada.submit(asked, { decision: 'allow', 'scope:albums': undefined })
    await revoke(ada, WIKI)
    expect((await tokensOf(ada, { client: WIKI, scope })).scope).toBe('openid')
  })

  test.each([
    ['got', MAIL],
    ['borrowed', CALENDAR],
  ])('cannot come back by a device secret that they %s', async (_, client) => {
    const device = await tokensOf(ada, { client: MAIL, scope: 'openid offline_access device_sso' })
    const join = () =>
      grantor.at().post('token', CALENDAR, {
        grant_type: TOKEN_EXCHANGE,
        subject_token_type: tokenType('id_token'),
        subject_token: device.id_token,
        actor_token_type: 'urn:x-oath:params:oauth:token-type:device-secret',
        actor_token: device.device_secret,
        audience: 'api://default',
        scope: 'openid',
      })
    const joined = await join()
    expect(joined.status).toBe(200)

    await revoke(ada, client)

    expect((await join()).status).toBe(400)
    expect((await grantor.at().userinfo(joined.body.access_token)).status).toBe(401)
  })

  test('cannot hide from the page by giving up their tokens and keeping a device secret', async () => {
    const device = await tokensOf(ada, { client: MAIL, scope: 'openid offline_access device_sso' })
    await grantor.at().post('revoke', MAIL, { token: device.refresh_token })
    const isActive = async () => (await grantor.at().introspect(MAIL, device.device_secret)).active
    expect(await isActive()).toBe(true)

    await revoke(ada, MAIL)

    expect(await isActive()).toBe(false)
  })
})

describe('sessions', () => {
  beforeEach(async () => {
    grantor.advance('3h')
    await ada.visit()
  })

  async function otherBrowser() {
    const browser = new AccountVisitor(grantor, ADA, FIREFOX)
    const { sub, sid } = decodeJwt((await tokensOf(browser, { client: WIKI })).id_token)
    return { browser, sid, notice: { aud: 'wiki', sub, sid } }
  }

  test('are listed with browser, address and times, this one first, until they expire', async () => {
    await otherBrowser()
    grantor.advance('90m')
    const [own, other] = rowsOf(await ada.visit(), 'sessions')
    expect(own).toContain('This browser')
    expect(other).toMatch(
      /^Firefox on Windows (127\.0\.0\.1|::1) · Signed in 1 hour ago · Last used 1 hour ago/,
    )
    grantor.advance('30m')
    expect(rowsOf(await ada.visit(), 'sessions')).toHaveLength(1)
  })

  test('can be ended one by one, which tells the apps, and only by their user', async () => {
    const { browser, sid, notice } = await otherBrowser()
    const page = await ada.visit()
    await tokensOf(ben)
    const { token } = formOn(await ben.visit(), '/account/').fields
    expect(outcomeOf(await ben.press(page, sid, { token }))).toBeUndefined()
    expect(await browser.isSignedIn()).toBe(true)

    const { action, fields } = formOn(page, sid)
    const response = await ada.request(action, { method: 'POST', body: form(fields) })

    expect([await ada.isSignedIn(), await browser.isSignedIn()]).toEqual([true, false])
    expect((await eventsOf(grantor, response))[0].eventType).toBe('user.session.end')
    await allDelivered(grantor)
    expect(told(service)).toEqual([notice])
  })

  test('can all be ended but this one, and the apps of expired ones are told too', async () => {
    const expired = await otherBrowser()
    grantor.advance('3h')
    const live = await otherBrowser()
    const own = decodeJwt((await tokensOf(ada, { client: WIKI })).id_token)
    await ben.visit()

    const page = await ada.press(await ada.visit(), 'end-others')

    expect(rowsOf(page, 'sessions')).toHaveLength(1)
    expect([await live.browser.isSignedIn(), await ben.isSignedIn()]).toEqual([false, true])
    await allDelivered(grantor)
    expect(told(service)).toEqual(expect.arrayContaining([expired.notice, live.notice]))
    expect(told(service).map(({ sid }) => sid)).not.toContain(own.sid)
  })

  test('include this one, which signs out', async () => {
    await ada.press(await ada.visit(), '/signout')
    expect(await ada.isSignedIn()).toBe(false)
  })
})

describe.each([
  'apps/revoke',
  'sessions/end',
  'sessions/end-others',
  'password',
  'factors/add',
  'factors/remove',
  'factors/recovery-codes',
])('the form at /account/%s', (path) => {
  const tokenOf = async (browser) => formOn(await browser.visit('/account/password')).fields.token
  const post = (browser, token, headers = {}) =>
    browser.open(`${grantor.url}/account/${path}`, {
      method: 'POST',
      body: form({ token }),
      headers,
    })

  test("needs this session's token, our own origin and a session", async () => {
    const token = await tokenOf(ada)
    const refused = [
      await post(ada, undefined),
      await post(ada, await tokenOf(ben)),
      await post(ada, token, { origin: 'https://elsewhere.test' }),
    ]
    expect(refused.map((page) => [page.status, grantor.logOf(page).cause])).toEqual([
      [403, expect.stringContaining("form's token")],
      [403, expect.stringContaining("form's token")],
      [403, expect.stringContaining('origin')],
    ])
    expect((await post(new UserAgent(), token)).url).toContain('/signin/')
  })
})
