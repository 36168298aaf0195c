import { setImmediate as letOthersRun } from 'node:timers/promises'
import { type SqlBool, sql } from 'kysely'
import type { Queries } from '../store/tables.ts'
import type { Filter } from '../text/scim-filter.ts'
import { EVERYONE } from './groups.ts'
import { hasPrefix, hasStatus, IS_ADMINISTRATOR, mayMatch } from './user-conditions.ts'
import { type ListedUser, toListedUser, type UserStatus } from './users.ts'

const SCAN_BATCH = 1000
const LARGE_GROUP = 2000

/** By Okta's names. A time that is unset sorts first. */
const ORDERS = {
  id: 'id',
  status: 'status',
  'profile.login': 'login_key',
  'profile.email': 'email_key',
  'profile.firstName': 'first_name_key',
  'profile.lastName': 'last_name_key',
  created: 'created_at',
  lastUpdated: 'updated_at',
  activated: 'coalesce(activated_at, 0)',
  statusChanged: 'coalesce(status_changed_at, 0)',
  lastLogin: 'coalesce(last_login_at, 0)',
}

export type UserOrder = keyof typeof ORDERS
export const USER_ORDERS = Object.keys(ORDERS) as UserOrder[]

/** A user's place in an order: the value that they sort by, and their id. */
export type Place = [key: string | number, id: string]

export interface UserSearch {
  /** Of a login, an email address, a first or a last name, or "first last". Case and accents don't count. */
  prefix?: string
  groupId?: string
  withoutDeactivated?: boolean
  status?: UserStatus
  onlyAdministrators?: boolean
  /** `filter` lets the database leave most users out. `accepts` decides on the rest. */
  match?: { filter: Filter; accepts(user: ListedUser): boolean }
  orderBy?: UserOrder
  descending?: boolean
  after?: Place
  limit: number
}

export function sortsByTime(order: UserOrder): boolean {
  return ORDERS[order].includes('_at')
}

/** A page of users. `next` is the `after` of the following page, if there is one. */
export async function searchUsers(
  queries: Queries,
  search: UserSearch,
): Promise<{ users: ListedUser[]; next?: Place }> {
  const { match, limit } = search
  const users: ListedUser[] = []
  let lastShown: Place | undefined
  let { after } = search
  const isMember = await membership(queries, search)
  for (let size = limit + 1; ; size = SCAN_BATCH) {
    const rows = await candidates(queries, search, after).where(isMember).limit(size).execute()
    for (const row of rows) {
      after = [row.sort_key, row.id]
      const user = toListedUser(row)
      if (match && !match.accepts(user)) continue
      if (users.length === limit) return { users, next: lastShown }
      users.push(user)
      lastShown = after
    }
    if (rows.length < size) return { users }
    // SQLite answers without a pause, so a long scan would hold up every other request.
    await letOthersRun()
  }
}

function candidates(queries: Queries, search: UserSearch, after: Place | undefined) {
  const { prefix, withoutDeactivated, match, orderBy = 'id', descending } = search
  const key = sql.raw<Place[0]>(ORDERS[orderBy])
  const direction = descending ? 'desc' : 'asc'
  let query = queries.selectFrom('users').selectAll().select(key.as('sort_key'))
  if (orderBy !== 'id') query = query.orderBy(key, direction)
  if (after) {
    const [left, right] = orderBy === 'id' ? [key, after[1]] : [sql`${key}, id`, sql.join(after)]
    query = query.where(sql<SqlBool>`(${left}) ${sql.raw(descending ? '<' : '>')} (${right})`)
  }
  if (prefix?.trim()) query = query.where(hasPrefix(prefix))
  if (match) query = query.where(mayMatch(match.filter))
  if (withoutDeactivated) query = query.where('status', '<>', 'DEPROVISIONED')
  if (search.status) query = query.where(hasStatus(search.status))
  if (search.onlyAdministrators) query = query.where(IS_ADMINISTRATOR)
  return query.orderBy('id', direction)
}

/** A small group's members are fetched and sorted. A large one's are soon met among all users. */
async function membership(queries: Queries, { groupId, orderBy = 'id' }: UserSearch) {
  if (groupId === undefined || groupId === EVERYONE.id) return sql<SqlBool>`1 = 1`
  const members = queries
    .selectFrom('group_members')
    .select('user_id')
    .where('group_id', '=', groupId)
  const isLarge =
    orderBy !== 'id' && (await members.limit(1).offset(LARGE_GROUP).executeTakeFirst())
  if (!isLarge) return sql<SqlBool>`id in ${members}`
  return sql<SqlBool>`exists ${members.where('user_id', '=', sql.ref<string>('users.id'))}`
}

export async function allAdministrators(queries: Queries): Promise<ListedUser[]> {
  const query = queries.selectFrom('users').selectAll().where(IS_ADMINISTRATOR)
  return (await query.orderBy('login_key').execute()).map(toListedUser)
}
