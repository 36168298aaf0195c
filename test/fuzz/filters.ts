import fc from 'fast-check'
import { expect } from 'vitest'
import { matchesFilter } from '../../src/text/filter-match.ts'
import { parseFilter } from '../../src/text/scim-filter.ts'
import { soup, spliced } from './soup.ts'

const NAMES = [
  'Ann',
  'ANNE',
  'İlke',
  'Straße',
  'ΟΔΟΣ',
  '100%',
  'a_b',
  'a\\b',
  'Zoë',
  '😀',
  '12',
  'ﬁn',
]

export const SEARCHED_USERS = NAMES.map((name, index) => ({
  login: `user${index}@example.com`,
  profile: { firstName: name, lastName: NAMES.at(-index), floor: index },
  ...(index % 4 === 0 && { status: 'suspended' }),
}))

const OPERATORS = ['eq', 'ne', 'gt', 'ge', 'lt', 'le', 'sw', 'ew', 'co']
const PIECES = [
  ...'()"\\ .',
  ' and ',
  ' or ',
  'not ',
  ' pr',
  ' eq ',
  'id',
  '"a"',
  '\\u0000',
  '\\ud800',
  '1e999',
]

const partOfName = fc
  .tuple(fc.constantFrom(...NAMES), fc.nat(2), fc.nat(6))
  .map(([name, start, end]) => [...name].slice(start, end).join(''))
const value = fc.oneof(
  partOfName,
  partOfName.map((text) => text.toUpperCase()),
  fc.constantFrom(
    ...NAMES,
    'ACTIVE',
    'suspended',
    'user1',
    '\u{10ffff}',
    '\uffff',
    true,
    null,
    12,
    1e300,
  ),
  fc.constantFrom('2020', '2020-01-01', '2020-02-31T00:00:00.000Z', '9999-01-01T00:00:00.000Z'),
  fc.date({ noInvalidDate: true }).map((date) => date.toISOString()),
)

function filterOn(attributes) {
  const attribute = fc.constantFrom(...attributes)
  return fc.letrec((tie) => ({
    filter: fc.oneof(
      { maxDepth: 3, depthSize: 'small' },
      fc
        .tuple(
          attribute,
          fc.constantFrom(...OPERATORS),
          value.map((each) => JSON.stringify(each)),
        )
        .map((words) => words.join(' ')),
      attribute.map((name) => `${name} pr`),
      tie('filter').map((inner) => `not (${inner})`),
      fc
        .tuple(tie('filter'), fc.constantFrom('and', 'or'), tie('filter'))
        .map((words) => `(${words.join(' ')})`),
    ),
  })).filter
}

const PROFILE = ['login', 'email', 'firstName', 'lastName', 'floor', '__proto__']
const USER = ['id', 'status', 'created', 'lastUpdated', ...PROFILE.map((name) => `profile.${name}`)]
const LISTS = {
  '/users?search': USER,
  '/users?filter': USER,
  '/groups?search': ['id', 'type', 'created', 'lastUpdated', 'profile.name'],
  '/apps?filter': ['status', 'name', 'user.id', 'group.id'],
  '/logs?filter': ['eventType', 'actor.id', 'target.id', 'outcome.result', 'published', 'uuid'],
}

const anyCall = fc.constantFrom(...Object.entries(LISTS)).chain(([list, attributes]) => {
  const sound = filterOn(attributes)
  return fc.tuple(fc.constant(list), fc.oneof(sound, spliced(sound, PIECES), soup(PIECES)))
})

export function filters(api) {
  const search = (list, text) => api.get(`${list}${new URLSearchParams({ '': text })}`)
  const idsOf = (users) => users.map(({ id }) => id).sort()
  let everybody

  return {
    'a filter gives a list or a 400': fc.asyncProperty(anyCall, async ([list, text]) => {
      expect([200, 400]).toContain((await search(list, text)).status)
    }),

    'the database finds the users whom the filter matches': fc.asyncProperty(
      filterOn(USER),
      async (text) => {
        everybody ??= await api.all('/users')
        const { status, body } = await search('/users?search', text)
        fc.pre(status !== 400)
        const matches = (user) => matchesFilter(parseFilter(text), user, { ignoreCase: true })
        expect(idsOf(body)).toEqual(idsOf(everybody.filter(matches)))
      },
    ),
  }
}
