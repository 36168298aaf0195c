import { sql } from 'kysely'
import { idFromNames } from '../secrets/ids.ts'
import { prepared } from '../store/prepared.ts'
import type { ManagedBy, Queries } from '../store/tables.ts'
import { byText } from '../text/order.ts'
import { nameKey } from './names.ts'

export interface Group {
  id: string
  name: string
}

/** Holds every user, and so has no row and no memberships. */
export const EVERYONE: Group = { id: idFromNames('group', 'Everyone'), name: 'Everyone' }

function isEveryone(name: string): boolean {
  return nameKey(name) === nameKey(EVERYONE.name)
}

export async function findGroup(queries: Queries, name: string): Promise<Group | undefined> {
  if (isEveryone(name)) return EVERYONE
  return queries
    .selectFrom('groups')
    .select(['id', 'name'])
    .where('name_key', '=', nameKey(name))
    .executeTakeFirst()
}

export async function findGroupById(queries: Queries, id: string): Promise<Group | undefined> {
  if (id === EVERYONE.id) return EVERYONE
  return queries.selectFrom('groups').select(['id', 'name']).where('id', '=', id).executeTakeFirst()
}

export function allGroups(queries: Queries): Promise<Group[]> {
  return queries.selectFrom('groups').select(['id', 'name']).execute()
}

export function groupsManagedBy(queries: Queries, manager: ManagedBy): Promise<Group[]> {
  return queries
    .selectFrom('groups')
    .select(['id', 'name'])
    .where('managed_by', '=', sql.lit(manager))
    .execute()
}

const groupsByMember = prepared((queries, { userId }: { userId: string }) =>
  queries
    .selectFrom('group_members')
    .innerJoin('groups', 'groups.id', 'group_members.group_id')
    .select(['groups.id', 'groups.name'])
    .where('user_id', '=', userId),
)

export async function groupsOfUser(queries: Queries, userId: string): Promise<Group[]> {
  const groups = await groupsByMember.all(queries, { userId })
  // Sorted here, since the two databases collate differently.
  return [EVERYONE, ...groups.sort(byText((group) => group.name))]
}

/** A description that is left out stays. */
export async function putGroup(
  tx: Queries,
  group: Group & { description?: string | null },
  manager: ManagedBy,
  now: number,
) {
  const { name, description } = group
  const values = { name, name_key: nameKey(name), description, updated_at: now }
  await tx
    .insertInto('groups')
    .values({
      id: group.id,
      managed_by: manager,
      created_at: now,
      members_changed_at: now,
      used_by_api: Number(manager === 'api'),
      ...values,
    })
    .onConflict((conflict) => conflict.column('id').doUpdateSet(values))
    .execute()
}

export async function deleteGroup(tx: Queries, id: string): Promise<void> {
  await tx.deleteFrom('groups').where('id', '=', id).execute()
}

export async function addMember(tx: Queries, groupId: string, userId: string, now: number) {
  await tx.insertInto('group_members').values({ group_id: groupId, user_id: userId }).execute()
  await noteMembersChanged(tx, groupId, now)
}

export async function removeMember(tx: Queries, groupId: string, userId: string, now: number) {
  await tx
    .deleteFrom('group_members')
    .where('group_id', '=', groupId)
    .where('user_id', '=', userId)
    .execute()
  await noteMembersChanged(tx, groupId, now)
}

/** Whether the API has had a part in it, or an app is still assigned to it. */
export async function isUsedBeyondConfig(queries: Queries, id: string): Promise<boolean> {
  const assignments = queries.selectFrom('assignments').where('assignee_id', '=', id)
  const used = await queries
    .selectFrom('groups')
    .select('id')
    .where('id', '=', id)
    .where((row) =>
      row.or([row('used_by_api', '=', 1), row.exists(assignments.select('client_id'))]),
    )
    .executeTakeFirst()
  return used !== undefined
}

export async function noteUsedByApi(tx: Queries, id: string): Promise<void> {
  await tx
    .updateTable('groups')
    .set({ used_by_api: 1 })
    .where((row) => row.and({ id, used_by_api: 0 }))
    .execute()
}

export async function noteMembersChanged(tx: Queries, id: string, now: number): Promise<void> {
  await tx
    .updateTable('groups')
    .set({ members_changed_at: now })
    .where('id', '=', id)
    .where('members_changed_at', '<', now)
    .execute()
}
