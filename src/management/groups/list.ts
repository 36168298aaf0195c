import { z } from 'zod'
import { type GroupDetails, searchGroups } from '../../directory/group-search.ts'
import { nameKey } from '../../directory/names.ts'
import { isoTime } from '../../time/clock.ts'
import { readCursor, sortOrder, writeCursor } from '../api/cursors.ts'
import { listOperation } from '../api/operation.ts'
import { type Page, type PageRequest, pageById, pageOfRows } from '../api/paging.ts'
import { readSearch, searchParameters } from '../api/searches.ts'
import type { ManagementServices } from '../services.ts'
import { namedUser } from '../users/named-user.ts'
import { USERS_PATH } from '../users/user-object.ts'
import { GROUPS_PATH, groupObject, groupShower, searchableMembers } from './group-object.ts'

const sizes = { usual: 10_000, most: 10_000 }

const ATTRIBUTES = {
  times: ['created', 'lastUpdated', 'lastMembershipUpdated'],
  others: ['id', 'type', 'profile.name', 'profile.description'],
}

const sortBy = z.enum(['id', 'profile.name', 'created', 'lastUpdated', 'lastMembershipUpdated'])

const SORT_KEYS: Record<z.output<typeof sortBy>, (group: GroupDetails) => string> = {
  id: ({ id }) => id,
  'profile.name': ({ name }) => nameKey(name),
  created: ({ createdAt }) => isoTime(createdAt),
  lastUpdated: ({ updatedAt }) => isoTime(updatedAt),
  lastMembershipUpdated: ({ membersChangedAt }) => isoTime(membersChangedAt),
}

type Place = ReturnType<typeof readCursor>

function sortedPage(
  groups: GroupDetails[],
  order: { sortBy: z.output<typeof sortBy>; sortOrder: 'asc' | 'desc' },
  page: PageRequest,
): Page<GroupDetails> {
  const placeOf = (group: GroupDetails): Place => [SORT_KEYS[order.sortBy](group), group.id]
  const precedes = ([key, id]: Place, [otherKey, otherId]: Place) =>
    key === otherKey ? id < otherId : key < otherKey
  const isBefore = (left: Place, right: Place) =>
    order.sortOrder === 'asc' ? precedes(left, right) : precedes(right, left)

  const after = page.after ? readCursor(page.after, 'text') : undefined
  const rest = groups.filter((group) => !after || isBefore(after, placeOf(group)))
  rest.sort((left, right) => (isBefore(placeOf(left), placeOf(right)) ? -1 : 1))
  return pageOfRows(rest, page, (group) => writeCursor(placeOf(group)))
}

async function showPage(services: ManagementServices, page: Page<GroupDetails>, withStats = false) {
  const show = await groupShower(
    services,
    page.items.map(({ id }) => id),
    { withStats },
  )
  return { ...page, items: page.items.map(show) }
}

export const groupListOperations = [
  listOperation({
    id: 'listGroups',
    path: GROUPS_PATH,
    summary: 'List groups',
    area: 'groups',
    query: {
      ...searchParameters,
      // So the group whose whole name is `q` comes first.
      sortBy: sortBy.default('profile.name'),
      sortOrder,
      expand: z.literal('stats').optional(),
    },
    sizes,
    item: groupObject,
    async handle({ services, query, page }) {
      const search = readSearch(query, ATTRIBUTES)
      const groups = (await searchGroups(services.queries, { prefix: query.q })).filter(
        (group) => search?.matches(searchableMembers(group)) ?? true,
      )
      return showPage(services, sortedPage(groups, query, page), query.expand === 'stats')
    },
  }),

  listOperation({
    id: 'listUserGroups',
    path: `${USERS_PATH}/{userId}/groups`,
    summary: "List a user's groups",
    area: 'users',
    sizes,
    item: groupObject,
    async handle(call) {
      const { services, page } = call
      const groups = await searchGroups(services.queries, { memberId: (await namedUser(call)).id })
      return showPage(services, pageById(groups, page))
    },
  }),
]
