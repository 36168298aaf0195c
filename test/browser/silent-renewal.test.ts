import { once } from 'node:events'
import { createServer } from 'node:http'
import { createServer as createTlsServer } from 'node:https'
import { text } from 'node:stream/consumers'
import { afterAll, describe, expect, test } from 'vitest'
import { createAuthority, createServerCertificate } from '../../src/cli/tls/certificates.ts'
import { accessibilityViolations, press, signIn, useChromium } from '../support/chromium.ts'
import { ADA } from '../support/example.ts'
import { HYBRID } from '../support/front-channel.ts'
import { useGrantor } from '../support/grantor.ts'
import { Issuer } from '../support/issuer.ts'

const pem = await createServerCertificate(await createAuthority(), ['localhost'])
const tls = { cert: pem, key: pem }

/** Every page of the app notes the messages that it gets, and shows what was posted to it. */
async function listen(server) {
  server.on('request', async (request, response) => {
    const script =
      'messages = []; onmessage = ({ origin, data }) => messages.push({ origin, data })'
    response.writeHead(200, { 'content-type': 'text/html' })
    response.end(`<script>${script}</script><pre>${(await text(request)).replaceAll('&', '&amp;')}`)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  afterAll(() => {
    server.close()
    server.closeAllConnections()
  })
  return server.address().port
}

const [plainPort, tlsPort] = [await listen(createServer()), await listen(createTlsServer(tls))]
const SAME_SITE = `http://localhost:${plainPort}`
const OVER_HTTP = `http://app.test:${plainPort}`
const [APP, PORTAL, FOREIGN] = ['pr-1.app', 'portal', 'foreign'].map(
  (name) => `https://${name}.test:${tlsPort}`,
)

const CONFIG = {
  users: [ADA],
  clients: [
    {
      ...HYBRID,
      wildcardRedirects: true,
      redirectUris: [SAME_SITE, OVER_HTTP, `https://pr-*.app.test:${tlsPort}`],
    },
  ],
  trustedOrigins: [{ origin: PORTAL, allow: ['iframe'] }],
  authorizationServers: [{ id: 'default', signingAlgorithm: 'ES256' }],
}
const plain = useGrantor(CONFIG)
const secure = useGrantor(CONFIG, { tls })
const chromium = useChromium({ thirdPartyCookies: true })

const STATE = `"'></script><img src=x onerror=alert(1)>&é`
const TOKENS = { access_token: expect.any(String), id_token: expect.any(String), state: STATE }

function urlOf(grantor, redirect_uri, parameters = {}) {
  return new Issuer(grantor.server.url).authorizeUrl(HYBRID, {
    redirect_uri,
    response_type: 'id_token token',
    response_mode: 'okta_post_message',
    prompt: 'none',
    nonce: 'n',
    state: STATE,
    ...parameters,
  })
}

const newPage = (options = {}) => chromium.newPage({ ignoreHTTPSErrors: true, ...options })

async function signedInPage(grantor, app) {
  const page = await newPage()
  await page.goto(urlOf(grantor, app, { prompt: undefined, response_mode: 'fragment' }))
  await signIn(page, ADA)
  return page
}

/** Loads `url` in a hidden frame of a page or frame. */
async function frameIn(parent, url) {
  const element = await parent.evaluateHandle(async (src) => {
    const frame = Object.assign(document.createElement('iframe'), { src, hidden: true })
    const loaded = new Promise((resolve) => frame.addEventListener('load', resolve))
    document.body.append(frame)
    await loaded
    return frame
  }, url)
  return element.contentFrame()
}

async function nextMessage(receiver) {
  await expect.poll(() => receiver.evaluate('messages.length')).toBeGreaterThan(0)
  return receiver.evaluate('messages.shift()')
}

async function postedTo(frame) {
  return Object.fromEntries(new URLSearchParams(await frame.locator('pre').textContent()))
}

describe.each([
  ['on the same site', plain, SAME_SITE],
  ['on another site, over https', secure, APP],
])('an app %s', (_, grantor, app) => {
  test('renews in a hidden frame by each mode, until the session ends', async () => {
    const page = await signedInPage(grantor, app)

    await frameIn(page, urlOf(grantor, app))
    expect(await nextMessage(page)).toMatchObject({ origin: grantor.server.url, data: TOKENS })

    const redirected = await frameIn(page, urlOf(grantor, app, { response_mode: 'fragment' }))
    const hash = await redirected.evaluate('location.hash.slice(1)')
    expect(Object.fromEntries(new URLSearchParams(hash))).toMatchObject(TOKENS)

    const posted = await frameIn(page, urlOf(grantor, app, { response_mode: 'form_post' }))
    expect(await postedTo(posted)).toMatchObject(TOKENS)

    grantor.advance('1d')
    await frameIn(page, urlOf(grantor, app))
    expect((await nextMessage(page)).data).toMatchObject({ error: 'login_required', state: STATE })
  })
})

test('over plain http, an app on another site is told to sign in', async () => {
  const page = await signedInPage(plain, OVER_HTTP)

  await frameIn(page, urlOf(plain, OVER_HTTP))

  expect((await nextMessage(page)).data.error).toBe('login_required')
})

test('a popup signs in, and answers its opener', async () => {
  const page = await newPage()
  await page.goto(APP)
  const url = urlOf(secure, APP, { prompt: undefined })
  const opening = page.waitForEvent('popup')
  await page.evaluate((address) => void window.open(address), url)
  const popup = await opening

  await signIn(popup, ADA)

  expect((await nextMessage(page)).data).toMatchObject(TOKENS)
  expect(await accessibilityViolations(popup)).toEqual([])
})

test('no other origin reads an answer, not even one that may frame the app', async () => {
  const page = await signedInPage(secure, APP)
  const url = urlOf(secure, APP)
  const complaint = () => expect.poll(() => page.problems.splice(0).join())

  for (const origin of [FOREIGN, APP.replace('pr-1', 'pr-2')]) {
    await page.goto(origin)
    await frameIn(page, url)
    await complaint().toContain('frame-ancestors')
    expect(await page.evaluate('messages')).toEqual([])
  }

  // Messages from one window arrive in order, so the answer would have come before this one.
  const expectNothingFrom = async (sender, target) => {
    await sender.locator('#response').waitFor({ state: 'attached' })
    await sender.waitForLoadState()
    await sender.evaluate(`${target}.postMessage('last', '*')`)
    expect((await nextMessage(page)).data).toBe('last')
  }
  await page.goto(FOREIGN)
  const opening = page.waitForEvent('popup')
  await page.evaluate((address) => void window.open(address), url)
  await expectNothingFrom(await opening, 'opener')

  await page.goto(PORTAL)
  await expectNothingFrom(await frameIn(page, url), 'parent')
  const app = await frameIn(page, APP)
  await frameIn(app, url)
  expect((await nextMessage(app)).data).toMatchObject(TOKENS)
  expect(await page.evaluate('messages')).toEqual([])

  const others = page.problems.splice(0).filter((problem) => !problem.includes('postMessage'))
  expect(others).toEqual([])
})

test('without JavaScript, a button posts the answer', async () => {
  const page = await newPage({ javaScriptEnabled: false })
  await page.goto(urlOf(secure, APP, { prompt: undefined, response_mode: 'form_post' }))

  await signIn(page, ADA)
  const [post] = await Promise.all([page.waitForRequest(`${APP}/`), press(page, 'Continue')])

  expect(await post.headerValue('origin')).toBe('null')
  expect(await postedTo(page)).toMatchObject(TOKENS)
})
