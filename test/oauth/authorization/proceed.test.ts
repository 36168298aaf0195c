import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { ADA, BEN, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { formOn, isSignInPage, UserAgent } from '../../support/user-agent.ts'

const grantor = useGrantor()

const url = (parameters = {}) => grantor.at().authorizeUrl(WEB_APP, parameters)

async function signedIn(user = ADA) {
  const browser = new UserAgent()
  const { id_token } = await grantor.at().tokens({ browser, user })
  return { browser, idToken: id_token, claims: decodeJwt(id_token) }
}

async function claimsAt({ params }) {
  const { body } = await grantor.at().post('token', WEB_APP, {
    grant_type: 'authorization_code',
    code: params.code,
    redirect_uri: WEB_APP.redirectUris[0],
  })
  return decodeJwt(body.id_token)
}

describe('prompt=none', () => {
  test('without a session gets login_required, and no cookie', async () => {
    const { params, headers } = await new UserAgent().open(url({ prompt: 'none' }))

    expect(params).toMatchObject({ error: 'login_required', state: 'some-state' })
    expect(headers.getSetCookie()).toEqual([])
  })

  test('with a session gets a code for the same user and auth_time', async () => {
    const { browser, claims } = await signedIn()
    grantor.advance('5m')

    const later = await claimsAt(await browser.open(url({ prompt: 'none' })))

    expect(later).toMatchObject({ sub: claims.sub, auth_time: claims.auth_time })
  })

  test("with a session older than max_age gets the text that Okta's widget compares", async () => {
    const { browser } = await signedIn()
    grantor.advance('2s')

    const { params } = await browser.open(url({ prompt: 'none', max_age: '1' }))

    expect(params).toMatchObject({
      error: 'login_required',
      error_description:
        'The client specified not to prompt, but the client app requires re-authentication or MFA.',
    })
  })
})

describe.each([
  { prompt: 'login' },
  { prompt: 'select_account' },
  { max_age: '0' },
  { max_age: '1' },
])('%j', (parameters) => {
  test('takes one sign-in without a session, and one more with it', async () => {
    const browser = new UserAgent()
    const signIn = async () => browser.signIn(await browser.open(url(parameters)), ADA)

    const first = await claimsAt(await signIn())
    grantor.advance('2s')
    const second = await claimsAt(await signIn())

    expect(second.auth_time).toBe(first.auth_time + 2)
  })

  test('is not met by skipping the sign-in page, nor twice by one sign-in', async () => {
    const { browser } = await signedIn()
    grantor.advance('2s')
    const page = await browser.open(url(parameters))
    const resume = `${grantor.url}/signin/resume?attempt=${formOn(page).fields.attempt}`

    expect(isSignInPage(await browser.open(resume))).toBe(true)
    expect((await browser.signIn(page, ADA)).params).toHaveProperty('code')
    grantor.advance('2s')
    expect(isSignInPage(await browser.open(resume))).toBe(true)
  })
})

test.each([{ prompt: 'consent login' }, { max_age: '0', prompt: 'consent' }])(
  '%j does not loop, however long the consent page is read',
  async (parameters) => {
    const { browser } = await signedIn()
    const signInPage = await browser.open(url({ scope: 'openid photos:read', ...parameters }))
    const consentPage = await browser.signIn(signInPage, ADA)
    grantor.advance('5m')

    const { params } = await browser.submit(consentPage, { decision: 'allow' })

    expect(params).toHaveProperty('code')
  },
)

test('a session within max_age is used as it is', async () => {
  const { browser, claims } = await signedIn()
  grantor.advance('60s')

  const later = await claimsAt(await browser.open(url({ max_age: '60' })))

  expect(later.auth_time).toBe(claims.auth_time)
})

test('login_hint fills in the username, and binds nobody', async () => {
  const browser = new UserAgent()

  const page = await browser.open(url({ login_hint: BEN.login }))

  expect(formOn(page).fields.username).toBe(BEN.login)
  expect((await browser.signIn(page, ADA)).params).toHaveProperty('code')
})

describe('id_token_hint', () => {
  test('of the signed-in user passes silently, also once it has expired', async () => {
    const { browser, idToken, claims } = await signedIn()
    grantor.advance('90m')

    const callback = await browser.open(url({ prompt: 'none', id_token_hint: idToken }))

    expect((await claimsAt(callback)).sub).toBe(claims.sub)
  })

  test('of another user is met only by that user signing in', async () => {
    const ben = await signedIn(BEN)
    const { browser } = await signedIn(ADA)
    const hint = { id_token_hint: ben.idToken }

    const silent = await browser.open(url({ ...hint, prompt: 'none' }))
    expect(silent.params.error).toBe('login_required')

    const page = await browser.open(url(hint))
    expect(formOn(page).fields.username).toBeUndefined()
    expect((await browser.signIn(page, ADA)).params.error).toBe('login_required')
    expect((await claimsAt(await browser.signIn(page, BEN))).sub).toBe(ben.claims.sub)
  })

  test("is refused when it is an access token, or another server's", async () => {
    const { browser } = await signedIn()
    const { access_token } = await grantor.at().tokens({ browser })
    const { id_token } = await grantor.at('modern').tokens({ browser })

    for (const id_token_hint of [access_token, id_token]) {
      expect((await browser.open(url({ id_token_hint }))).params.error).toBe('invalid_request')
    }
  })
})
