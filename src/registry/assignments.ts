import type { User } from '../directory/users.ts'
import type { Queries } from '../store/tables.ts'

/** Whether the user may use the client, by name or through a group. */
export async function isAssigned(
  queries: Queries,
  clientId: string,
  user: Pick<User, 'id' | 'groups'>,
): Promise<boolean> {
  const assignment = await queries
    .selectFrom('assignments')
    .select('assignee_id')
    .where('client_id', '=', clientId)
    .where('assignee_id', 'in', [user.id, ...user.groups.map((group) => group.id)])
    .limit(1)
    .executeTakeFirst()
  return assignment !== undefined
}

/** The users and groups assigned to a client. A user has a `login`. */
export function assigneesOf(queries: Queries, clientId: string) {
  return queries
    .selectFrom('assignments')
    .leftJoin('users', 'users.id', 'assignee_id')
    .leftJoin('groups', 'groups.id', 'assignee_id')
    .select(['assignee_id as id', 'users.login', 'groups.name'])
    .where('client_id', '=', clientId)
    .execute()
}

export async function assign(tx: Queries, clientId: string, assigneeId: string): Promise<void> {
  await tx
    .insertInto('assignments')
    .values({ client_id: clientId, assignee_id: assigneeId })
    .execute()
}

export async function unassign(tx: Queries, clientId: string, assigneeId: string): Promise<void> {
  await tx
    .deleteFrom('assignments')
    .where('client_id', '=', clientId)
    .where('assignee_id', '=', assigneeId)
    .execute()
}
