import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { outcome } from '../../support/back-channel.ts'
import { ADA, BEN, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { useHookService } from '../../support/hook-service.ts'
import { allDelivered, listeningClient, signedInTo, told } from '../../support/logout.ts'
import { UserAgent } from '../../support/user-agent.ts'

const service = await useHookService()
const MAIL = listeningClient('mail', service)
const WIKI = listeningClient('wiki', service)
const config = (ben = BEN, wiki = WIKI) => ({
  users: [ADA, ben],
  clients: [MAIL, wiki, WEB_APP],
  authorizationServers: [
    { id: 'default', audience: 'api://a', signingAlgorithm: 'ES256', scopes: [{ name: 'read' }] },
    { id: 'other', audience: 'api://b', signingAlgorithm: 'ES256', profile: 'standard' },
  ],
  outbound: { allow: ['127.0.0.1'] },
})
const grantor = useGrantor(config())

const signedIn = (clients, options = {}) => signedInTo(grantor.at(), clients, options)

async function notices() {
  await allDelivered(grantor)
  return told(service)
}

test('each app of the session is told once, and no app of another session', async () => {
  await signedIn([MAIL, WIKI])
  const { browser, logOut, sub, sid } = await signedIn([MAIL, MAIL, WEB_APP])
  await grantor.at().tokens({ browser, client: WIKI, scope: 'read' })

  await Promise.all([logOut(), logOut(), logOut()])

  expect(await notices()).toEqual([{ aud: 'mail', sub, sid }])
})

test('an app is told by the server at which it signed in', async () => {
  const { browser, logOut, sid } = await signedIn([MAIL])
  const { id_token } = await grantor.at('other').tokens({ browser, client: WIKI })

  await logOut()

  expect((await notices()).map(({ aud }) => aud)).toEqual(['mail', 'wiki'])
  const { body } = service.calls.find(({ url }) => url === '/wiki')
  const named = { iss: grantor.at('other').issuer, sid }
  expect(decodeJwt(new URLSearchParams(body).get('logout_token'))).toMatchObject(named)
  expect(decodeJwt(id_token)).toMatchObject(named)
})

test('the sid outlasts a refresh and a new sign-in, and only apps that listen get one', async () => {
  const { browser, tokens, sid } = await signedIn([MAIL], { scope: 'openid offline_access' })

  const later = [
    (await grantor.at().refresh(MAIL, tokens.refresh_token)).body,
    await grantor.at().tokens({ browser, client: WIKI, prompt: 'login' }),
    await grantor.at().tokens({ browser, client: WEB_APP }),
  ]

  expect(sid).toEqual(expect.any(String))
  expect(later.map(({ id_token }) => decodeJwt(id_token).sid)).toEqual([sid, sid, undefined])
  expect(await notices()).toEqual([])
})

test.each([
  [
    'the button on the home page',
    async (browser) => browser.submit(await browser.open(grantor.url)),
  ],
  [
    'the Sessions API',
    (browser) => browser.request(`${grantor.url}/api/v1/sessions/me`, { method: 'DELETE' }),
  ],
  [
    "another user's sign-in",
    (browser) => grantor.at().authorize({ browser, user: BEN, prompt: 'login' }),
  ],
])('a session that ends by %s reaches its apps', async (_, end) => {
  const { browser, sub, sid } = await signedIn([MAIL])

  await end(browser)

  expect(await notices()).toEqual([{ aud: 'mail', sub, sid }])
})

test.each([
  ['a new password', { password: 'another-test-password-1' }],
  ['a suspension', { status: 'suspended' }],
])("%s reaches the user's apps", async (_, change) => {
  const { sub, sid } = await signedIn([MAIL], { user: BEN })

  await grantor.apply(config({ ...BEN, ...change }))

  expect(await notices()).toEqual([{ aud: 'mail', sub, sid }])
  await grantor.apply(config())
})

test('a client that was switched off is not told', async () => {
  const { logOut, sub, sid } = await signedIn([MAIL, WIKI])
  await grantor.apply(config(BEN, { ...WIKI, status: 'inactive' }))

  await logOut()

  expect(await notices()).toEqual([{ aud: 'mail', sub, sid }])
  await grantor.apply(config())
})

test('a code from before the sign-out cannot begin a session that no notice would end', async () => {
  const { browser, tokens, logOut } = await signedIn([MAIL], { scope: 'openid offline_access' })
  const listening = await grantor.at().authorize({ browser, client: MAIL })
  const deaf = await grantor.at().authorize({ browser, client: WEB_APP })

  await logOut()
  await allDelivered(grantor)

  const refused = await listening.redeem()
  expect(outcome(refused)).toBe('400 invalid_grant')
  expect(grantor.logOf(refused).cause).toContain('signed out before the code was redeemed')
  expect(outcome(await deaf.redeem())).toBe('200')
  expect(outcome(await grantor.at().refresh(MAIL, tokens.refresh_token))).toBe('200')
})

test('an ID token alone reaches the apps of an expired session, and not of a live one', async () => {
  const { logOut, sub, sid } = await signedIn([MAIL, WIKI])

  await logOut(new UserAgent())
  expect(await notices()).toEqual([])
  grantor.advance('2h')
  await grantor.sweep()
  expect(await notices()).toEqual([])

  await logOut()
  expect(await notices()).toEqual([
    { aud: 'mail', sub, sid },
    { aud: 'wiki', sub, sid },
  ])
})

test('sign-ins that are never ended are forgotten after a year', async () => {
  const kept = () => grantor.queries.selectFrom('app_sessions').select('id').execute()
  await signedIn([MAIL])
  expect(await kept()).not.toEqual([])

  grantor.advance('365d')
  await grantor.sweep()

  expect(await kept()).toEqual([])
})
