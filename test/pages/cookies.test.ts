import { expect, test } from 'vitest'
import { ADA, WEB_APP } from '../support/example.ts'
import { startGrantor } from '../support/grantor.ts'
import { form, formOn, UserAgent } from '../support/user-agent.ts'

const CONFIG = { users: [ADA], clients: [WEB_APP] }

/** Signs in, and returns the attributes of each cookie by its name. */
async function signIn(grantor, headers) {
  const browser = new UserAgent(headers)
  const { action, fields } = formOn(await browser.open(grantor.at().authorizeUrl(WEB_APP)))
  const body = form({ ...fields, username: ADA.login, password: ADA.password })
  const response = await browser.request(action, { method: 'POST', body })
  const { params } = await browser.open(new URL(response.headers.get('location'), action))

  const lines = response.headers.getSetCookie().map((line) => line.split('; '))
  const cookies = lines.map(([pair, ...attributes]) => [pair.split('=')[0], attributes.sort()])
  return { params, cookies: Object.fromEntries(cookies) }
}

const FOR_SESSION = ['HttpOnly', 'Path=/', 'SameSite=Lax']
const FOR_A_YEAR = ['HttpOnly', 'Max-Age=31536000', 'Path=/', 'SameSite=Lax']

test('on localhost cookies are named by port, and no header makes them Secure', async () => {
  const grantor = await startGrantor(CONFIG)

  const { cookies } = await signIn(grantor, { 'x-forwarded-proto': 'https' })

  const prefix = `grantor-${grantor.server.port}`
  expect(cookies).toEqual({
    [`${prefix}-sid`]: FOR_SESSION,
    [`${prefix}-browser`]: FOR_A_YEAR,
    [`${prefix}-known`]: FOR_A_YEAR,
  })
})

test('an https URL behind a plain http proxy gets __Host- cookies and keeps its issuer', async () => {
  const url = 'https://id.example.com'
  const grantor = await startGrantor(CONFIG, { url })

  const { cookies, params } = await signIn(grantor, { origin: url, 'x-forwarded-host': 'odd.test' })

  expect(params.iss).toBe(`${url}/oauth2/default`)
  expect(cookies).toEqual({
    // For silent renewal from another site.
    '__Host-grantor-sid': ['HttpOnly', 'Path=/', 'SameSite=None', 'Secure'],
    '__Host-grantor-browser': [...FOR_A_YEAR, 'Secure'],
    '__Host-grantor-known': [...FOR_A_YEAR, 'Secure'],
  })
})
