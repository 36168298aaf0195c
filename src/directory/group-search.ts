import type { Queries } from '../store/tables.ts'
import { byText } from '../text/order.ts'
import { EVERYONE, type Group } from './groups.ts'
import { nameKey } from './names.ts'
import { hasStatus } from './user-conditions.ts'

export interface GroupDetails extends Group {
  description: string | null
  createdAt: number
  updatedAt: number
  membersChangedAt: number
}

interface GroupSearch {
  /** Of the name. Case and accents don't count. */
  prefix?: string
  memberId?: string
}

/** Everyone too, in the order of their names. */
export async function searchGroups(queries: Queries, { prefix = '', memberId }: GroupSearch = {}) {
  let query = detailsIn(queries)
  if (memberId !== undefined) {
    const memberships = queries.selectFrom('group_members').where('user_id', '=', memberId)
    query = query.where('id', 'in', memberships.select('group_id'))
  }
  const fits = ({ name }: Group) => nameKey(name).startsWith(nameKey(prefix))
  const groups: GroupDetails[] = (await query.execute()).filter(fits)
  if (fits(EVERYONE)) groups.push(await everyone(queries))
  return groups.sort(byText((group) => nameKey(group.name)))
}

export function findGroupDetails(queries: Queries, id: string): Promise<GroupDetails | undefined> {
  if (id === EVERYONE.id) return everyone(queries)
  return detailsIn(queries).where('id', '=', id).executeTakeFirst()
}

/** By the group's id. A group without members has no entry. */
export async function countMembers(queries: Queries, ids: string[]): Promise<Map<string, number>> {
  if (ids.length === 0) return new Map()
  const count = queries.fn.countAll<number>().as('count')
  const rows = await queries
    .selectFrom('group_members')
    .select(['group_id', count])
    .where('group_id', 'in', ids)
    .groupBy('group_id')
    .execute()
  const counts = new Map(rows.map((row) => [row.group_id, row.count]))
  if (!ids.includes(EVERYONE.id)) return counts
  // Both of these read only an index.
  const users = queries.selectFrom('users').select(count)
  const all = await users.executeTakeFirstOrThrow()
  const deactivated = await users.where(hasStatus('DEPROVISIONED')).executeTakeFirstOrThrow()
  return counts.set(EVERYONE.id, all.count - deactivated.count)
}

/** Those of the users who are in the group. */
export async function membersAmong(queries: Queries, groupId: string, userIds: string[]) {
  if (groupId === EVERYONE.id || userIds.length === 0) return userIds
  const rows = await queries
    .selectFrom('group_members')
    .select('user_id')
    .where('group_id', '=', groupId)
    .where('user_id', 'in', userIds)
    .execute()
  return rows.map((row) => row.user_id)
}

function detailsIn(queries: Queries) {
  return queries
    .selectFrom('groups')
    .select(['id', 'name', 'description', 'created_at as createdAt', 'updated_at as updatedAt'])
    .select('members_changed_at as membersChangedAt')
}

/** It has no row. It is as old as the first server, and its newest member is the newest user. */
async function everyone(queries: Queries): Promise<GroupDetails> {
  const servers = queries.selectFrom('authorization_servers')
  const users = queries.selectFrom('users')
  const { first, newest } = await queries
    .selectNoFrom([
      servers.select(({ fn }) => fn.min('created_at').as('at')).as('first'),
      users.select(({ fn }) => fn.max('created_at').as('at')).as('newest'),
    ])
    .executeTakeFirstOrThrow()
  const createdAt = first ?? 0
  const times = { createdAt, updatedAt: createdAt, membersChangedAt: newest ?? createdAt }
  return { ...EVERYONE, description: 'All users in your organization', ...times }
}
