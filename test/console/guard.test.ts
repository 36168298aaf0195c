import { beforeAll, describe, expect, test } from 'vitest'
import { PAGES } from '../../src/console/sections.ts'
import { ADMIN, useConsole } from '../support/console.ts'
import { startGrantor } from '../support/grantor.ts'
import { form, formOn, isSignInPage, UserAgent } from '../support/user-agent.ts'

const PLAIN = { login: 'plain@example.com', password: 'plain-password', groups: ['Admin'] }
const { grantor, api, admin } = useConsole({ users: [PLAIN] })

const PATHS = PAGES.map(({ path }) => path.replaceAll(/\{\w+\}/g, 'nothing'))
const NEW_TOKEN = '/admin/api-tokens/~new'

/** What every page answers to a GET and to a POST. */
async function answersTo(browser, summarize) {
  const answers = new Set()
  for (const path of PATHS) {
    for (const method of ['GET', 'POST']) {
      answers.add(summarize(await browser.request(grantor.url + path, { method })))
    }
  }
  return [...answers]
}

describe('every page', () => {
  test('sends a stranger to sign in', async () => {
    const whereTo = ({ headers }) => headers.get('location')?.split('?')[0]

    expect(await answersTo(new UserAgent(), whereTo)).toEqual(['/signin/step'])
  })

  test('is a 403 for a member of a group named Admin', async () => {
    const browser = new UserAgent()
    const page = await browser.signIn(await browser.open(`${grantor.url}/admin`), PLAIN)

    expect(page.text).toContain('For administrators only')
    expect(await answersTo(browser, ({ status }) => status)).toEqual([403])
    expect(await grantor.events({ requestId: page.requestId })).toMatchObject([
      { eventType: 'system.console.denied', actor: { alternateId: PLAIN.login } },
    ])
  })

  test('loads nothing from elsewhere, and is neither stored nor framed', async () => {
    for (const path of PATHS) {
      const { status, headers } = await admin.open(path)

      expect([path, status]).toEqual([path, path.includes('nothing') ? 404 : 200])
      expect(headers.get('cache-control')).toContain('no-store')
      expect(headers.get('content-security-policy')).toMatch(
        /^default-src 'none'; style-src 'nonce-[^' ]+'; script-src 'nonce-[^' ]+'; .*form-action 'self'; frame-ancestors 'none'$/,
      )
    }
  })
})

describe('a form', () => {
  let fields
  let otherToken
  const post = (changes, headers) => {
    const body = form({ ...fields, name: 'Forged', ...changes })
    return admin.browser.open(grantor.url + NEW_TOKEN, { method: 'POST', body, headers })
  }
  beforeAll(async () => {
    fields = formOn(await admin.open(NEW_TOKEN), '_action').fields
    const other = new UserAgent()
    const page = await other.signIn(await other.open(grantor.url + NEW_TOKEN), ADMIN)
    otherToken = formOn(page, '_action').fields._token
  })

  test.each([
    ['without its token', () => post({ _token: undefined }), 403],
    ["with another session's token", () => post({ _token: otherToken }), 403],
    ['from another site', () => post({}, { origin: 'https://evil.test' }), 403],
    ['with an action that the page lacks', () => post({ _action: 'constructor' }), 405],
    ['with a NUL', () => post({ name: 'a\0' }), 400],
  ])('%s changes nothing', async (_, send, status) => {
    expect((await send()).status).toBe(status)
    expect(await api.all('/api-tokens')).toEqual([])
  })

  test("that is sound is in the audit log under the administrator's name", async () => {
    expect((await post({})).status).toBe(200)
    expect(await grantor.events({ type: 'system.api_token.create' })).toMatchObject([
      { actor: { alternateId: ADMIN.login } },
    ])
  })
})

test.each([
  ['does not open the console in production', {}, false],
  ['opens the console in development', { development: true }, true],
])('a password alone %s', async (_, options, opens) => {
  const server = await startGrantor({ users: [ADMIN] }, options)
  const browser = new UserAgent()
  const first = await browser.open(`${server.url}/admin/api-tokens`)
  const page = await browser.signIn(first, ADMIN)

  expect(isSignInPage(first)).toBe(true)
  expect(new URL(page.url).pathname).toBe(opens ? '/admin/api-tokens' : '/signin/step')
})

test('a session from a password alone must step up once its user is an administrator', async () => {
  const server = await startGrantor({ users: [PLAIN] })
  const browser = new UserAgent()
  await browser.signIn(await browser.open(`${server.url}/admin`), PLAIN)

  await server.apply({ users: [{ ...PLAIN, admin: true }] })

  expect(new URL((await browser.open(`${server.url}/admin`)).url).pathname).toBe('/signin/step')
})
