import { expect, test } from 'vitest'
import { ADA, WEB_APP } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { formOn, UserAgent } from '../support/user-agent.ts'

const grantor = useGrantor({ users: [ADA], clients: [WEB_APP] })

const TABLES = ['sign_in_attempts', 'sessions', 'guess_counters', 'grants', 'authorization_codes']
const rowsOf = (table) => grantor.queries.selectFrom(table).selectAll().execute()
const allRows = () => Promise.all(TABLES.map(rowsOf))
const startSignIn = (browser) => browser.open(grantor.at().authorizeUrl(WEB_APP))

test('a sweep spares what is in use, and in the end leaves nothing of abandoned flows', async () => {
  const browser = new UserAgent()
  const page = await startSignIn(browser)
  for (let count = 0; count < 30; count++) await startSignIn(new UserAgent())
  await browser.signIn(page, { login: 'nobody', password: 'wrong' })
  await grantor.at().authorize()

  await grantor.sweep()
  expect((await allRows()).map((rows) => rows.length > 0)).not.toContain(false)
  expect((await browser.signIn(page, ADA)).params).toHaveProperty('code')

  grantor.advance('1d')
  await grantor.sweep()
  expect((await allRows()).flat()).toEqual([])
})

test('neither the database nor a log holds a cookie, a form token or a mistyped login', async () => {
  const browser = new UserAgent()
  const page = await startSignIn(browser)
  await browser.signIn(page, { login: 'a-password-in-the-wrong-field', password: 'wrong-password' })
  const { params } = await browser.signIn(page, ADA)

  const kept = JSON.stringify([await allRows(), await grantor.events(), grantor.requests])

  const typed = ['a-password-in-the-wrong-field', 'wrong-password', ADA.password]
  const secrets = [...browser.cookies.values(), formOn(page).fields.attempt, params.code, ...typed]
  for (const secret of secrets) expect(kept).not.toContain(secret)
})
