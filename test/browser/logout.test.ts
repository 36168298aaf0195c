import { once } from 'node:events'
import { createServer } from 'node:http'
import { afterAll, beforeEach, expect, test } from 'vitest'
import { createWebClient } from '../../src/client/index.ts'
import {
  accessibilityViolations,
  heading,
  press,
  signIn,
  useChromium,
} from '../support/chromium.ts'
import { SESSION_SECRET } from '../support/client-app.ts'
import { ADA } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { allDelivered } from '../support/logout.ts'

const chromium = useChromium()

/** A web app on grantor/client, at another site than the server's `localhost`. */
async function useApp(id, channel) {
  const server = createServer((request, response) => {
    app.requests.push(request)
    if (app.isStuck && request.url.startsWith('/front')) return
    app.listener(request, response)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  afterAll(() => server.close().closeAllConnections())
  const url = `http://127.0.0.1:${server.address().port}`
  const client = {
    id,
    type: 'web',
    secret: `${id}-test-secret-0123456789abcdef`,
    redirectUris: [`${url}/callback`],
    postLogoutRedirectUris: [`${url}/`],
    [`${channel}channelLogoutUri`]: `${url}/${channel}?tenant=7`,
  }
  const app = { url, client, requests: [], isStuck: false, listener: undefined }
  app.framed = () => app.requests.filter((request) => request.url.startsWith('/front'))
  return app
}

function listenerOf({ url, client }) {
  const auth = createWebClient({
    issuer: grantor.at().issuer,
    clientId: client.id,
    clientSecret: client.secret,
    baseUrl: url,
    sessionSecret: SESSION_SECRET,
    paths: { backChannelLogout: '/back', frontChannelLogout: '/front' },
    now: () => grantor.now(),
  })
  return auth.node((request, response) => {
    const state = auth.session(request) ? 'in' : 'out'
    const logOut = '<form method="post" action="/logout"><button>Log out</button></form>'
    response.setHeader('content-type', 'text/html').end(`<h1>${client.id}: ${state}</h1>${logOut}`)
  })
}

const mail = await useApp('mail', 'front')
const wiki = await useApp('wiki', 'front')
const chat = await useApp('chat', 'back')
const apps = [mail, wiki, chat]
const CONFIG = {
  users: [ADA],
  clients: apps.map(({ client }) => client),
  authorizationServers: [{ id: 'default', audience: 'api://a', signingAlgorithm: 'ES256' }],
  outbound: { allow: ['127.0.0.1'] },
}
const grantor = useGrantor(CONFIG)
beforeEach(() => {
  for (const app of apps) {
    Object.assign(app, { requests: [], isStuck: false, listener: listenerOf(app) })
  }
})

async function stateAt(page, { url }) {
  return /: (in|out)</.exec(await (await page.request.get(url)).text())[1]
}

/** It ends on the page of the last app. */
async function signedInTo([first, ...others], options = {}) {
  const page = await chromium.newPage(options)
  await page.goto(`${first.url}/login`)
  await signIn(page, ADA)
  for (const { url } of others) await page.goto(`${url}/login`)
  for (const app of [first, ...others]) expect(await stateAt(page, app)).toBe('in')
  return page
}

async function logOut(page, { url }) {
  await page.getByRole('button', { name: 'Log out' }).click()
  await page.getByRole('heading', { name: /: out$/ }).waitFor()
  expect(page.url().split('?')[0]).toBe(`${url}/`)
}

test('without scripts, leaving one app leaves the others by both channels, in this browser alone', async () => {
  const elsewhere = await signedInTo([wiki, chat])
  const page = await signedInTo([wiki, chat, mail], { javaScriptEnabled: false })

  await logOut(page, mail)

  expect(await stateAt(page, wiki)).toBe('out')
  await expect.poll(() => stateAt(page, chat)).toBe('out')
  expect([await stateAt(elsewhere, wiki), await stateAt(elsewhere, chat)]).toEqual(['in', 'in'])
  const [{ url, headers }, ...more] = wiki.framed()
  expect(Object.fromEntries(new URL(url, wiki.url).searchParams)).toEqual({
    tenant: '7',
    iss: grantor.at().issuer,
    sid: expect.any(String),
  })
  expect([headers['sec-fetch-dest'], headers.referer, more]).toEqual(['iframe', undefined, []])
})

test('with nowhere to return to, the signed-out page holds the frames', async () => {
  const page = await signedInTo([mail, wiki])
  await page.goto(grantor.url)

  await press(page, 'Sign out')

  expect(await heading(page)).toBe('You are signed out')
  expect([await stateAt(page, mail), await stateAt(page, wiki)]).toEqual(['out', 'out'])
  expect(await accessibilityViolations(page)).toEqual([])
  await page.goto(`${mail.url}/login`)
  await signIn(page, ADA)
  expect(await heading(page)).toBe('mail: in')
})

test('a new password ends the sessions at an app, also those that outlived ours', async () => {
  const page = await signedInTo([chat])
  grantor.advance('2h')
  await grantor.sweep()
  expect(await stateAt(page, chat)).toBe('in')
  const changed = { ...ADA, password: 'another-test-password-1' }

  await grantor.apply({ ...CONFIG, users: [changed] })
  await allDelivered(grantor)

  expect(await stateAt(page, chat)).toBe('out')
  await page.goto(`${chat.url}/login`)
  await signIn(page, changed)
  expect(await heading(page)).toBe('chat: in')
  await grantor.apply(CONFIG)
})

test('an app that never answers does not keep the user from returning', async () => {
  const page = await signedInTo([wiki, mail])
  await page.clock.pauseAt(Date.now() + 60_000)
  wiki.isStuck = true

  await page.getByRole('button', { name: 'Log out' }).click({ noWaitAfter: true })
  await page.getByRole('heading', { name: 'Signing you out' }).waitFor()
  await expect.poll(() => wiki.framed()).toHaveLength(1)
  await page.clock.fastForward(3000)

  await page.getByRole('heading', { name: 'mail: out' }).waitFor()
})
