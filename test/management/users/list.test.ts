import { beforeAll, expect, test } from 'vitest'
import { refusalOf, useManagedGrantor } from '../../support/management.ts'

const { grantor, api } = useManagedGrantor()

const PEOPLE = {
  ann: { firstName: 'Ann Marie', lastName: 'Smith', level: 10, tags: ['red', 'blue'] },
  bob: { firstName: 'Bob', lastName: 'smith', email: 'robert@work.test', level: 9 },
  cat: { firstName: 'Émilie', lastName: "O'Neil_100%", department: 'Sales' },
  dan: { firstName: 'Dan', lastName: 'Smithers' },
  eve: { firstName: '恵子', lastName: 'Zed' },
}
const made = {}

beforeAll(async () => {
  for (const [name, attributes] of Object.entries(PEOPLE)) {
    grantor.advance('1s')
    const profile = { login: `${name}@example.com`, ...attributes }
    made[name] = await api.ok('POST', '/users', { profile })
  }
  await api.ok('DELETE', '/users/dan')
})

async function namesBy(query) {
  const users = await api.all(`/users?${new URLSearchParams({ limit: 2, ...query })}`)
  return users.map(({ profile }) => profile.login.slice(0, 3))
}

test.each([
  [{}, 'ann bob cat eve'],
  [{ q: 'SMI' }, 'ann bob'],
  [{ q: 'emi' }, 'cat'],
  [{ q: '恵' }, 'eve'],
  [{ q: 'robert@' }, 'bob'],
  [{ q: 'ann marie sm' }, 'ann'],
  [{ q: '%' }, ''],
  [{ filter: 'profile.lastName eq "Smith"' }, 'ann'],
  [{ filter: 'status eq "DEPROVISIONED"' }, 'dan'],
  [{ search: 'profile.lastName eq "SMITH"' }, 'ann bob'],
  [{ search: 'profile.lastName sw "smith"' }, 'ann bob dan'],
  [{ search: 'profile.firstName eq "éMILIE"' }, 'cat'],
  [{ search: 'profile.lastName co "\'neil_100%"' }, 'cat'],
  [{ search: 'profile.lastName co "s_ith"' }, ''],
  [{ search: 'profile.email ew ".test"' }, 'bob'],
  [{ search: 'profile.lastName gt "smithers"' }, 'eve'],
  [{ search: 'profile.level gt 9' }, 'ann'],
  [{ search: 'profile.tags eq "BLUE" or profile.department pr' }, 'ann cat'],
  [{ search: 'profile.login sw "a" or profile.level eq 9' }, 'ann bob'],
  [{ search: 'not (profile.lastName sw "s") and status eq "provisioned"' }, 'cat eve'],
  [{ search: 'lastLogin pr' }, ''],
  [{ q: 'smith', filter: 'status ne "PROVISIONED"' }, 'dan'],
])('%j finds %j', async (query, names) => {
  expect((await namesBy(query)).sort().join(' ')).toBe(names)
})

test('ids and times are compared, in any time zone', async () => {
  expect(await namesBy({ filter: `id eq "${made.bob.id}"` })).toEqual(['bob'])
  const east = new Date(Date.parse(made.dan.created) + 3_600_000).toISOString()
  const since = `created ge "${east.replace('Z', '+01:00')}"`
  expect(await namesBy({ search: since, sortBy: 'created' })).toEqual(['dan', 'eve'])
})

test.each([
  ['profile.firstName', 'asc', 'ann bob cat eve'],
  ['profile.email', 'DESC', 'bob eve cat ann'],
  ['created', 'desc', 'eve cat bob ann'],
])('pages keep the order of %s %s', async (sortBy, sortOrder, names) => {
  expect((await namesBy({ sortBy, sortOrder })).join(' ')).toBe(names)
})

test.each(['profile.lastName', 'lastLogin', 'status'])('ties in %s lose nobody', async (sortBy) => {
  expect((await namesBy({ sortBy, limit: 1 })).sort()).toEqual(['ann', 'bob', 'cat', 'eve'])
})

test('a full last page has no next link', async () => {
  expect((await api.get('/users?limit=4')).next).toBeUndefined()
  expect((await api.get('/users?limit=3')).next).toContain('limit=3')
})

const cursor = (place) => Buffer.from(JSON.stringify(place)).toString('base64url')

test.each([
  [{ search: 'credentials.password pr' }, 'E0000031 .*cannot be filtered by'],
  [{ search: 'profile.login eq' }, 'E0000031 .*Expected a value'],
  [{ filter: 'created gt "yesterday"' }, 'E0000031 .*compared with a time'],
  [{ sortBy: 'profile.level' }, 'E0000001 .*sortBy'],
  [{ after: 'nonsense' }, 'E0000001 .*after'],
  [{ after: cursor(['a', '\0']) }, 'E0000001 .*after'],
  [{ after: cursor(['a', 'b']), sortBy: 'created' }, 'E0000001 .*after'],
])('%j is refused', async (query, words) => {
  const answer = await api.get(`/users?${new URLSearchParams(query)}`)
  expect(refusalOf(answer)).toMatch(new RegExp(`^400 ${words}`))
})
