import { beforeAll, describe, expect, test } from 'vitest'
import { ADA, WEB_APP } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { form, formOn, UserAgent } from '../support/user-agent.ts'

const grantor = useGrantor()

const authorize = (browser, parameters) =>
  browser.open(grantor.at().authorizeUrl(WEB_APP, parameters))

const FORMS = {
  'sign-in': {
    open: (browser) => authorize(browser, { prompt: 'login' }),
    token: 'attempt',
    fields: { username: ADA.login, password: ADA.password },
  },
  consent: {
    open: (browser) => authorize(browser, { scope: 'photos:read', prompt: 'consent' }),
    token: 'attempt',
    fields: { decision: 'allow' },
  },
  'sign-out': {
    open: (browser) => browser.open(`${grantor.at().base}/logout`),
    token: 'token',
    fields: {},
  },
}

function stored() {
  const rowsOf = (table) => grantor.queries.selectFrom(table).selectAll().execute()
  return Promise.all(['sessions', 'consents', 'grants', 'guess_counters'].map(rowsOf))
}

const signedIn = async () => (await grantor.at().authorize()).browser

describe.each(Object.entries(FORMS))('the %s form', (_, { open, token, fields }) => {
  let browser
  let page
  beforeAll(async () => {
    browser = await signedIn()
    page = await open(browser)
  })

  async function expectNoEffect(send, statuses = [403]) {
    const before = await stored()

    const { status, headers } = await send()

    expect(statuses).toContain(status)
    expect(headers.getSetCookie()).toEqual([])
    expect(await stored()).toEqual(before)
  }

  test.each([undefined, 'x'.repeat(43)])('with the token %s changes nothing', (value) =>
    expectNoEffect(() => browser.submit(page, { ...fields, [token]: value }), [400, 403]),
  )

  test("with another browser's token changes nothing", async () => {
    const theirs = await open(await signedIn())

    await expectNoEffect(() => browser.submit(theirs, fields))
  })

  test.each([
    { origin: 'https://other.test' },
    { origin: 'http://localhost:1' },
    { origin: 'null' },
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'same-site' },
  ])('sent with %j changes nothing', (headers) =>
    expectNoEffect(() => browser.submit(page, fields, headers)),
  )

  test('is not read from the query', async () => {
    const found = formOn(page)
    const address = `${found.action}?${form({ ...found.fields, ...fields })}`

    await expectNoEffect(() => browser.request(address, { method: 'POST' }), [400, 403])
  })

  test.each([
    ['a browser of today', () => ({ origin: grantor.url, 'sec-fetch-site': 'same-origin' })],
    ['an older one', () => ({ origin: grantor.url })],
  ])('from our own page takes effect in %s', async (_, headers) => {
    const own = await signedIn()
    const ownPage = await open(own)
    const before = await stored()

    const { status } = await own.submit(ownPage, fields, headers())

    expect(status).toBeLessThan(400)
    expect(await stored()).not.toEqual(before)
  })
})

test('a password is answered with a 303, so that no browser posts it onward', async () => {
  const browser = new UserAgent()
  const { action, fields } = formOn(await authorize(browser))
  const body = form({ ...fields, ...FORMS['sign-in'].fields })

  expect((await browser.request(action, { method: 'POST', body })).status).toBe(303)
})
