import { type Expression, type SqlBool, sql } from 'kysely'
import { EVERYONE } from '../directory/groups.ts'
import type { User } from '../directory/users.ts'
import { prepared } from '../store/prepared.ts'
import type { Queries } from '../store/tables.ts'

export interface Assignment {
  /** Of a user or a group. */
  assigneeId: string
  /** Kept for those who set it. It decides nothing, since an assignment carries no profile. */
  priority: number
  assignedAt: number
}

type Member = Pick<User, 'id' | 'groups'>

/** The ids under which an assignment counts for the user. */
export function assigneeIdsOf(user: Member): string[] {
  return [user.id, ...user.groups.map((group) => group.id)]
}

/** `assigneeIdsOf` in SQL, for the user with this id, or whose id is in this column. */
export function coversUser(userId: string | Expression<unknown>) {
  return sql<SqlBool>`assignee_id in (select ${userId} union all select ${EVERYONE.id}
    union all select group_id from group_members where group_members.user_id = ${userId})`
}

/** The same, for the user of a row of `grants`. */
export const coversHolder = coversUser(sql.ref('grants.user_id'))

/** `isAssigned` as a subquery, which reads the user's groups anew. It gives one row or none. */
export function selectAssignment(queries: Queries, of: { clientId: string; userId: string }) {
  return queries
    .selectFrom('assignments')
    .select('assignee_id')
    .where('client_id', '=', of.clientId)
    .where(coversUser(of.userId))
    .limit(1)
}

const oneAssignment = prepared((queries, of: { clientId: string; assigneeId: string }) =>
  assignmentsOf(queries, of.clientId).where('assignee_id', '=', of.assigneeId),
)

/** Whether the user may use the client, by name or through a group. */
export async function isAssigned(queries: Queries, clientId: string, user: Member) {
  // The usual case, which a prepared query can answer.
  if (await oneAssignment.first(queries, { clientId, assigneeId: EVERYONE.id })) return true
  return (await assignmentsAmong(queries, clientId, assigneeIdsOf(user))).length > 0
}

export function assignmentsAmong(
  queries: Queries,
  clientId: string,
  assigneeIds: string[],
): Promise<Assignment[]> {
  return assignmentsOf(queries, clientId).where('assignee_id', 'in', assigneeIds).execute()
}

/** Those of the clients that the group Everyone is assigned to. */
export async function openToEveryone(queries: Queries, clientIds: string[]): Promise<string[]> {
  if (clientIds.length === 0) return []
  const rows = await queries
    .selectFrom('assignments')
    .select('client_id')
    .where('assignee_id', '=', EVERYONE.id)
    .where('client_id', 'in', clientIds)
    .execute()
  return rows.map((row) => row.client_id)
}

/** Each user and client with a live grant that no assignment covers any more. */
export function unassignedHolders(queries: Queries, of: { client_id?: string; user_id?: string }) {
  return queries
    .selectFrom('grants')
    .select(['user_id', 'client_id'])
    .distinct()
    .where((row) => row.and(of))
    .where('revoked_at', 'is', null)
    .where(
      sql<SqlBool>`not exists (select 1 from assignments
        where assignments.client_id = grants.client_id and ${coversHolder})`,
    )
    .execute()
}

export async function assign(tx: Queries, clientId: string, assignment: Assignment): Promise<void> {
  const values = { priority: assignment.priority, assigned_at: assignment.assignedAt }
  await tx
    .insertInto('assignments')
    .values({ client_id: clientId, assignee_id: assignment.assigneeId, ...values })
    .onConflict((conflict) => conflict.columns(['client_id', 'assignee_id']).doUpdateSet(values))
    .execute()
}

/** Says whether there was such an assignment. */
export async function unassign(tx: Queries, clientId: string, assigneeId: string) {
  const { numDeletedRows } = await tx
    .deleteFrom('assignments')
    .where('client_id', '=', clientId)
    .where('assignee_id', '=', assigneeId)
    .executeTakeFirstOrThrow()
  return numDeletedRows > 0n
}

export function assignmentsOf(queries: Queries, clientId: string) {
  return queries
    .selectFrom('assignments')
    .select(['assignee_id as assigneeId', 'priority', 'assigned_at as assignedAt'])
    .where('client_id', '=', clientId)
}

export async function clientIdsAssignedTo(queries: Queries, assigneeIds: string[]) {
  const rows = await queries
    .selectFrom('assignments')
    .select('client_id')
    .distinct()
    .where('assignee_id', 'in', assigneeIds)
    .execute()
  return rows.map((row) => row.client_id)
}

/** Which of these users and groups is assigned to which client. */
export function assignmentsTo(queries: Queries, assigneeIds: string[]) {
  return queries
    .selectFrom('assignments')
    .select(['client_id as clientId', 'assignee_id as assigneeId'])
    .where('assignee_id', 'in', assigneeIds)
    .execute()
}

/** For a user or group that is deleted. No foreign key does it, since the column holds both. */
export async function unassignEverywhere(tx: Queries, assigneeId: string): Promise<void> {
  await tx.deleteFrom('assignments').where('assignee_id', '=', assigneeId).execute()
}
