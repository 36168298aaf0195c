import { homedir } from 'node:os'
import { join } from 'node:path'
import { AuthError, createCliClient } from 'grantor/client'

const {
  NOTES_URL = 'http://localhost:3000',
  NOTES_TOKEN_FILE = join(homedir(), '.config', 'grantor-notes-example', 'tokens.json'),
} = process.env

const client = createCliClient({
  issuer: `${NOTES_URL}/oauth2/default`,
  clientId: 'notes-cli',
  // offline_access brings a refresh token, so that the sign-in outlasts the access token's hour.
  scopes: ['openid', 'profile', 'offline_access', 'notes'],
  tokenFile: NOTES_TOKEN_FILE,
})

const commands = {
  // Prints an address, a code and a QR code, and waits until somebody has approved.
  async login() {
    await client.login({ flow: 'device' })
    console.log(`Signed in as ${(await client.user()).name}.`)
  },
  async add(words) {
    await callApi({ method: 'POST', body: words.join(' ') })
  },
  async list() {
    for (const note of await (await callApi()).json()) console.log(`- ${note}`)
  },
  async logout() {
    await client.logout()
    console.log('Signed out.')
  },
}

// `client.fetch` adds the stored access token, and renews it when it has expired.
async function callApi(init) {
  const response = await client.fetch(`${NOTES_URL}/notes`, init)
  if (!response.ok) fail(`The service answered ${response.status}: ${await response.text()}`)
  return response
}

function fail(message) {
  console.error(message)
  process.exit(1)
}

const [name, ...words] = process.argv.slice(2)
if (!Object.hasOwn(commands, name)) fail('Usage: notes.js login | add TEXT | list | logout')

try {
  await commands[name](words)
} catch (error) {
  if (error.cause?.code === 'ECONNREFUSED') fail(`Nothing answers at ${NOTES_URL}.`)
  if (!(error instanceof AuthError)) throw error
  fail(error.code === 'sign_in_required' ? 'Sign in first: notes.js login' : error.message)
}
