import { decodeJwt } from 'jose'
import { beforeEach, describe, expect, test } from 'vitest'
import { parseConfig } from '../../../src/config/config.ts'
import { findUserByLogin } from '../../../src/directory/users.ts'
import { dumpTables } from '../../support/dump.ts'
import { WEB_APP } from '../../support/example.ts'
import { titleOf } from '../../support/factors.ts'
import { startGrantor, useGrantor } from '../../support/grantor.ts'
import {
  askForLink,
  DEAD_LINK,
  linkOn,
  NEW_PASSWORD,
  shapeOf,
  signInPage,
} from '../../support/self-service.ts'
import { UserAgent } from '../../support/user-agent.ts'

const REGISTRATION = { enabled: true, domains: ['Example.com'], groups: ['Members'] }
const DETAILS = { firstName: 'Noor', lastName: 'Example', password: NEW_PASSWORD }
const appFor = (group) => ({ ...WEB_APP, id: group, assignments: { groups: [group] } })

function config({ users = [], ...rest } = {}) {
  return {
    registration: REGISTRATION,
    users: [{ login: 'ada@example.com', groups: ['Staff'] }, ...users],
    clients: [
      { ...WEB_APP, consent: undefined },
      appFor('Staff'),
      appFor('Members'),
      { ...WEB_APP, id: 'app@example.com' },
    ],
    authorizationServers: [{ id: 'default', audience: 'api://a', signingAlgorithm: 'ES256' }],
    ...rest,
  }
}

const grantor = useGrantor(config(), { development: true })
beforeEach(() => {
  // Past every cap.
  grantor.advance('25h')
  return grantor.apply(config())
})

const ask = (email) => askForLink(grantor, 'Create an account', email)
const stored = (login) => findUserByLogin(grantor.queries, login)
const groupsOf = async (login) => (await stored(login)).groups.map(({ name }) => name)
const finish = async ({ browser, link }, changes = {}) =>
  browser.submit(await browser.open(link), { ...DETAILS, ...changes })
const signIn = (login) =>
  grantor.at().authorize({ user: { login, password: NEW_PASSWORD }, scope: 'openid email profile' })

test('the account is made once the address is proved, and outlives the config file', async () => {
  const login = 'noor@example.com'
  const asked = await ask(' Noor@Example.com ')
  expect(asked.message).toMatchObject({ to: login, purpose: 'registration' })
  expect((await new UserAgent().open(asked.link)).status).toBe(200)
  expect(await stored(login)).toBeUndefined()

  const { params } = await finish(asked, { username: 'other@example.com' })
  expect(params).toMatchObject({ state: 'waiting', code: expect.any(String) })
  expect(titleOf(await asked.browser.open(asked.link))).toBe(DEAD_LINK)

  await grantor.apply(config())
  const { body } = await (await signIn(login)).redeem()
  expect(decodeJwt(body.id_token)).toMatchObject({
    email: login,
    name: 'Noor Example',
    amr: ['pwd'],
  })
  expect((await stored(login)).emailVerified).toBe(true)
  expect(await groupsOf(login)).toEqual(['Everyone', 'Members'])

  const events = await grantor.events()
  expect(events.map(({ eventType }) => eventType)).toContain('user.account.register')
  const kept = JSON.stringify([grantor.requests, events, await dumpTables(grantor.queries)])
  expect(kept).not.toContain(new URL(asked.link).searchParams.get('token'))
})

test('in another browser it leads to no app', async () => {
  const { link } = await ask('elsewhere@example.com')
  expect((await finish({ browser: new UserAgent(), link }, { lastName: '' })).url).toBe(
    `${grantor.url}/`,
  )
})

test('a required second factor is set up before the app is reached', async () => {
  await grantor.apply(config({ secondFactor: { requiredFor: ['Members'] } }))
  expect(titleOf(await finish(await ask('careful@example.com')))).toBe('Add a second step')
})

test('two links for one address make one account', async () => {
  const both = [await ask('twice@example.com'), await ask('twice@example.com')]
  const forms = await Promise.all(both.map(({ browser, link }) => browser.open(link)))
  const submitting = both.map(({ browser }, index) => browser.submit(forms[index], DETAILS))
  const replies = await Promise.all(submitting)
  expect(replies.map(titleOf).sort()).toEqual([DEAD_LINK, undefined])
})

test('an address that has an account gets the usual reply, and a notice without a link', async () => {
  const [known, unknown] = [await ask('ada@example.com'), await ask('ida@example.com')]
  const text = known.page.text.replace('ada@', 'ida@')
  expect(shapeOf({ ...known.page, text })).toEqual(shapeOf(unknown.page))
  expect([known.message.purpose, known.link]).toEqual(['notice', undefined])
})

test('the spellings of one mailbox share its cap', async () => {
  const sent = []
  for (const name of ['sam', 's.am', 'sam+1', 'sam+2', 'pam']) {
    sent.push(Boolean((await ask(`${name}@example.com`)).message))
  }
  expect(sent).toEqual([true, true, true, false, true])
})

test.each([
  ['', 'Enter an email address'],
  ['noor', 'Enter an email address'],
  ['noor@exämple.com', 'Enter an email address'],
  ['noor%other.test@example.com', 'Enter an email address'],
  ['noor@other.test,x@example.com', 'Enter an email address'],
  ['noor@example.com\r\nBcc: x@other.test', 'Enter an email address'],
  [`${'n'.repeat(65)}@example.com`, 'Enter an email address'],
  ['noor@notexample.com', 'that domain'],
  ['noor@sub.example.com', 'that domain'],
  ['noor@example.com.other.test', 'that domain'],
])('%j is refused', async (email, problem) => {
  const { page, message } = await ask(email)
  expect([page.status, message]).toEqual([400, undefined])
  expect(page.text).toContain(problem)
})

test('without `domains`, any address will do', async () => {
  await grantor.apply(config({ registration: { ...REGISTRATION, domains: undefined } }))
  expect((await ask("o'neil@other.test")).link).toBeDefined()
})

test.each([
  [{ password: 'short' }, 'Use at least 15'],
  [{ password: 'picky@example.com' }, 'too close to your name'],
  [{ firstName: ' ' }, 'Enter your first name'],
  [{ lastName: 'two\nlines' }, 'one line'],
])('%j is refused, and the link stays good', async (changes, problem) => {
  const asked = await ask('picky@example.com')
  expect((await finish(asked, changes)).text).toContain(problem)
  expect((await asked.browser.open(asked.link)).status).toBe(200)
})

test("a client's id cannot be registered", async () => {
  expect(grantor.logOf(await finish(await ask('app@example.com'))).cause).toContain(
    'names a client',
  )
})

test('no form works from another browser or another site', async () => {
  const { browser, form, link } = await ask('forged@example.com')
  for (const page of [form, await browser.open(link)]) {
    expect((await new UserAgent().submit(page, DETAILS)).status).toBe(403)
    expect((await browser.submit(page, DETAILS, { 'sec-fetch-site': 'cross-site' })).status).toBe(
      403,
    )
  }
})

test.each([
  ['30 minutes', () => grantor.advance('1m')],
  [
    'registration is switched off',
    () => grantor.apply(config({ registration: { groups: ['Members'] } })),
  ],
  [
    'its domain is dropped',
    () => grantor.apply(config({ registration: { ...REGISTRATION, domains: ['other.test'] } })),
  ],
  ['the file defines that user', (login) => grantor.apply(config({ users: [{ login }] }))],
])('a link is dead after %s', async (name, change) => {
  const login = `${name.replaceAll(' ', '-')}@example.com`
  const { browser, link } = await ask(login)
  grantor.advance('29m')
  const page = await browser.open(link)
  await change(login)
  expect(titleOf(await browser.submit(page, DETAILS))).toBe(DEAD_LINK)
  expect((await stored(login))?.hasPassword).toBeFalsy()
})

describe('the sign-in page links to it', () => {
  const isLinked = async (server, client = WEB_APP) =>
    Boolean(linkOn(await signInPage(server, new UserAgent(), client), 'Create an account'))

  test('only for an app that a new user could use', async () => {
    expect(await isLinked(grantor, appFor('Members'))).toBe(true)
    expect(await isLinked(grantor, appFor('Staff'))).toBe(false)
  })

  test('not by default', async () => {
    const { browser, form } = await ask('early@example.com')
    await grantor.apply(config({ registration: undefined }))
    expect(await isLinked(grantor)).toBe(false)
    expect((await browser.open(form.url)).status).toBe(404)
    expect((await browser.submit(form, { username: 'early@example.com' })).status).toBe(404)
  })

  test('not without email, of which the config warns', async () => {
    expect(await isLinked(await startGrantor(config()))).toBe(false)
    const { warnings } = await parseConfig(config(), { name: 'grantor.yaml' })
    expect(warnings).toEqual([expect.stringContaining('`delivery.email`')])
  })
})

test.each([[[]], [['@example.com']], [['*.example.com']]])(
  'the domains %j are refused',
  async (domains) => {
    await expect(grantor.apply(config({ registration: { domains } }))).rejects.toThrow(
      'registration.domains',
    )
  },
)

describe('a user in the file with the login of a registered one', () => {
  test('is refused until the file gives their id', async () => {
    const login = 'boss@example.com'
    await finish(await ask(login))
    const { id } = await stored(login)
    const user = { login: 'Boss@example.com', groups: ['Admin'] }
    await expect(grantor.apply(config({ users: [user] }))).rejects.toThrow(`id: ${id}`)
    expect(await groupsOf(login)).not.toContain('Admin')

    await grantor.apply(config({ users: [{ ...user, id }] }))
    expect(await groupsOf(login)).toContain('Admin')
    expect((await signIn(login)).params.code).toBeDefined()
    await grantor.apply(config())
    expect((await stored(login)).status).toBe('DEPROVISIONED')
  })

  test('starts with nothing once the other has been moved aside', async () => {
    const login = 'wanted@example.com'
    await finish(await ask(login))
    const { id } = await stored(login)
    const users = [
      { id, login: 'former', status: 'suspended' },
      { id: 'newcomer', login },
    ]
    await grantor.apply(config({ users }))
    expect(await stored(login)).toMatchObject({ id: 'newcomer', hasPassword: false })
  })
})
