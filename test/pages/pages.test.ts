import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { ADA, WEB_APP } from '../support/example.ts'
import { startGrantor, useGrantor } from '../support/grantor.ts'
import { temporaryFolder } from '../support/storage.ts'
import { formOn, send, UserAgent } from '../support/user-agent.ts'

const MARKUP = `"'></title></style><img src=x onerror=alert(1)>&amp;`
const TYPED = `" onfocus='alert(1)' <img src=x &amp;`
const USER = { ...ADA, login: `ada${MARKUP}` }
const CLIENT = { ...WEB_APP, name: `App${MARKUP}` }
const SCOPE = { name: "a<'b", displayName: MARKUP, description: MARKUP, consent: 'required' }

const grantor = useGrantor(
  {
    organization: { name: `Acme${MARKUP}` },
    users: [USER],
    clients: [CLIENT],
    authorizationServers: [{ id: 'default', scopes: [{ ...SCOPE, optional: true }] }],
  },
  { development: true },
)

const pages = {}
beforeAll(async () => {
  const browser = new UserAgent({ accept: 'text/html' })
  const authorize = (parameters) => browser.open(grantor.at().authorizeUrl(CLIENT, parameters))
  pages.home = await browser.open(grantor.url)
  pages.signIn = await authorize({ scope: SCOPE.name, state: MARKUP, login_hint: TYPED })
  pages.wrongPassword = await browser.signIn(pages.signIn, { login: TYPED, password: MARKUP })
  pages.consent = await browser.signIn(pages.signIn, USER)
  pages.signedIn = await browser.open(grantor.url)
  pages.signOut = await browser.open(`${grantor.at().base}/logout`)
  pages.signedOut = await browser.submit(pages.signOut)
  pages.unknownClient = await authorize({ client_id: '<img src=x>' })
  pages.unknownUri = await authorize({ redirect_uri: `app:${MARKUP}` })
  pages.unknownServer = await browser.open(`${grantor.at('%3Cimg%20src=x%3E').base}/authorize`)
  pages.expired = await browser.open(`${grantor.url}/signin/resume`)
  pages.wrongMethod = await browser.open(`${grantor.url}/signin`)
  pages.notFound = await browser.open(`${grantor.url}/nothing`)
})

describe.each([
  'home',
  'signIn',
  'wrongPassword',
  'consent',
  'signedIn',
  'signOut',
  'signedOut',
  'unknownClient',
  'unknownUri',
  'unknownServer',
  'expired',
  'wrongMethod',
  'notFound',
])('the page %s', (name) => {
  test('cannot be framed, cached, sniffed or read from another origin', () => {
    const headers = Object.fromEntries(pages[name].headers)

    expect(headers).toMatchObject({
      'content-type': 'text/html; charset=utf-8',
      'cache-control': 'no-cache, no-store',
      'x-frame-options': 'DENY',
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'same-origin',
    })
    expect(headers).not.toHaveProperty('access-control-allow-origin')
  })

  test('runs nothing but what carries its own nonce', () => {
    const { headers, text } = pages[name]
    const nonce = /<style nonce="([^"]{22,})"/.exec(text)[1]

    expect(headers.get('content-security-policy').split('; ')).toEqual(
      expect.arrayContaining([
        "default-src 'none'",
        `script-src 'nonce-${nonce}'`,
        `style-src 'nonce-${nonce}'`,
        "base-uri 'none'",
        "frame-ancestors 'none'",
      ]),
    )
    expect(Object.values(pages).filter((page) => page.text.includes(nonce))).toHaveLength(1)
  })

  test("shows other people's text as text, under the operator's name", () => {
    const { text } = pages[name]

    expect(text).not.toContain('<img')
    expect(text).toMatch(/<title>[^<]+ · Acme[^<]+&lt;img[^<]+<\/title>/)
  })
})

test('a hint and a typed username come back in the field exactly', () => {
  expect(formOn(pages.signIn).fields.username).toBe(TYPED)
  expect(formOn(pages.wrongPassword).fields.username).toBe(TYPED)
})

test('a password manager can tell the fields of the sign-in form', () => {
  const input = (name) => new RegExp(`<input[^>]* name="${name}"[^>]*>`).exec(pages.signIn.text)[0]

  expect(input('username')).toContain('autocomplete="username"')
  expect(input('password')).toContain('autocomplete="current-password"')
  expect(input('password')).toContain('type="password"')
})

test('an error page gives a reference, and names the cause only in development', async () => {
  const production = await startGrantor({ clients: [CLIENT] })
  const parameters = { redirect_uri: `${CLIENT.redirectUris[0]}/` }

  const plain = await send(production.at().authorizeUrl(CLIENT, parameters))
  const helpful = await send(grantor.at().authorizeUrl(CLIENT, parameters))

  expect(plain.text).toContain(plain.requestId)
  expect(plain.text).not.toContain(CLIENT.redirectUris[0])
  expect(helpful.text).toContain(CLIENT.redirectUris[0])
  expect(helpful.text).toContain('trailing slash')
})

test('a 404 does not repeat the words of its address', async () => {
  const init = { headers: { accept: 'text/html' } }

  const { status, text } = await send(`${grantor.url}/call-this-number`, init)

  expect(status).toBe(404)
  expect(text).not.toContain('call-this-number')
})

describe("the operator's look", () => {
  async function homeWith(organization) {
    await grantor.apply({ organization })
    return send(grantor.url)
  }

  test.each([
    ['#123', '--brand:#112233;--on-brand:#fff'],
    ['#ffd23f', '--brand:#ffd23f;--on-brand:#000'],
  ])('the colour %s gets text that can be read on it', async (color, variables) => {
    expect((await homeWith({ color })).text).toContain(variables)
  })

  test('a logo elsewhere is the one outside source that a page may load', async () => {
    const { text, headers } = await homeWith({ logo: 'https://cdn.example.com/logo.png' })

    expect(text).toContain('<img src="https://cdn.example.com/logo.png"')
    expect(headers.get('content-security-policy')).toContain('data: https://cdn.example.com;')
    expect((await send(`${grantor.url}/assets/logo`)).status).toBe(404)
  })

  test('a logo file is served in a sandbox, since an SVG may hold scripts', async () => {
    const folder = temporaryFolder()
    onTestFinished(folder.remove)
    const svg = '<svg xmlns="http://www.w3.org/2000/svg"/>'
    writeFileSync(join(folder.path, 'logo.svg'), svg)

    const home = await homeWith({ logo: join(folder.path, 'logo.svg') })
    const logo = await send(new URL(/<img src="([^"]+)"/.exec(home.text)[1], grantor.url))

    expect(logo.text).toBe(svg)
    expect(logo.headers.get('content-type')).toContain('image/svg+xml')
    expect(logo.headers.get('content-security-policy')).toMatch(/default-src 'none'.*sandbox/)
  })
})
