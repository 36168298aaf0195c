import { beforeAll, describe, expect, test } from 'vitest'
import { heading, press, signIn, useChromium } from '../support/chromium.ts'
import { ADA, BEN, example } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { pkce } from '../support/issuer.ts'
import { useSampleApp } from './sample-app.ts'

const app = await useSampleApp()
const PHONE_APP = { id: 'phone', type: 'native', redirectUris: ['com.example.phone:/callback'] }
const grantor = useGrantor(
  example((config) => {
    config.clients = [app.client, PHONE_APP]
    config.authorizationServers = [
      {
        id: 'default',
        scopes: [
          { name: 'photos', displayName: 'See your photos', consent: 'required' },
          { name: 'albums', displayName: 'See your albums', consent: 'required', optional: true },
        ],
      },
    ]
  }),
)
const chromium = useChromium()
beforeAll(() => app.discover(grantor.at()))

const WITH_CONSENT = `${app.url}/login?scope=openid+profile+offline_access+photos+albums&prompt=consent`

async function signedInPage() {
  const page = await chromium.newPage()
  await page.goto(`${app.url}/login`)
  await signIn(page, ADA)
  return page
}

describe('an app on openid-client', () => {
  test.each([
    ['on', true],
    ['off', false],
  ])('signs in, refreshes and signs out with JavaScript %s', async (_, javaScriptEnabled) => {
    const page = await chromium.newPage({ javaScriptEnabled })

    await page.goto(WITH_CONSENT)
    expect(await page.getByRole('button', { name: 'Show' }).isVisible()).toBe(javaScriptEnabled)
    await signIn(page, ADA)
    await press(page, 'Allow')
    expect(await heading(page)).toBe('Hello, Ada Example')
    expect(app.tokens.scope).toContain('photos albums')

    const first = app.tokens.access_token
    await press(page, 'Refresh')
    expect(await heading(page)).toBe('Hello, Ada Example')
    expect(app.tokens.access_token).not.toBe(first)

    await press(page, 'Log out')
    expect(page.url()).toBe(`${app.url}/?state=goodbye`)
    await press(page, 'Log in')
    expect(await heading(page)).toBe('Sign in')
  })

  test('learns that the user denied it', async () => {
    const page = await signedInPage()

    await page.goto(WITH_CONSENT)
    await press(page, 'Deny')

    expect(await heading(page)).toBe('Failed: access_denied')
  })
})

test('the keyboard alone gets past a wrong password and unticks a scope', async () => {
  const page = await chromium.newPage()
  const { keyboard } = page
  const enter = () => Promise.all([page.waitForEvent('load'), keyboard.press('Enter')])

  await page.goto(WITH_CONSENT)
  await page.locator('#username:focus').waitFor()
  await keyboard.type(BEN.login)
  await keyboard.press('Tab')
  await keyboard.type('wrong')
  await enter()
  expect(await page.getByRole('alert').innerText()).toContain('not right')

  await page.locator('#password:focus').waitFor()
  await keyboard.type(BEN.password)
  await enter()
  for (const key of ['Tab', 'Space', 'Tab', 'Tab']) await keyboard.press(key)
  await enter()

  expect(await heading(page)).toBe('Hello, Ben Example')
  expect(app.tokens.scope).toBe('openid profile offline_access photos')
})

test('the password can be shown and hidden again', async () => {
  const page = await chromium.newPage()
  await page.goto(`${app.url}/login`)
  const field = page.getByLabel('Password', { exact: true })

  await page.getByRole('button', { name: 'Show' }).click()
  expect(await field.getAttribute('type')).toBe('text')
  await page.getByRole('button', { name: 'Hide' }).click()
  expect(await field.getAttribute('type')).toBe('password')
})

describe('the callback is reached', () => {
  test('at a custom scheme', async () => {
    const page = await chromium.newPage()
    await page.goto(grantor.at().authorizeUrl(PHONE_APP, pkce().parameters))
    const handedOver = page.waitForEvent('request', (sent) => sent.url().startsWith('com.example'))

    await page.getByLabel('Username').fill(ADA.login)
    await page.getByLabel('Password', { exact: true }).fill(ADA.password)
    await page.getByRole('button', { name: 'Sign in' }).click({ noWaitAfter: true })

    expect((await handedOver).url()).toMatch(/^com\.example\.phone:\/callback\?code=/)
  })

  test('and may redirect onward to a third site', async () => {
    const page = await chromium.newPage()

    await page.goto(grantor.at().authorizeUrl(app.client, { redirect_uri: `${app.url}/onward` }))
    await signIn(page, ADA)

    expect(page.url()).toBe(`http://elsewhere.test:${app.port}/`)
  })

  test('again after Back', async () => {
    const page = await signedInPage()

    await page.goBack()

    expect(page.url()).toContain(`${app.url}/callback?code=`)
  })

  test("when the server goes by a container's name", async () => {
    const page = await chromium.newPage()
    const url = grantor.at().authorizeUrl(app.client)

    await page.goto(url.replace('localhost', 'container.test'))
    await signIn(page, ADA)

    expect(page.url()).toContain(`${app.url}/callback?code=`)
  })
})

describe('another site', () => {
  test('finds the session when it posts to /authorize', async () => {
    const page = await signedInPage()

    await page.goto(app.formPage(grantor.at().authorizeUrl(app.client, { prompt: 'none' })))
    await press(page, 'Send')

    expect(page.url()).toContain(`${app.url}/callback?code=`)
  })

  test('ends the session when it posts an ID token to /logout', async () => {
    const page = await signedInPage()

    await page.goto(app.formPage(app.logoutUrl()))
    await press(page, 'Send')
    expect(page.url()).toBe(`${app.url}/?state=goodbye`)

    await page.goto(grantor.url)
    expect(await heading(page)).toBe('You are not signed in')
  })

  test('has the user asked when it posts to /logout without one', async () => {
    const page = await signedInPage()

    await page.goto(app.formPage(`${grantor.at().base}/logout`))
    await press(page, 'Send')
    expect(await heading(page)).toBe('Sign out?')

    await press(page, 'Sign out')
    expect(await heading(page)).toBe('You are signed out')
  })

  // From another port of the same host the cookies are sent, so only our own checks stand guard.
  test('cannot post the sign-out form, even with its token', async () => {
    const page = await signedInPage()
    await page.goto(grantor.url)
    const token = await page.locator('[name=token]').inputValue()

    await page.goto(app.formPage(`${grantor.url}/signout?token=${token}`, 'localhost'))
    await press(page, 'Send')
    expect(await page.locator('main').innerText()).toContain('not sent from our own page')

    await page.goto(grantor.url)
    expect(await heading(page)).toBe('You are signed in')
  })

  test('gets a blank frame for the consent page', async () => {
    const page = await signedInPage()
    const url = grantor.at().authorizeUrl(app.client, { scope: 'openid photos', prompt: 'consent' })
    app.pages.set('/frame', `<iframe src="${url}"></iframe>`)

    await page.goto(`http://localhost:${app.port}/frame`)
    await expect.poll(() => page.problems.join()).toContain('frame-ancestors')
    page.problems.length = 0
    expect(await page.frameLocator('iframe').getByText('See your photos').count()).toBe(0)

    await page.goto(url)
    expect(await page.getByText('See your photos').count()).toBe(1)
  })
})
