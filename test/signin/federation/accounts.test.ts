import { describe, expect, onTestFinished, test } from 'vitest'
import { ADA, BEN, CLEO } from '../../support/example.ts'
import { isCodePage, lastMessage, totpCode } from '../../support/factors.ts'
import { useGrantor } from '../../support/grantor.ts'
import { API_TOKEN } from '../../support/management.ts'
import { askForLink, NEW_PASSWORD } from '../../support/self-service.ts'
import {
  APP,
  claimsAfter,
  leaveFor,
  pressProvider,
  signInWith,
  stranger,
  tokensAfter,
  useMockProviders,
} from '../../support/social-provider.ts'
import { form, formOn, isSignInPage, send, UserAgent } from '../../support/user-agent.ts'

const mock = await useMockProviders(() => grantor.now())
const MAPPED = mock.entry('mapped', {
  profile: { department: 'String.toUpperCase(idpuser.unit)' },
  groups: { Guests: true, Admin: 'Arrays.contains(idpuser.roles, "admin")' },
})
const USERS = [
  ADA,
  BEN,
  CLEO,
  { login: 'dan@example.com' },
  { login: 'kim@example.com' },
  { login: 'una@example.com', emailVerified: false },
  { login: 'max@example.com', profile: { email: 'other@example.com' } },
  { login: 'oli@notexample.com' },
]
const OTHERS = [
  mock.entry('open'),
  mock.entry('linking', { linkByEmail: ['Example.com'] }),
  mock.entry('closed', { createUsers: false }),
  mock.entry('narrow', { logins: ['*@partner.test'], linkByEmail: ['example.com'] }),
  mock.entry('named', { login: 'idpuser.nickname' }),
]
const config = (changes = {}) => ({
  users: USERS,
  clients: [APP],
  authorizationServers: [
    {
      id: 'default',
      signingAlgorithm: 'ES256',
      claims: [
        { name: 'groups', token: 'id', groups: { matches: '.*' } },
        { name: 'department', token: 'id', value: 'user.department' },
      ],
    },
  ],
  identityProviders: [MAPPED, ...OTHERS],
  ...changes,
})
const grantor = useGrantor(config(), { development: true, apiToken: API_TOKEN })

const claimsBy = async (idp) => claimsAfter(grantor, await signInWith(grantor, idp))
const asksForProof = (page) => isSignInPage(page) && page.text.includes('is not linked yet')

function applyForTest(changes) {
  onTestFinished(() => grantor.apply(config()))
  return grantor.apply(config(changes))
}

describe('accounts that a sign-in makes', () => {
  test('attributes and groups follow the provider, and the login and address stay', async () => {
    const { email } = mock.user
    Object.assign(mock.user, { name: 'Zoë <b>', unit: 'sales', roles: ['admin'] })
    const first = await claimsBy('mapped')
    expect(first).toMatchObject({ email, name: 'Zoë <b>', department: 'SALES', idp: 'mapped' })
    expect(first.groups).toEqual(['Everyone', 'Admin', 'Guests'])

    Object.assign(mock.user, { email: 'new@social.test', unit: undefined, roles: undefined })
    const second = await claimsBy('mapped')
    expect(second).toMatchObject({ sub: first.sub, email, preferred_username: email })
    expect([second.groups, second.department]).toEqual([['Everyone', 'Guests'], undefined])
    const created = (await grantor.events()).findLast(
      (e) => e.eventType === 'user.lifecycle.create',
    )
    expect(created.actor).toMatchObject({ type: 'IdentityProvider', id: 'mapped' })
  })

  test('two first sign-ins at once make one account', async () => {
    const trips = [await leaveFor(grantor, 'open'), await leaveFor(grantor, 'open')]
    const pages = await Promise.all(trips.map(({ browser, reply }) => browser.open(reply)))
    const [one, other] = await Promise.all(pages.map((page) => claimsAfter(grantor, page)))
    expect(one.sub).toBe(other.sub)
  })

  test('the same subject at another issuer is somebody else', async () => {
    await claimsBy('open')
    expect(asksForProof(await signInWith(grantor, 'mapped'))).toBe(true)
  })

  test.each([
    ['among its `logins`', 'narrow', {}],
    ['among its `logins`', 'narrow', { email: ADA.login }],
    ['nothing to use as a login', 'open', { email: undefined }],
    ['nothing to use as a login', 'named', { nickname: 'a\nb' }],
    ['names a client', 'named', { nickname: APP.id }],
    ['`department` of "mapped" failed', 'mapped', { unit: { a: 1 } }],
  ])('%$: none is made: %s', async (cause, idp, changes) => {
    mock.user = stranger(changes)
    const page = await signInWith(grantor, idp)
    expect(page.params.error).toBe('access_denied')
    expect(grantor.logOf(page).cause).toContain(cause)
  })

  test.each([
    ['createUsers is off', 'closed', {}],
    ['the address is not verified', 'open', { email_verified: false }],
  ])('when %s, the page is the same as if the login were taken', async (_, idp, changes) => {
    mock.user = stranger(changes)
    expect(asksForProof(await signInWith(grantor, idp))).toBe(true)
  })

  test('they outlive the config file, which takes one over only by its id', async () => {
    const { sub } = await claimsBy('mapped')
    await grantor.apply(config())
    const user = { login: mock.user.email, groups: ['Staff'] }
    await expect(grantor.apply(config({ users: [...USERS, user] }))).rejects.toThrow(sub)
    expect(await claimsBy('mapped')).toMatchObject({ sub, groups: ['Everyone', 'Guests'] })

    await applyForTest({ users: [...USERS, { ...user, id: sub }] })
    expect(await claimsBy('mapped')).toMatchObject({ sub, groups: ['Everyone', 'Staff'] })
  })
})

describe('linking', () => {
  test('an address that both sides verified links one subject, and the user is told', async () => {
    mock.user = stranger({ email: 'Dan@example.com', name: 'Not Dan' })
    expect(await claimsBy('linking')).toMatchObject({ name: 'dan@example.com' })
    await expect.poll(() => lastMessage(grantor)?.text).toContain('sign in with linking')
    mock.user = stranger({ email: 'dan@example.com' })
    expect(asksForProof(await signInWith(grantor, 'linking'))).toBe(true)
  })

  test.each([
    ['without the opt-in', 'open', { email: 'kim@example.com' }],
    ['outside the domain', 'linking', { email: 'oli@notexample.com' }],
    ['unverified there', 'linking', { email: 'kim@example.com', email_verified: false }],
    ['not said to be verified', 'linking', { email: 'kim@example.com', email_verified: undefined }],
    [
      'verified by the text "false"',
      'linking',
      { email: 'kim@example.com', email_verified: 'false' },
    ],
    ['unverified here', 'linking', { email: 'una@example.com' }],
    ['that is only the login here', 'linking', { email: 'max@example.com' }],
    ['with an accent', 'linking', { email: 'kím@example.com' }],
    ['with a Kelvin sign', 'linking', { email: '\u212aim@example.com' }],
  ])('an address %s links nothing', async (_, idp, changes) => {
    mock.user = stranger(changes)
    expect(asksForProof(await signInWith(grantor, idp))).toBe(true)
  })

  test("userinfo's word on one address does not verify the ID token's other", async () => {
    mock.claims = { email: 'kim@example.com', email_verified: undefined }
    expect(asksForProof(await signInWith(grantor, 'linking'))).toBe(true)
  })

  test('signing in to the account links it, but only once the second factor is shown', async () => {
    mock.user = stranger({ email: CLEO.login, email_verified: false })
    const page = await signInWith(grantor, 'open')
    const wrong = await page.browser.signIn(page, { ...CLEO, password: 'wrong' })
    expect(asksForProof(wrong)).toBe(true)
    const second = await page.browser.signIn(wrong, CLEO)
    expect(asksForProof(await signInWith(grantor, 'open'))).toBe(true)

    const done = await page.browser.submit(second, { code: totpCode(grantor, CLEO.totpSecret) })
    expect(done.params.code).toBeDefined()
    expect(isCodePage(await signInWith(grantor, 'open'))).toBe(true)
    const event = (await grantor.events()).findLast((e) => e.eventType === 'user.account.link')
    expect(event.actor.alternateId).toBe(CLEO.login)
  })

  test.each([
    ['to another account', ADA.login, (page) => page],
    ['to a look-alike', 'bén@example.com', (page) => page],
    [
      'after declining',
      BEN.login,
      (page) => page.browser.submit(page, { action: 'decline' }, {}, 'decline'),
    ],
  ])('signing in %s links nothing', async (_, email, before) => {
    mock.user = stranger({ email })
    const page = await signInWith(grantor, 'open')
    expect((await page.browser.signIn(await before(page), BEN)).params.code).toBeDefined()
    expect(asksForProof(await signInWith(grantor, 'open'))).toBe(true)
  })

  test("another provider's old word links nothing, though it was asked for before the offer", async () => {
    const [owner, browser] = [mock.user, new UserAgent()]
    await signInWith(grantor, 'mapped')
    const page = await browser.open(grantor.at().authorizeUrl(APP))
    const { callback } = await browser.submit(page, { idp: 'mapped' }, {}, 'name="idp"')
    const newcomer = stranger({ email: owner.email, email_verified: false })
    mock.user = newcomer
    expect(asksForProof(await pressProvider(browser, page, 'open'))).toBe(true)

    Object.assign(mock, { user: owner, claims: { auth_time: 1 } })
    expect((await browser.open((await browser.open(callback)).callback)).params.code).toBeDefined()
    Object.assign(mock, { user: newcomer, claims: {} })
    expect(asksForProof(await signInWith(grantor, 'open'))).toBe(true)
  })
})

describe('endings', () => {
  test.each([
    [
      'a reset',
      async ({ login }) => {
        const { browser, link } = await askForLink(grantor, 'Forgot', login)
        const page = await browser.submit(await browser.open(link))
        await browser.submit(page, { password: NEW_PASSWORD })
      },
    ],
    [
      'a change',
      async (user, browser) => {
        const page = await browser.open(`${grantor.url}/account/password`)
        await browser.submit(page, { current: user.password, password: NEW_PASSWORD })
      },
    ],
    [
      'the file',
      (user) => grantor.apply(config({ users: [...USERS, { ...user, password: NEW_PASSWORD }] })),
    ],
  ])('a link goes with the password that made it, by %s', async (_, replacePassword) => {
    const user = { login: 'lee@example.com', password: BEN.password }
    await applyForTest({ users: [...USERS, user] })
    mock.user = stranger({ email: user.login, email_verified: false })
    const offer = await signInWith(grantor, 'open')
    await offer.browser.signIn(offer, user)
    expect((await signInWith(grantor, 'open')).params.code).toBeDefined()

    await replacePassword(user, offer.browser)
    expect(asksForProof(await signInWith(grantor, 'open'))).toBe(true)
  })

  test('a user unlinks a provider after a recent sign-in, which ends what it began', async () => {
    mock.user = stranger({ email: ADA.login })
    const offer = await signInWith(grantor, 'open')
    const { browser } = offer
    await browser.signIn(offer, ADA)
    const linked = await signInWith(grantor, 'open')
    const tokens = await tokensAfter(grantor, linked)
    grantor.advance('10m')

    const account = await browser.open(`${grantor.url}/account`)
    const unlink = (fields) => browser.submit(account, fields, {}, '/unlink')
    await browser.signIn(await unlink(), ADA)
    expect((await unlink({ token: 'another' })).status).toBe(403)
    expect((await grantor.at().introspect(APP, tokens.access_token)).active).toBe(true)
    expect((await unlink()).text).toContain('was unlinked')
    expect((await grantor.at().introspect(APP, tokens.access_token)).active).toBe(false)
    expect(isSignInPage(await linked.browser.open(`${grantor.url}/account`))).toBe(true)
    expect(asksForProof(await signInWith(grantor, 'open'))).toBe(true)
  })

  test('the last link of a user without a password stays', async () => {
    const { browser, ...page } = await signInWith(grantor, 'open')
    await tokensAfter(grantor, page)
    const account = await browser.open(`${grantor.url}/account`)
    const body = form({ ...formOn(account, '/revoke').fields, idp: 'open' })
    const url = `${grantor.url}/account/providers/unlink`
    expect((await browser.open(url, { method: 'POST', body })).text).toContain('must stay')
    expect((await signInWith(grantor, 'open')).params.code).toBeDefined()
  })

  test('a user who is suspended on the way is refused, and one who is removed loses their links', async () => {
    const user = { login: 'pat@example.com' }
    mock.user = stranger({ email: user.login })
    await applyForTest({ users: [...USERS, user] })
    await claimsBy('linking')
    const { browser, reply } = await leaveFor(grantor, 'linking')
    await grantor.apply(config({ users: [...USERS, { ...user, status: 'suspended' }] }))
    const refused = await browser.open(reply)
    expect(refused.params.error).toBe('access_denied')
    expect(grantor.logOf(refused).cause).toContain('is not active')

    await grantor.apply(config())
    await grantor.apply(config({ users: [...USERS, { ...user, emailVerified: false }] }))
    expect(asksForProof(await signInWith(grantor, 'linking'))).toBe(true)
  })

  test('a reply counts for nothing once its provider has another issuer', async () => {
    const { browser, reply } = await leaveFor(grantor, 'mapped')
    await applyForTest({ identityProviders: [{ ...MAPPED, issuer: `${mock.url}/other` }] })

    expect(grantor.logOf(await browser.open(reply)).cause).toContain('its issuer has changed')
    expect(mock.calls).not.toContain('token')
  })

  test('a session that was stored just as its provider was removed signs nobody in', async () => {
    const { browser } = await signInWith(grantor, 'mapped')
    const { queries } = grantor
    const ofProvider = queries.selectFrom('sessions').where('proofs', 'like', '%"mapped"%')
    const sessions = await ofProvider.selectAll().execute()
    await applyForTest({ identityProviders: OTHERS })
    await queries.insertInto('sessions').values(sessions).execute()

    expect(isSignInPage(await browser.open(grantor.at().authorizeUrl(APP)))).toBe(true)
  })

  test('removing a provider ends its sessions and tokens', async () => {
    const page = await signInWith(grantor, 'mapped')
    const tokens = await tokensAfter(grantor, page)
    expect((await grantor.at().introspect(APP, tokens.access_token)).active).toBe(true)
    await applyForTest({ identityProviders: OTHERS })
    expect((await grantor.at().introspect(APP, tokens.access_token)).active).toBe(false)
    expect(isSignInPage(await page.browser.open(grantor.at().authorizeUrl(APP)))).toBe(true)
  })

  test('global revocation finds a user by the issuer and subject of their link', async () => {
    const tokens = await tokensAfter(grantor, await signInWith(grantor, 'open'))
    const revoke = (iss, sub) =>
      send(`${grantor.url}/oauth2/v1/global-token-revocation`, {
        method: 'POST',
        headers: { authorization: `SSWS ${API_TOKEN}`, 'content-type': 'application/json' },
        body: JSON.stringify({ sub_id: { format: 'iss_sub', iss: `${mock.url}/${iss}`, sub } }),
      })
    expect((await revoke('mapped', mock.user.sub)).status).toBe(404)
    expect((await revoke('open', mock.user.email)).status).toBe(404)
    expect((await revoke('open', mock.user.sub)).status).toBe(204)
    expect((await grantor.at().introspect(APP, tokens.access_token)).active).toBe(false)
  })
})
