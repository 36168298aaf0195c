import { idFromNames } from '../secrets/ids.ts'
import type { ManagedBy, Queries } from '../store/tables.ts'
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

export function groupsManagedBy(queries: Queries, manager: ManagedBy): Promise<Group[]> {
  return queries
    .selectFrom('groups')
    .select(['id', 'name'])
    .where('managed_by', '=', manager)
    .execute()
}

export async function groupsOfUser(queries: Queries, userId: string): Promise<Group[]> {
  const groups = await queries
    .selectFrom('group_members')
    .innerJoin('groups', 'groups.id', 'group_members.group_id')
    .select(['groups.id', 'groups.name'])
    .where('user_id', '=', userId)
    .execute()
  // Sorted here, since the two databases collate differently.
  return [EVERYONE, ...groups.sort((left, right) => (left.name < right.name ? -1 : 1))]
}

export async function putGroup(tx: Queries, group: Group, manager: ManagedBy, now: number) {
  const values = { name: group.name, name_key: nameKey(group.name), updated_at: now }
  await tx
    .insertInto('groups')
    .values({
      id: group.id,
      managed_by: manager,
      created_at: now,
      members_changed_at: now,
      made_by_api: Number(manager === 'api'),
      ...values,
    })
    .onConflict((conflict) => conflict.column('id').doUpdateSet(values))
    .execute()
}

export async function deleteGroup(tx: Queries, id: string): Promise<void> {
  await tx.deleteFrom('groups').where('id', '=', id).execute()
}

export async function addMember(tx: Queries, groupId: string, userId: string): Promise<void> {
  await tx.insertInto('group_members').values({ group_id: groupId, user_id: userId }).execute()
}

export async function removeMember(tx: Queries, groupId: string, userId: string): Promise<void> {
  await tx
    .deleteFrom('group_members')
    .where('group_id', '=', groupId)
    .where('user_id', '=', userId)
    .execute()
}
