import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { expectUsable, heading, press, signIn, useChromium } from '../support/chromium.ts'
import { ADA } from '../support/example.ts'
import { useExample } from '../support/examples.ts'
import { form, send } from '../support/user-agent.ts'

const chromium = useChromium()
const spa = useExample('spa')

const click = (page, name) => page.getByRole('button', { name, exact: true }).click()

async function open() {
  const page = await chromium.newPage({ viewport: { width: 360, height: 740 } })
  await page.goto(spa.url)
  return page
}

async function signedInBy(flow) {
  const page = await open()
  await press(page, flow)
  const request = new URL(page.url()).searchParams
  await signIn(page, ADA)
  expect(await heading(page)).toBe('Hello, Ada Example')
  expect(page.url()).toBe(`${spa.url}/`)
  return { page, request, tokens: await storedTokens(page) }
}

async function storedTokens(page) {
  const stored = await page.evaluate(() => localStorage.getItem('okta-token-storage'))
  const { accessToken, refreshToken } = JSON.parse(stored)
  return { access: accessToken?.accessToken, refresh: refreshToken?.refreshToken }
}

/** Presses the button, and waits until the page shows a new token that userinfo has accepted. */
async function renew(page, button) {
  const shown = () => page.innerText('#access-token')
  const before = await shown()
  await click(page, button)
  await expect.poll(shown).not.toBe(before)
  return storedTokens(page)
}

function call(endpoint, { access }, fields) {
  const { iss, cid } = decodeJwt(access)
  return send(`${iss}/v1/${endpoint}`, {
    method: 'POST',
    body: form({ client_id: cid, ...fields }),
  })
}

const isActive = async (tokens, kind) =>
  (await call('introspect', tokens, { token: tokens[kind] })).body.active

async function signOut(page, flow) {
  await press(page, 'Sign out')
  expect(await heading(page)).toBe("Okta's SDK, your own server")
  await press(page, flow)
  expect(await page.getByLabel('Username').count(), 'the session has ended').toBe(1)
}

test('code with PKCE: both renewals bring new tokens, and sign-out revokes them', async () => {
  const { page, request, tokens } = await signedInBy('Code with PKCE')
  expect(request.get('code_challenge_method')).toBe('S256')
  expect(await page.innerText('#session')).toBe('Active')
  await expectUsable(page)

  const rotated = await renew(page, 'Use the refresh token')
  expect(rotated.refresh).not.toBe(tokens.refresh)
  const renewed = await renew(page, 'Renew in a hidden frame')
  const activity = () => Promise.all([isActive(renewed, 'access'), isActive(renewed, 'refresh')])
  expect(await activity()).toEqual([true, true])

  await signOut(page, 'Code with PKCE')
  expect(await activity()).toEqual([false, false])
})

test('implicit: the hidden frame renews for as long as the session lasts', async () => {
  const { page, request, tokens } = await signedInBy('Implicit')
  expect([request.get('response_type'), tokens.refresh]).toEqual(['token id_token', undefined])
  const renewed = await renew(page, 'Renew in a hidden frame')

  await page.context().clearCookies()
  await click(page, 'Renew in a hidden frame')
  expect(await page.getByRole('alert').innerText()).toContain('The user is not signed in')

  await press(page, 'Sign out')
  expect(await isActive(renewed, 'access')).toBe(false)
})

test("DPoP: the tokens stay bound to the browser's key", async () => {
  const { page, tokens } = await signedInBy('Code with DPoP')
  const { cnf, iss } = decodeJwt(tokens.access)

  const rotated = await renew(page, 'Use the refresh token')

  expect(cnf).toEqual({ jkt: expect.any(String) })
  expect(decodeJwt(rotated.access).cnf).toEqual(cnf)
  const headers = { authorization: `Bearer ${rotated.access}` }
  expect((await send(`${iss}/v1/userinfo`, { headers })).status).toBe(401)
  await renew(page, 'Renew in a hidden frame')
  await signOut(page, 'Code with DPoP')
})

test("an app's own sign-in form, and the session calls", async () => {
  const page = await open()
  const sdk = await page.evaluateHandle(() => {
    const { issuer } = document.getElementById('app').dataset
    return new OktaAuth({ issuer, clientId: 'with-code', redirectUri: `${origin}/callback` })
  })
  const signInWith = (password) =>
    sdk.evaluate(
      (auth, credentials) =>
        auth.signInWithCredentials(credentials).then(
          ({ sessionToken }) => sessionToken,
          ({ errorCode }) => errorCode,
        ),
      { username: ADA.login, password },
    )
  expect(await signInWith('a-wrong-password')).toBe('E0000004')

  const seen = await sdk.evaluate(
    async (auth, sessionToken) => {
      const before = await auth.session.exists()
      const { tokens } = await auth.token.getWithoutPrompt({ sessionToken })
      const session = await auth.session.get()
      const { profile } = await session.user()
      const logins = [tokens.idToken.claims.email, session.login, profile.login]
      const refreshed = [(await auth.session.refresh()).status, (await session.refresh()).status]
      const inPopup = await auth.token.getWithPopup({})
      logins.push(inPopup.tokens.idToken.claims.email)
      const closed = [await auth.closeSession(), await auth.closeSession()]
      return { before, logins, refreshed, closed, after: await auth.session.exists() }
    },
    await signInWith(ADA.password),
  )
  expect(seen).toEqual({
    before: false,
    logins: Array(4).fill(ADA.login),
    refreshed: ['ACTIVE', 'ACTIVE'],
    closed: [true, false],
    after: false,
  })

  const token = await signInWith(ADA.password)
  await sdk.evaluate(
    (auth, sent) => auth.session.setCookieAndRedirect(sent, `${origin}/?in`),
    token,
  )
  await page.waitForURL(`${spa.url}/?in`)
  await click(page, 'Code with PKCE')
  await page.getByText('Hello, Ada Example').waitFor()
})

test('a refresh token that comes back after its grace period signs the app out', async () => {
  const { page, tokens } = await signedInBy('Code with PKCE')
  await renew(page, 'Use the refresh token')
  await spa.advanceClock(31_000)

  const reuse = { grant_type: 'refresh_token', refresh_token: tokens.refresh }
  expect((await call('token', tokens, reuse)).body.error).toBe('invalid_grant')
  await click(page, 'Use the refresh token')

  expect(await page.getByRole('alert').innerText()).toBe('The refresh token is invalid or expired.')
  await expect.poll(() => heading(page)).toBe("Okta's SDK, your own server")
})
