import { z } from 'zod'
import { TIME_COLUMNS } from '../../directory/user-conditions.ts'
import {
  searchUsers,
  sortsByTime,
  USER_ORDERS,
  type UserSearch,
} from '../../directory/user-search.ts'
import { readCursor, sortOrder, writeCursor } from '../api/cursors.ts'
import { listOperation } from '../api/operation.ts'
import type { PageRequest } from '../api/paging.ts'
import { readSearch, searchParameters } from '../api/searches.ts'
import type { ManagementServices } from '../services.ts'
import { searchableMembers, showUsers, USERS_PATH, userObject } from './user-object.ts'

const ATTRIBUTES = {
  times: [...TIME_COLUMNS.keys()],
  others: ['id', 'status', 'type.id', 'profile.*'],
}

export async function pageOfUsers(
  services: ManagementServices,
  search: Omit<UserSearch, 'after' | 'limit'>,
  { limit, after: cursor }: PageRequest,
) {
  const keyType = sortsByTime(search.orderBy ?? 'id') ? 'time' : 'text'
  const after = cursor ? readCursor(cursor, keyType) : undefined
  const { users, next } = await searchUsers(services.queries, { ...search, after, limit })
  return { items: await showUsers(services, users), next: next && writeCursor(next) }
}

export const listUsersOperation = listOperation({
  id: 'listUsers',
  path: USERS_PATH,
  summary: 'List users. Only `filter` and `search` find the deactivated',
  area: 'users',
  query: { ...searchParameters, sortBy: z.enum(USER_ORDERS).default('id'), sortOrder },
  item: userObject,
  handle({ services, query, page }) {
    const search = readSearch(query, ATTRIBUTES)
    const match: UserSearch['match'] = search && {
      filter: search.filter,
      accepts: (user) => search.matches(searchableMembers(user)),
    }
    const order = { orderBy: query.sortBy, descending: query.sortOrder === 'desc' }
    const wanted = { prefix: query.q, match, withoutDeactivated: !match, ...order }
    return pageOfUsers(services, wanted, page)
  },
})
