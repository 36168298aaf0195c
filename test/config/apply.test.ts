import { decodeJwt } from 'jose'
import { beforeEach, describe, expect, test } from 'vitest'
import { applyConfig } from '../../src/config/apply.ts'
import { hashPassword } from '../../src/secrets/passwords.ts'
import { load } from '../support/config-file.ts'
import { dumpTables } from '../support/dump.ts'
import { ADA, BEN, byId, example, SERVICE, SPA, WEB_APP } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { isConsentPage, isSignInPage, send, UserAgent } from '../support/user-agent.ts'

const OFFLINE = 'openid offline_access photos:read'

const grantor = useGrantor()
beforeEach(() => grantor.apply(example()))

const applyEdited = (edit) => grantor.apply(example(edit))
const applyWithUsers = (...users) => applyEdited((config) => config.users.push(...users))

async function signIn(user, options = {}) {
  const browser = new UserAgent()
  const tokens = await grantor.at().tokens({ user, browser, scope: OFFLINE, ...options })
  return { browser, ...tokens, id: decodeJwt(tokens.id_token).sub }
}

async function canSignIn(user) {
  return (await grantor.at().authorize({ user })).params?.code !== undefined
}

const revisit = ({ browser }) =>
  browser.open(grantor.at().authorizeUrl(WEB_APP, { scope: OFFLINE }))
const refresh = ({ refresh_token }) => grantor.at().refresh(WEB_APP, refresh_token)

async function expectAccessEnded(visit) {
  expect(isSignInPage(await revisit(visit))).toBe(true)
  expect((await refresh(visit)).body.error).toBe('invalid_grant')
  expect(await grantor.at().introspect(WEB_APP, visit.access_token)).toEqual({ active: false })
}

/** Every row but the counter that tells nodes to empty their caches. */
async function storedState() {
  await send(`${grantor.at().base}/keys`)
  await grantor.events()
  const { installation, ...tables } = await dumpTables(grantor.queries)
  return { ...tables, settings: installation[0].settings }
}

describe('applying a file', () => {
  test('again changes no row and adds no audit event', async () => {
    const before = await storedState()
    grantor.advance('1m')
    await grantor.apply(example())
    expect(await storedState()).toEqual(before)
  })

  test('twice at once ends as applying it once does', async () => {
    const dora = { login: 'dora', password: 'dora-test-password-1', groups: ['New'] }
    await Promise.all([applyWithUsers(dora), applyWithUsers(dora)])
    const { id } = await signIn(dora)
    const events = await grantor.events({ userId: id, type: 'user.account.update_password' })
    expect(events).toHaveLength(1)
  })

  test('that clashes with the stored data changes nothing, and names the line', async () => {
    const before = await storedState()
    const config = await load(`users:
  - { id: first, login: first, groups: [Fresh] }
  - { id: another-id, login: ${BEN.login} }
`)
    await expect(applyConfig(grantor.server.services, config)).rejects.toThrow(
      /^grantor\.yaml:3:5: users\[1\]: The login "ben@example.com" belongs to the stored user/,
    )
    expect(await storedState()).toEqual(before)
    expect((await grantor.at().clientCredentials(SERVICE, 'weather:read')).status).toBe(200)
  })

  test('keeps sessions, consents and refresh tokens, and shows the change at once', async () => {
    const visit = await signIn(ADA)
    await applyEdited((config) => {
      config.users[0].profile.department = 'Sales'
      byId(config.clients, 'web-app').name = 'Printr 2'
      byId(config.authorizationServers, 'default').scopes.push({ name: 'extra' })
    })
    expect((await revisit(visit)).params.code).toBeDefined()
    expect(decodeJwt((await refresh(visit)).body.id_token).department).toBe('Sales')
  })
})

describe('passwords', () => {
  test('one that was changed by other means stays until the file gives a new one', async () => {
    const eve = { login: 'eve', password: 'from-the-file' }
    const own = { ...eve, password: 'chosen-by-eve' }
    await applyWithUsers(eve)
    await grantor.queries
      .updateTable('users')
      .set({ password_hash: await hashPassword(own.password, 'full') })
      .where('login', '=', 'eve')
      .execute()

    await applyWithUsers(eve)
    expect([await canSignIn(eve), await canSignIn(own)]).toEqual([false, true])

    const reset = { ...eve, password: 'reset-in-the-file' }
    await applyWithUsers(reset)
    expect([await canSignIn(own), await canSignIn(reset)]).toEqual([false, true])
  })

  test.each([
    ['a new password', { password: 'a-new-password' }],
    ['removing the password', { password: undefined }],
    ['a suspension', { status: 'suspended' }],
  ])("%s ends that user's sessions and tokens, and nobody else's", async (_name, changes) => {
    const [ada, ben] = [await signIn(ADA), await signIn(BEN)]
    await applyEdited((config) => Object.assign(config.users[0], changes))
    await expectAccessEnded(ada)
    expect(await canSignIn(ADA)).toBe(false)
    expect((await revisit(ben)).params.code).toBeDefined()
    expect((await refresh(ben)).status).toBe(200)
  })
})

describe('what leaves the file', () => {
  test('a user is shut out, and coming back revives no session, token or consent', async () => {
    const visit = await signIn(BEN)
    await applyEdited((config) => config.users.splice(1, 1))
    await expectAccessEnded(visit)
    expect(await canSignIn(BEN)).toBe(false)

    await grantor.apply(example())
    await expectAccessEnded(visit)
    expect(isConsentPage(await visit.browser.signIn(await revisit(visit), BEN))).toBe(true)
  })

  test('a client is unknown, and one that takes its id inherits no token', async () => {
    const visit = await signIn(ADA, { client: SPA })
    const own = (await grantor.at().clientCredentials(SERVICE, 'weather:read')).body.access_token
    expect((await grantor.at().introspect(SERVICE, own)).active).toBe(true)
    await applyEdited((config) => {
      config.clients = config.clients.filter(({ id }) => id !== SERVICE.id && id !== SPA.id)
    })
    expect((await grantor.at().clientCredentials(SERVICE, 'weather:read')).status).not.toBe(200)

    await grantor.apply(example())
    expect(await grantor.at().introspect(SERVICE, own)).toEqual({ active: false })
    expect((await grantor.at().refresh(SPA, visit.refresh_token)).body.error).toBe('invalid_grant')
  })

  test('a server is gone, and one that takes its id has other keys', async () => {
    const keys = () => send(`${grantor.at('modern').base}/keys`)
    const before = (await keys()).body.keys
    await applyEdited((config) => config.authorizationServers.pop())
    expect((await keys()).status).toBe(404)

    await grantor.apply(example())
    const after = (await keys()).body.keys
    expect(new Set([...before, ...after].map((key) => key.kid)).size).toBe(4)
  })

  test('a group leaves the tokens of its members, and is deleted once nothing names it', async () => {
    await applyEdited((config) => config.users[0].groups.push('Guests'))
    const visit = await signIn(ADA, { scope: 'openid offline_access groups' })
    expect(decodeJwt(visit.access_token).groups).toContain('Guests')

    await grantor.apply(example())
    expect(decodeJwt((await refresh(visit)).body.access_token).groups).not.toContain('Guests')
    const { groups } = await dumpTables(grantor.queries)
    expect(groups.map((group) => group.name).sort()).toEqual(['Admin', 'Staff'])
  })
})

describe('user ids', () => {
  const password = 'a-password-for-tests'

  test("a user without one gets one of Okta's shape, whatever the case of the login", async () => {
    const { id } = await signIn(ADA)
    expect(id).toMatch(/^00u[0-9A-Za-z]{17}$/)
    await applyEdited((config) => Object.assign(config.users[0], { login: 'Ada@Example.com' }))
    expect((await signIn(ADA)).id).toBe(id)
  })

  test('with an id, a renamed login is the same user and stays signed in', async () => {
    await applyWithUsers({ id: 'user-1', login: 'finn', password })
    const visit = await signIn({ login: 'finn', password })
    await applyWithUsers({ id: 'user-1', login: 'finley', password })
    expect((await revisit(visit)).params.code).toBeDefined()
    expect([visit.id, (await signIn({ login: 'finley', password })).id]).toEqual([
      'user-1',
      'user-1',
    ])
    expect(await canSignIn({ login: 'finn', password })).toBe(false)
  })

  test('without an id, a renamed login is another user', async () => {
    await applyWithUsers({ login: 'gus', password })
    const visit = await signIn({ login: 'gus', password })
    await applyWithUsers({ login: 'gustav', password })
    await expectAccessEnded(visit)
    expect((await signIn({ login: 'gustav', password })).id).not.toBe(visit.id)
  })

  test('a newcomer may take the login that a rename frees, wherever the file lists them', async () => {
    await applyWithUsers({ id: 'user-2', login: 'hal', password })
    const visit = await signIn({ login: 'hal', password })
    const newcomer = { login: 'hal', password: 'the-password-of-the-newcomer' }
    await applyWithUsers(newcomer, { id: 'user-2', login: 'harold', password })
    expect((await signIn(newcomer)).id).not.toBe('user-2')
    expect((await refresh(visit)).status).toBe(200)
  })

  test("a client cannot take a stored user's id, even after the user has left", async () => {
    await applyWithUsers({ id: 'user-3', login: 'ivy' })
    const applying = applyEdited((config) => config.clients.push({ ...SERVICE, id: 'user-3' }))
    await expect(applying).rejects.toThrow('clients[5]: "user-3" names a user')
  })
})
