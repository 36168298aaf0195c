import { decodeJwt } from 'jose'
import { beforeAll, expect, test } from 'vitest'
import { outcome } from '../../support/back-channel.ts'
import { ADA, SERVICE } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { pkce } from '../../support/issuer.ts'
import {
  configOf,
  NOTES,
  openServer,
  pageFor,
  registered,
} from '../../support/self-registration.ts'
import { isConsentPage, UserAgent } from '../../support/user-agent.ts'

const claims = [{ name: 'clearance', token: 'id', value: '"top"', scopes: ['admin'] }]
const grantor = useGrantor(configOf({ ...openServer('default'), claims }, openServer('other')))
const browser = new UserAgent()

let web
let desktop
beforeAll(async () => {
  web = await registered(grantor.at(), { token_endpoint_auth_method: 'client_secret_basic' })
  desktop = await registered(grantor.at(), { redirect_uris: ['http://localhost:4000/callback'] })
})

test('its user is asked every time, and told where the access goes', async () => {
  await grantor.at().tokens({ client: web, browser, scope: 'notes', resource: NOTES })

  const page = await pageFor(grantor.at(), web, { scope: 'notes', resource: NOTES }, browser)

  expect(isConsentPage(page)).toBe(true)
  for (const words of ['Unverified app', '>helper.test<', 'Read and add notes', NOTES]) {
    expect(page.text).toContain(words)
  }
  expect(page.text).not.toContain('is remembered')
  expect((await browser.submit(page, { decision: 'deny' })).params.error).toBe('access_denied')
})

test.each([
  ['http://127.0.0.1/callback', 'a program on this device'],
  ['com.example.notes:/callback', 'com.example.notes:'],
  ['https://xn--pple-43d.test/callback', 'xn--pple-43d.test'],
])('the redirect URI %s is shown as %s', async (uri, words) => {
  const client = await registered(grantor.at(), { redirect_uris: [uri], client_name: '<b>Notes' })

  const { text } = await pageFor(grantor.at(), client, {}, browser)

  expect(text).toContain(`>${words}<`)
  expect(text).not.toContain('<b>Notes')
})

test('the sign-in page and the account page mark its name too', async () => {
  await grantor.at().tokens({ client: web, browser, scope: 'offline_access notes' })

  const signIn = await new UserAgent().open(grantor.at().authorizeUrl(web, pkce().parameters))
  const account = await browser.open(`${grantor.url}/account`)

  expect(signIn.text).toContain('Notes Helper (unverified)')
  expect(account.text).toContain('Notes Helper (unverified)')
})

test.each([
  [{ prompt: 'none' }, 'consent_required'],
  [{ scope: 'notes admin' }, 'invalid_scope'],
  [{ scope: 'openid email' }, 'invalid_scope'],
  [{ code_challenge: undefined, code_challenge_method: undefined }, 'invalid_request'],
])('%j gets %s, which is redirected only on this machine', async (parameters, error) => {
  await grantor.at().tokens({ client: desktop, browser })

  const local = await pageFor(grantor.at(), desktop, parameters, browser)
  const remote = await pageFor(grantor.at(), web, parameters, browser)

  expect(local.params.error).toBe(error)
  expect([remote.status, remote.callback]).toEqual([400, undefined])
  expect(grantor.logOf(remote).error).toBe(error)
})

test('of the default scopes it gets those that are allowed to it', async () => {
  expect((await grantor.at().tokens({ client: web, browser, scope: undefined })).scope).toBe(
    'notes',
  )
})

test('naming claims gets it none beyond its scopes', async () => {
  const wishes = { email: { essential: true }, name: null, clearance: null }
  const asked = JSON.stringify({ id_token: wishes, userinfo: wishes })

  const tokens = await grantor.at().tokens({ client: web, browser, claims: asked })

  const idToken = decodeJwt(tokens.id_token)
  expect(Object.keys(wishes).filter((name) => name in idToken)).toEqual([])
  expect((await grantor.at().userinfo(tokens.access_token)).body).toEqual({ sub: idToken.sub })
})

test("its secret does not let it look into others' tokens", async () => {
  const own = await grantor.at().tokens({ client: web, browser })
  const { body: others } = await grantor.at().clientCredentials(SERVICE, 'admin')

  expect((await grantor.at().introspect(web, own.access_token)).username).toBe(ADA.login)
  expect(await grantor.at().introspect(web, others.access_token)).toEqual({ active: false })
  expect(outcome(await grantor.at().post('revocations', web, {}))).toBe('401 invalid_client')
})

test.each(['other', 'org'])('the server %s does not know it', async (id) => {
  const page = await pageFor(grantor.at(id), desktop, {}, browser)

  expect(grantor.logOf(page).error).toBe('invalid_client')
  expect((await grantor.at(id).refresh(web, 'any')).body.error).toBe('invalid_client')
})
