import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { sessionTokenOf } from '../support/authn.ts'
import { quickExample } from '../support/back-channel.ts'
import { ADA, BEN, WEB_APP } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { form, isConsentPage, isSignInPage, UserAgent } from '../support/user-agent.ts'

const config = (changesToBen = {}) =>
  quickExample((config) => {
    Object.assign(config.users[1], changesToBen)
    config.trustedOrigins = [
      { origin: 'https://app.test' },
      { origin: 'https://calls-only.test', allow: ['cors'] },
    ]
  })
const grantor = useGrantor(config())

const loginIn = async (browser) =>
  (await browser.request(`${grantor.url}/api/v1/sessions/me`)).body.login

const authorize = (browser, sessionToken, more = {}) =>
  browser.open(grantor.at().authorizeUrl(WEB_APP, { sessionToken, prompt: 'none', ...more }))

const redirectWith = (browser, token, redirectUrl = 'https://app.test/') =>
  browser.request(`${grantor.url}/login/sessionCookieRedirect?${form({ token, redirectUrl })}`)

describe.each([
  ['/authorize', authorize],
  ['/login/sessionCookieRedirect', redirectWith],
])('at %s a session token', (_, use) => {
  async function signedInBy(token) {
    const browser = new UserAgent()
    await use(browser, token)
    return loginIn(browser)
  }

  test('signs in one of ten browsers that bring it at once', async () => {
    const token = await sessionTokenOf(grantor, ADA)

    const logins = await Promise.all(Array.from({ length: 10 }, () => signedInBy(token)))

    expect(logins.filter(Boolean)).toEqual([ADA.login])
    expect(JSON.stringify([grantor.requests, await grantor.events()])).not.toContain(token)
  })

  test('lasts five minutes', async () => {
    const tokens = [await sessionTokenOf(grantor, ADA), await sessionTokenOf(grantor, ADA)]

    grantor.advance('4m59s')
    expect(await signedInBy(tokens[0])).toBe(ADA.login)
    grantor.advance('1s')
    expect(await signedInBy(tokens[1])).toBeUndefined()
  })

  test("replaces the browser's session, whose cookie is then dead", async () => {
    const [browser, copy] = [new UserAgent(), new UserAgent()]
    await use(browser, await sessionTokenOf(grantor, ADA))
    copy.cookies = new Map(browser.cookies)

    const { requestId } = await use(browser, await sessionTokenOf(grantor, BEN))

    expect([await loginIn(browser), await loginIn(copy)]).toEqual([BEN.login, undefined])
    expect(await grantor.events({ requestId, type: 'user.session.start' })).toMatchObject([
      { actor: { alternateId: BEN.login }, outcome: { result: 'SUCCESS' } },
    ])
  })

  test('that is made up is audited, and leaves the session as it was', async () => {
    const browser = new UserAgent()
    await use(browser, await sessionTokenOf(grantor, ADA))

    const { requestId, params, status } = await use(browser, 'made-up')

    expect(params?.error ?? status).toBe(use === authorize ? 'login_required' : 403)
    expect(await loginIn(browser)).toBe(ADA.login)
    expect(await grantor.events({ requestId, type: 'user.session.start' })).toMatchObject([
      {
        debugContext: { debugData: { cause: expect.stringContaining('session token is unknown') } },
      },
    ])
  })
})

test.each([{ status: 'suspended' }, { password: 'a-new-password-1' }])(
  'a token from before %j stays dead when that is undone',
  async (change) => {
    const token = await sessionTokenOf(grantor, BEN)

    await grantor.apply(config(change))
    await grantor.apply(config())

    expect((await redirectWith(new UserAgent(), token)).status).toBe(403)
  },
)

describe('/authorize', () => {
  test.each([{ prompt: 'none' }, { prompt: 'login' }, { max_age: '0' }])(
    'with %j shows no page, and dates the sign-in from the password',
    async (parameters) => {
      const sessionToken = await sessionTokenOf(grantor, ADA)
      const auth_time = Math.floor(grantor.now() / 1000)
      grantor.advance('3s')

      // A sign-in page would get this wrong password.
      const user = { ...ADA, password: 'wrong' }
      const { id_token } = await grantor.at().tokens({ sessionToken, user, ...parameters })

      expect(decodeJwt(id_token)).toMatchObject({ amr: ['pwd'], auth_time })
    },
  )

  test('still asks for consent, and with a bad token for a sign-in', async () => {
    const browser = new UserAgent()
    const asking = { prompt: 'login', scope: 'photos:read' }
    expect(isSignInPage(await authorize(browser, 'made-up', asking))).toBe(true)

    const page = await authorize(browser, await sessionTokenOf(grantor, ADA), asking)

    expect(isConsentPage(page)).toBe(true)
    expect((await browser.submit(page, { decision: 'allow' })).params).toHaveProperty('code')
  })

  test('does not spend the token on a request that is unsound', async () => {
    const token = await sessionTokenOf(grantor, ADA)

    const { params } = await authorize(new UserAgent(), token, { scope: 'unknown' })

    expect(params.error).toBe('invalid_scope')
    expect((await authorize(new UserAgent(), token)).params).toHaveProperty('code')
  })

  test("takes the token from another site's form", async () => {
    const sessionToken = await sessionTokenOf(grantor, ADA)
    const { searchParams } = new URL(grantor.at().authorizeUrl(WEB_APP, { sessionToken }))
    const post = { method: 'POST', body: searchParams, headers: { origin: 'https://app.test' } }

    const { params } = await new UserAgent().open(`${grantor.at().base}/authorize`, post)

    expect(params).toHaveProperty('code')
  })
})

describe('/login/sessionCookieRedirect', () => {
  test('leads nowhere but to a trusted origin, and keeps the token for that', async () => {
    const token = await sessionTokenOf(grantor, ADA)
    const untrusted = [
      'https://other.test/',
      'https://calls-only.test/',
      'http://app.test/',
      'https://app.test:8443/',
      'https://app.test.other.test/',
      'https://app.test@other.test/',
      'https://user@app.test/',
      '//other.test/',
      '/\\other.test/',
      'javascript:alert(1)',
      'blob:https://app.test/1',
      'https://',
    ]

    for (const target of untrusted) {
      const response = await redirectWith(new UserAgent(), token, target)
      expect([response.status, response.headers.get('location')], target).toEqual([403, null])
      expect(grantor.logOf(response).fix).toContain('trustedOrigins')
    }

    const response = await redirectWith(new UserAgent(), token, 'https://APP.test/a b\r\n?c=é#d')
    expect(response.status).toBe(302)
    expect(response.headers.get('location')).toBe('https://app.test/a%20b?c=%C3%A9#d')
  })

  test('takes a form, and a path of its own', async () => {
    const body = form({ token: await sessionTokenOf(grantor, ADA), redirectUrl: '/activate' })
    const url = `${grantor.url}/login/sessionCookieRedirect`

    const { status, headers } = await new UserAgent().request(url, { method: 'POST', body })

    expect([status, headers.get('location')]).toEqual([303, `${grantor.url}/activate`])
  })

  test.each([
    ['token', '', 'https://app.test/'],
    ['redirectUrl', 'some-token', ''],
  ])('names a missing %s', async (name, token, target) => {
    const { status, text } = await redirectWith(new UserAgent(), token, target)

    expect([status, text]).toEqual([400, expect.stringContaining(`'${name}' is missing`)])
  })
})
