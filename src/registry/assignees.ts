import { type SqlBool, sql } from 'kysely'
import { EVERYONE } from '../directory/groups.ts'
import { nameKey } from '../directory/names.ts'
import type { Queries } from '../store/tables.ts'
import { type Assignment, assignmentsOf, coversHolder, coversUser } from './assignments.ts'
import { keyStartsWith } from './client-search.ts'

/** A group, or a user by their login. */
export interface Assignee {
  id: string
  name: string
  kind: 'group' | 'user'
}

export interface AssigneeSearch {
  /** Only this user or group. */
  id?: string
  /** Of a login or a group's name. */
  prefix?: string
  after?: string
  limit: number
}

/** The users and groups assigned to a client. A user who does not exist has neither name. */
export async function assigneesOf(queries: Queries, clientId: string) {
  const rows = await selectAssignees(queries, clientId).execute()
  return rows.map((row) => (row.id === EVERYONE.id ? { ...row, groupName: EVERYONE.name } : row))
}

function selectAssignees(queries: Queries, clientId: string) {
  return queries
    .selectFrom('assignments')
    .leftJoin('users', 'users.id', 'assignee_id')
    .leftJoin('groups', 'groups.id', 'assignee_id')
    .select(['assignee_id as id', 'users.login', 'groups.name as groupName'])
    .where('client_id', '=', clientId)
}

/** A page of the groups' assignments, in the order of their ids. */
export function searchAssignedGroups(
  queries: Queries,
  clientId: string,
  { id, prefix = '', after = '', limit }: AssigneeSearch,
): Promise<Assignment[]> {
  const fitsEveryone = nameKey(EVERYONE.name).startsWith(nameKey(prefix))
  const named = queries.selectFrom('groups').select('id').where(keyStartsWith('name_key', prefix))
  return assignmentsOf(queries, clientId)
    .where((row) => {
      const everyone = fitsEveryone ? [row('assignee_id', '=', EVERYONE.id)] : []
      return row.or([row('assignee_id', 'in', named), ...everyone])
    })
    .where('assignee_id', id === undefined ? '>' : '=', id ?? after)
    .orderBy('assignee_id')
    .limit(limit)
    .execute()
}

/** A page of the users who may use the client, in the order of their ids. */
export function searchAssignedUsers(
  queries: Queries,
  clientId: string,
  { id, prefix = '', after = '', limit }: AssigneeSearch,
) {
  const timeOf = (fits: ReturnType<typeof coversUser>) =>
    sql<number | null>`(select min(assigned_at) from assignments
      where client_id = ${clientId} and ${fits})`
  const since = timeOf(coversUser(sql.ref('users.id')))
  return queries
    .selectFrom('users')
    .select(['id', 'login', since.$notNull().as('assignedAt')])
    .select(timeOf(sql`assignee_id = users.id`).as('assignedByNameAt'))
    .where(since, 'is not', null)
    .where('status', '<>', 'DEPROVISIONED')
    .where(keyStartsWith('login_key', prefix))
    .where('id', id === undefined ? '>' : '=', id ?? after)
    .orderBy('id')
    .limit(limit)
    .execute()
}

/** Those who are assigned by name, in the order of their ids, which puts groups first. */
export async function pageOfAssignees(
  queries: Queries,
  clientId: string,
  { after = '', limit }: { after?: string; limit: number },
): Promise<Assignee[]> {
  const rows = await selectAssignees(queries, clientId)
    .where('assignee_id', '>', after)
    .orderBy('assignee_id')
    .limit(limit)
    .execute()
  return rows.map(({ id, login, groupName }) =>
    login === null
      ? { id, name: groupName ?? EVERYONE.name, kind: 'group' }
      : { id, name: login, kind: 'user' },
  )
}

/** Up to `limit` groups, and as many users, that could be assigned by name and are not. */
export async function searchUnassigned(
  queries: Queries,
  clientId: string,
  { prefix, limit }: { prefix: string; limit: number },
): Promise<Assignee[]> {
  const assigned = queries
    .selectFrom('assignments')
    .select('assignee_id')
    .where('client_id', '=', clientId)
  const groups = await queries
    .selectFrom('groups')
    .select(['id', 'name'])
    .where(keyStartsWith('name_key', prefix))
    .where('id', 'not in', assigned)
    .orderBy('name_key')
    .limit(limit)
    .execute()
  const users = await queries
    .selectFrom('users')
    .select(['id', 'login as name'])
    .where(keyStartsWith('login_key', prefix))
    .where('status', '<>', 'DEPROVISIONED')
    .where('id', 'not in', assigned)
    .orderBy('login_key')
    .limit(limit)
    .execute()

  const isOpen = await assigned.where('assignee_id', '=', EVERYONE.id).executeTakeFirst()
  if (!isOpen && nameKey(EVERYONE.name).startsWith(nameKey(prefix))) groups.unshift(EVERYONE)
  return [
    ...groups.slice(0, limit).map(({ id, name }) => ({ id, name, kind: 'group' as const })),
    ...users.map((user) => ({ ...user, kind: 'user' as const })),
  ]
}

/** Whether an assignment reaches a person. One of an empty group does not. */
export async function isAnybodyAssigned(queries: Queries, clientId: string): Promise<boolean> {
  const row = await queries
    .selectFrom('assignments')
    .select('assignee_id')
    .where('client_id', '=', clientId)
    .where(
      sql<SqlBool>`(assignee_id = ${EVERYONE.id}
        or exists (select 1 from users where users.id = assignee_id)
        or exists (select 1 from group_members where group_id = assignee_id))`,
    )
    .limit(1)
    .executeTakeFirst()
  return row !== undefined
}

/** How many users hold a live grant of the client. With `onlyThrough`, by no other assignment. */
export async function countHolders(
  queries: Queries,
  clientId: string,
  { now, onlyThrough }: { now: number; onlyThrough?: string },
): Promise<number> {
  let query = queries
    .selectFrom('grants')
    .select(({ fn }) => fn.count('user_id').distinct().as('count'))
    .where('client_id', '=', clientId)
    .where('revoked_at', 'is', null)
    .where('expires_at', '>', now)
  if (onlyThrough !== undefined) {
    query = query.where(
      sql<SqlBool>`not exists (select 1 from assignments where assignments.client_id = ${clientId}
        and assignee_id <> ${onlyThrough} and ${coversHolder})`,
    )
  }
  return Number((await query.executeTakeFirstOrThrow()).count)
}
