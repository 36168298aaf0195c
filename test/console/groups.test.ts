import { describe, expect, test } from 'vitest'
import { addRule, OWN_APP } from '../management/users/setting.ts'
import {
  markedFieldOf,
  nextPageOf,
  rowsOf,
  useDirectoryConsole,
} from '../support/console-directory.ts'
import { ADA } from '../support/example.ts'
import { wordsOn } from '../support/html.ts'

const { grantor, api, admin, addPerson, addGroup, post, read, stored } = useDirectoryConsole(
  (config) => {
    config.secondFactor = { requiredFor: ['Guarded'] }
  },
)

const exists = async ({ id }) => (await api.get(`/groups/${id}`)).status === 200

async function groupNamed(name) {
  const [{ id }] = await api.ok('GET', `/groups?q=${name}`)
  return { id, name, path: `/admin/groups/${id}` }
}

async function rowsOfAllPages(path) {
  const page = await admin.open(path)
  const next = nextPageOf(page)
  return [rowsOf(page), ...(next ? await rowsOfAllPages(next) : [])]
}

test('groups are found by any part of their name, and paged', async () => {
  const names = Array.from({ length: 26 }, (_, index) => `app-équipe-${index + 10}`)
  for (const name of names.toReversed()) await addGroup(name)

  expect(await rowsOfAllPages('/admin/groups?q=EQUIPE')).toEqual([
    names.slice(0, 25),
    names.slice(25),
  ])
})

test('members are paged, and searched among themselves', async () => {
  const group = await addGroup('Many')
  const logins = Array.from({ length: 26 }, (_, index) => `member${index + 10}@example.com`)
  for (const login of logins)
    await addPerson({ profile: { login }, credentials: undefined, groupIds: [group.id] })

  expect(await read(group.path)).toContain('26 members')
  expect(await rowsOfAllPages(group.path)).toEqual([logins.slice(0, 25), logins.slice(25)])
  expect(await rowsOfAllPages(`${group.path}?q=member35`)).toEqual([logins.slice(25)])
  expect(await rowsOfAllPages(`${group.path}?q=${ADA.login}`)).toEqual([[]])
})

test('the members of a large group, which are found another way, are in order too', async () => {
  const group = await addGroup('Large')
  const { id } = await addPerson({ credentials: undefined })
  const model = await grantor.queries
    .selectFrom('users')
    .selectAll()
    .where('id', '=', id)
    .executeTakeFirst()
  const logins = Array.from({ length: 2100 }, (_, index) => `large${index + 1000}`)
  for (let start = 0; start < logins.length; start += 700) {
    const rows = logins
      .slice(start, start + 700)
      .map((login) => ({ ...model, id: login, login, login_key: login }))
    await grantor.queries.insertInto('users').values(rows).execute()
  }
  const members = logins.slice(3).map((user_id) => ({ group_id: group.id, user_id }))
  await grantor.queries.insertInto('group_members').values(members).execute()

  expect(rowsOf(await admin.open(group.path))).toEqual(logins.slice(3, 28))
})

test.each([
  [{ name: 'GUÄRDED' }, 'name'],
  [{ name: 'everyone' }, 'name'],
  [{ name: ' ' }, 'name'],
  [{ name: 'Wordy', description: 'x'.repeat(1025) }, 'description'],
])('a new group is refused (%#)', async (fields, field) => {
  const page = await admin.submit('/admin/groups/~new', 'create', fields)

  expect([page.status, markedFieldOf(page)]).toEqual([400, field])
})

test('only people whom the console may change are added', async () => {
  const group = await addGroup('Choosy')
  const gone = await addPerson()
  await api.ok('DELETE', `/users/${gone.id}`)
  const add = async (id) => (await post(`${group.path}/members/add`, 'add', { id })).status

  expect([await add((await stored(ADA)).id), await add(gone.id), await add('nobody')]).toEqual([
    403, 400, 404,
  ])
  expect(await api.all(`/groups/${group.id}/users`)).toEqual([])
})

test('leaving names the apps that are lost, and not those that are kept', async () => {
  const group = await addGroup('Apps')
  const person = await addPerson({ groupIds: [group.id] })
  for (const label of ['Lost app', 'Kept app']) {
    const { id } = await api.ok('POST', '/apps', { ...OWN_APP, label })
    await api.ok('PUT', `/apps/${id}/groups/${group.id}`, {})
    if (label === 'Kept app') await api.ok('POST', `/apps/${id}/users`, { id: person.id })
  }

  expect(await read(`${person.path}/apps`)).toContain('Kept appDirectly, and through Apps')
  expect(await read(`${person.path}/groups/${group.id}/remove`)).toContain(
    'no longer sign in to Lost app, and',
  )
  expect(await read(`${group.path}/delete`)).toMatch(
    /Members lose (Lost|Kept) app and (Lost|Kept) app/,
  )
})

describe('nobody slips in unnoticed', () => {
  test('past a rule that excludes a group', async () => {
    const group = await addGroup('Banned')
    const person = await addPerson({ groupIds: [group.id] })
    await addRule(api, 'No banned', { groups: { include: ['EVERYONE'], exclude: [group.id] } })

    expect(await read(`${group.path}/delete`)).toContain(
      'No banned (Rule of No banned): It shuts members out.',
    )
    expect((await post(`${group.path}/delete`, 'confirm')).status).toBe(400)
    await admin.submit(`${group.path}/settings`, 'save', { name: 'Barred' })
    expect(await read(`${group.path}/uses`)).toMatch(/Barred.*It shuts members out/s)
    expect(await read(`${group.path}/members/${person.id}/remove`)).toContain(
      'no longer hold them back',
    )
  })

  test('past a second factor that a group requires', async () => {
    const group = await groupNamed('Guarded')
    const person = await addPerson({ groupIds: [group.id] })

    expect(await read(`${group.path}/delete`)).toContain('Members must use a second factor')
    expect((await post(`${group.path}/delete`, 'confirm')).status).toBe(403)
    expect((await post(`${group.path}/settings`, 'save', { name: 'Open' })).status).toBe(403)
    expect(await read(`${group.path}/members/${person.id}/remove`)).toContain(
      'no longer hold them back',
    )
    const described = await admin.submit(`${group.path}/settings`, 'save', {
      description: 'Two steps',
    })
    expect(wordsOn(described)).toContain('GuardedConfig fileTwo steps')
  })

  test('past a claim that spells a group out', async () => {
    const group = await addGroup('Contractors')
    const value = '!isMemberOfGroupName("Contractors")'
    const { server } = await addRule(api, 'Staff API', { groups: { include: ['EVERYONE'] } })
    const claim = { name: 'isStaff', claimType: 'RESOURCE', valueType: 'EXPRESSION', value }
    await api.ok('POST', `/authorizationServers/${server}/claims`, claim)

    expect(await read(`${group.path}/settings`)).toMatch(/Claims do not: check .*isStaff/)
    expect(await read(`${group.path}/delete`)).toContain('isStaff (Claim of Staff API)')
  })
})

test('Everyone cannot be renamed, deleted or left', async () => {
  const everyone = await groupNamed('Everyone')
  const person = await addPerson()
  const answers = [
    await post(`${everyone.path}/settings`, 'save', { name: 'All' }),
    await post(`${everyone.path}/delete`, 'confirm'),
    await post(`${everyone.path}/members/${person.id}/remove`, 'confirm'),
  ]

  expect(answers.map(({ status }) => status)).toEqual([400, 400, 400])
  expect(await exists(everyone)).toBe(true)
})
