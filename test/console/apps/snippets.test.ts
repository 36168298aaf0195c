import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { useConsole } from '../../support/console.ts'
import {
  addApp,
  copiesOn,
  PRINTED_TOKEN,
  post,
  runSnippet,
  signInAt,
} from '../../support/console-apps.ts'
import { wordsOn } from '../../support/html.ts'
import { freePort } from '../../support/ports.ts'

// The snippets for other libraries run in test/interop/console-snippets.test.ts.

const ADA = { login: 'ada@example.com', password: 'ada-test-password' }
const { admin } = useConsole({
  users: [ADA],
  authorizationServers: [{ id: 'default', scopes: [{ name: 'orders.read' }] }],
})

const librariesOn = (page) => [...page.text.matchAll(/<summary>([^<]*)/g)].map(([, name]) => name)

test('a web app signs somebody in', async () => {
  const redirectUris = `http://localhost:${await freePort()}/signed/in`
  const { page } = await addApp(admin, 'web', { redirectUris })
  const [, url] = await runSnippet(page, 'grantor/client').printed(/Open (\S+)\n/)

  expect((await signInAt(url, ADA)).body).toMatchObject({ preferred_username: ADA.login })
  expect(librariesOn(page)).toEqual(['grantor/client', 'Okta’s Node SDK', 'Go', 'Spring Boot'])
})

test('a native app signs somebody in', async () => {
  const { page } = await addApp(admin, 'native', { redirectUris: 'http://127.0.0.1/callback' })
  const program = runSnippet(page, 'grantor/client')
  await signInAt((await program.printed(/Open (\S+)\n/))[1], ADA)

  expect(await program.ended).toBe(0)
  expect(program.stdout).toContain(ADA.login)
})

test('a service gets a token', async () => {
  const { page, id } = await addApp(admin, 'service')
  const [token] = await runSnippet(page, 'grantor/client').printed(PRINTED_TOKEN)

  expect(decodeJwt(token)).toMatchObject({ cid: id, scp: ['orders.read'] })
})

test('the code follows the settings, and what would be refused is not shown', async () => {
  const { path } = await addApp(admin, 'service')
  const key = copiesOn(await post(admin, `${path}/credentials`, 'makeKey'))['the private key']
  await post(admin, `${path}/credentials/method`, 'save', { authMethod: 'private_key_jwt' })
  const settings = { name: 'Bound', grantTypes: 'client_credentials', dpop: 'on' }
  await post(admin, `${path}/settings`, 'save', settings)
  const page = await admin.open(path)

  const program = runSnippet(page, 'grantor/client', { 'private-key.json': key })

  expect(decodeJwt((await program.printed(PRINTED_TOKEN))[0])).toHaveProperty('cnf.jkt')
  expect(wordsOn(page)).toContain('call for assertions signed with a key and DPoP')
  expect(copiesOn(page)).not.toHaveProperty(['Go: main.go'])
})

test('an app with a scheme of its own is told that none fits, and still gets its values', async () => {
  const { page } = await addApp(admin, 'native', { redirectUris: 'com.example.app:/callback' })

  expect(wordsOn(page)).toContain('No snippet fits this app')
  expect(copiesOn(page)['.env']).toContain('REDIRECT_URI=com.example.app:/callback')
})
