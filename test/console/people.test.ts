import { beforeAll, describe, expect, test } from 'vitest'
import { ADMIN } from '../support/console.ts'
import {
  markedFieldOf,
  nextPageOf,
  rowsOf,
  useDirectoryConsole,
} from '../support/console-directory.ts'
import { ADA, WEB_APP } from '../support/example.ts'
import { wordsOn } from '../support/html.ts'
import { allMessages, NEW_PASSWORD } from '../support/self-service.ts'
import { isSignInPage, UserAgent } from '../support/user-agent.ts'
import { addTotp } from '../support/users.ts'

const { grantor, api, admin, addPerson, post, read, stored, grant } = useDirectoryConsole(
  undefined,
  { development: true },
)

const NEW = '/admin/people/~new'
const secretOn = (page) => /card shown-once.*?<code>(.*?)<\/code>/s.exec(page.text)?.[1]
const statusOf = async (person) => (await stored(person)).status
const found = async (query) => rowsOf(await admin.open(`/admin/people?${query}`))

async function signedIn(person) {
  const browser = new UserAgent()
  await browser.signIn(await browser.open(`${grantor.url}/account`), person)
  return browser
}

const isSignedIn = async (browser) => !isSignInPage(await browser.open(`${grantor.url}/account`))

async function addAdministrator() {
  const person = await addPerson()
  await admin.submit(`${person.path}/promote`, 'confirm')
  return { ...person, browser: await signedIn(person) }
}

describe('the list', () => {
  const logins = Array.from({ length: 27 }, (_, index) => `crowd${index + 10}@example.com`)
  let zoe
  beforeAll(async () => {
    for (const login of logins) await addPerson({ profile: { login }, credentials: undefined })
    zoe = await addPerson({ profile: { firstName: 'Zoë', lastName: 'Ångström' } })
  })

  test('pages through a search', async () => {
    const first = await admin.open('/admin/people?q=CROWD')
    const second = await admin.open(nextPageOf(first))

    expect([...rowsOf(first), ...rowsOf(second)]).toEqual(logins)
    expect(nextPageOf(second)).toBeUndefined()
  })

  test('finds a name without its accents, and an id', async () => {
    for (const q of ['angs', 'zoe ang', zoe.id])
      expect(await found(`q=${q}`)).toEqual(['Zoë Ångström'])
    expect(await found('q=%25')).toEqual([])
  })

  test('filters by status, and hides the deactivated until asked', async () => {
    const gone = await addPerson({ profile: { login: 'gone@example.com' } })
    await api.ok('DELETE', `/users/${gone.id}`)

    expect(await found('q=gone')).toEqual([])
    expect(await found('status=DEPROVISIONED')).toEqual([gone.login])
    expect(await found('status=ACTIVE&q=crowd')).toEqual([])
    expect(await found('status=administrators')).toEqual([ADMIN.login])
  })

  test('refuses a cursor that it did not make', async () => {
    expect((await admin.open('/admin/people?after=nonsense')).status).toBe(400)
  })
})

describe('a new person', () => {
  const add = (login, way) => admin.submit(NEW, 'create', { login, way })

  test('chooses a password by a link that is shown', async () => {
    const person = { login: 'linked@example.com', password: NEW_PASSWORD }
    const browser = new UserAgent()
    const link = secretOn(await add(person.login, 'link'))
    const asked = await browser.submit(await browser.open(link))
    await browser.submit(asked, { password: NEW_PASSWORD })

    expect((await grant(person)).status).toBe(200)
  })

  test('is mailed a link that the page does not show', async () => {
    const page = await add('mailed@example.com', 'email')

    expect(secretOn(page)).toBeUndefined()
    expect(await allMessages(grantor)).toContainEqual(
      expect.objectContaining({ to: 'mailed@example.com' }),
    )
  })

  test('can only replace a temporary password', async () => {
    const login = 'temporary@example.com'
    const person = { login, password: secretOn(await add(login, 'temporary')) }
    const browser = new UserAgent()
    const page = await browser.signIn(await browser.open(`${grantor.url}/account`), person)

    expect(page.text).toContain('Your password has expired')
    expect((await grant(person)).status).toBe(400)
  })

  test.each([
    ['later', 'STAGED'],
    ['provider', 'ACTIVE'],
  ])('with the choice %s is %s', async (way, status) => {
    await add(`${way}@example.com`, way)

    expect(await statusOf({ login: `${way}@example.com` })).toBe(status)
  })

  test.each([
    [{ login: '' }, 'login', 'blank'],
    [{ login: ADA.login.toUpperCase() }, 'login', 'Somebody else has this login'],
    [{ email: 'nonsense' }, 'email', 'Must be an email address'],
    [{ way: 'email' }, 'way', 'no verified email address'],
    [{ way: 'pigeon' }, 'way', 'Choose one'],
  ])('is refused with %o', async (fields, field, words) => {
    const page = await admin.submit(NEW, 'create', {
      login: 'refused',
      lastName: 'Kept',
      way: 'link',
      ...fields,
    })

    expect([page.status, markedFieldOf(page)]).toEqual([400, field])
    expect(wordsOn(page)).toContain(words)
    expect(page.text).toContain('value="Kept"')
    expect(await found('q=kept')).toEqual([])
  })
})

describe('a profile', () => {
  const custom = { level: 3, tags: ['a'], motto: ' one\ntwo ', _action: 'mine', title: 'Dr' }
  let person
  beforeAll(async () => {
    person = await addPerson({ profile: custom })
  })
  const save = (fields) => admin.submit(`${person.path}/edit`, 'save', fields)

  test('keeps what was not touched, and the type of what was', async () => {
    const fields = { 'profile.motto': ' one\r\ntwo ', 'profile.level': '4', 'profile.title': '' }
    await save({ ...fields, newName: 'Mobile phone', newValue: '555' })

    const { title: _, ...kept } = custom
    const { profile } = await stored(person)
    expect(profile).toMatchObject({ ...kept, level: 4, mobilePhone: '555' })
    expect(profile.title ?? null).toBe(null)
  })

  test.each([
    [{ 'profile.tags': '[a' }, 'profile.tags'],
    [{ 'profile.login': ADA.login }, 'profile.login'],
    [{ 'profile.login': '' }, 'profile.login'],
    [{ newName: '__proto__', newValue: 'x' }, 'newName'],
    [{ newName: 'level', newValue: 'x' }, 'newName'],
    [{ newName: 'team' }, 'newValue'],
    [{ newName: 'secondEmail', newValue: 'x' }, 'newValue'],
  ])('is refused with %o', async (fields, field) => {
    const page = await save(fields)

    expect([page.status, markedFieldOf(page)]).toEqual([400, field])
  })
})

describe('the status', () => {
  test('is not deleted from, unless it is deactivated', async () => {
    const person = await addPerson()

    expect(await read(`${person.path}/delete`)).toContain('Deactivate them first')
    expect((await post(`${person.path}/delete`, 'confirm')).status).toBe(400)
    expect(await statusOf(person)).toBe('ACTIVE')
  })

  test('of a suspended person is not got round by a new password', async () => {
    const person = await addPerson()
    await admin.submit(`${person.path}/suspend`, 'confirm')

    for (const way of ['link', 'temporary', 'expire']) {
      expect(wordsOn(await post(`${person.path}/password`, 'confirm', { way }))).toContain(
        'Nothing was changed.Their status is “Suspended”',
      )
    }
    expect(await statusOf(person)).toBe('SUSPENDED')
  })

  test('becomes active for a staged person who has a password', async () => {
    const person = await addPerson({ query: '?activate=false' })
    await admin.submit(person.path, 'activate')

    expect((await grant(person)).status).toBe(200)
  })

  test.each([
    ['link', 'RECOVERY'],
    ['temporary', 'PASSWORD_EXPIRED'],
    ['expire', 'PASSWORD_EXPIRED'],
  ])('after a reset by %s is %s, and the sessions are over', async (way, status) => {
    const person = await addPerson()
    const browser = await signedIn(person)
    await admin.submit(`${person.path}/password`, 'confirm', { way })

    expect([await statusOf(person), await isSignedIn(browser)]).toEqual([status, false])
  })

  test('shows a wait after wrong passwords, which can be lifted', async () => {
    const person = await addPerson()
    expect(await read(person.path)).not.toContain('Unlock')
    for (let tries = 0; tries < 5; tries += 1) await grant({ ...person, password: 'wrong' })
    expect((await grant(person)).status).toBe(429)

    await admin.submit(person.path, 'unlock')

    expect((await grant(person)).status).toBe(200)
  })
})

describe('access', () => {
  test('ends in one browser, and only by its own person’s page', async () => {
    const [person, other] = [await addPerson(), await addPerson()]
    const browsers = [await signedIn(person), await signedIn(person)]
    const [path] = /\/admin[^"]*\/revoke/.exec((await admin.open(`${person.path}/sessions`)).text)

    expect((await post(path.replace(person.id, other.id), 'confirm')).status).toBe(404)
    await admin.submit(path, 'confirm')
    expect((await Promise.all(browsers.map(isSignedIn))).sort()).toEqual([false, true])
  })

  test('of one app ends with its consent, even for the config file’s people', async () => {
    const { id } = await stored(ADA)
    const tokens = await grantor
      .at()
      .tokens({ user: ADA, scope: 'openid offline_access photos:read' })
    await grant(ADA)
    const page = await admin.submit(`/admin/people/${id}/grants/${WEB_APP.id}/revoke`, 'confirm')

    expect((await grantor.at().refresh(WEB_APP, tokens.refresh_token)).status).toBe(400)
    expect(await api.all(`/users/${id}/grants`)).toEqual([])
    expect(page.text).toContain('/grants/legacy/revoke')
    expect(page.text).not.toContain(`/grants/${WEB_APP.id}/revoke`)
  })

  test('by a factor ends, and the person is told', async () => {
    const [person, other] = [await addPerson(), await addPerson()]
    await addTotp(grantor, person)
    const [path] = /\/admin[^"]*\/remove/.exec((await admin.open(`${person.path}/sign-in`)).text)

    expect((await post(path.replace(person.id, other.id), 'confirm')).status).toBe(404)
    expect(await read(path)).toContain('without a second step')
    await admin.submit(path, 'confirm')
    expect(await api.all(`/users/${person.id}/factors`)).toEqual([])
    expect(await allMessages(grantor)).toContainEqual(expect.objectContaining({ to: person.login }))
  })
})

test.each(['suspend', 'deactivate', 'promote', 'password'])(
  'the config file’s people are spared %s',
  async (step) => {
    const path = `/admin/people/${(await stored(ADA)).id}/${step}`

    expect(await read(path)).toContain('The config file owns this person')
    expect((await post(path, 'confirm', { way: 'link' })).status).toBe(403)
  },
)

describe('an administrator', () => {
  let own
  beforeAll(async () => {
    own = await addAdministrator()
  })

  test.each(['suspend', 'deactivate', 'demote', 'password', 'factors/reset'])(
    'cannot use %s on their own account',
    async (step) => {
      const page = await post(`${own.path}/${step}`, 'confirm', { way: 'link' }, own.browser)

      expect(wordsOn(page)).toContain('Nothing was changed.This is your own account')
      expect((await own.browser.open(`${grantor.url}/admin/people`)).status).toBe(200)
    },
  )

  test('loses the console and their API tokens with their rights', async () => {
    const other = await addAdministrator()
    await post(
      '/admin/api-tokens/~new',
      'create',
      { name: 'Nightly', access: 'full' },
      other.browser,
    )

    expect(await read(`${other.path}/demote`)).toContain('Their API token is revoked: Nightly.')
    await admin.submit(`${other.path}/demote`, 'confirm')
    expect((await other.browser.open(`${grantor.url}/admin/people`)).status).toBe(403)
    expect(await api.all('/api-tokens')).toEqual([])
    expect(await grantor.events({ type: 'user.account.privilege.revoke' })).toMatchObject([
      { actor: { alternateId: ADMIN.login } },
    ])
  })
})
