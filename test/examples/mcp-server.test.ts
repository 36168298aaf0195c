import { decodeJwt } from 'jose'
import { expect, onTestFinished, test } from 'vitest'
import { connect } from '../../examples/mcp-server/connect.js'
import { launch } from '../support/command.ts'
import { exampleFile, useExample } from '../support/examples.ts'
import { Issuer } from '../support/issuer.ts'
import { registered } from '../support/self-registration.ts'
import { send, UserAgent } from '../support/user-agent.ts'

const ADA = { login: 'ada@example.com', password: 'ada-test-password-1' }
const notes = useExample('mcp-server')

async function answer(url, decision) {
  const browser = new UserAgent()
  const consent = await browser.signIn(await browser.open(url), ADA)
  expect(consent.text).toContain('Unverified app')
  return (await browser.submit(consent, { decision })).callback
}

function connectAnd(decision) {
  const visit = (url) => answer(url, decision)
  return connect(`${notes.url}/mcp`, { redirectUrl: 'http://127.0.0.1/callback', visit })
}

test('the official client needs only the URL to add a note and list it', async () => {
  const program = launch([`${notes.url}/mcp`], { program: exampleFile('mcp-server/client.js') })
  const [link] = await program.printed(/http:\S+authorize\S+/)

  await send(await answer(link, 'allow'))

  expect(await program.ended).toBe(0)
  expect(program.stdout).toContain('Your notes: Buy milk')
})

test('it gets nothing when the user says no', async () => {
  await expect(connectAnd('deny')).rejects.toThrow('denied')
})

test('a token that is not for this resource is refused', async () => {
  const issuer = new Issuer(notes.url)
  const client = await registered(issuer)
  const { access_token } = await issuer.tokens({ client, user: ADA, scope: 'notes' })

  const headers = { authorization: `Bearer ${access_token}` }
  expect((await send(`${notes.url}/mcp`, { method: 'POST', headers })).status).toBe(401)
})

test('when its token has expired, it refreshes by itself', async () => {
  const { client, authProvider } = await connectAnd('allow')
  onTestFinished(() => client.close())
  const first = authProvider.tokens().access_token

  await notes.advanceClock(2 * 60 * 60 * 1000)

  expect((await client.listTools()).tools).toHaveLength(2)
  expect(authProvider.tokens().access_token).not.toBe(first)
  expect(decodeJwt(authProvider.tokens().access_token).aud).toBe(`${notes.url}/mcp`)
})
