import { type Group, noteUsedByApi } from '../../directory/groups.ts'
import type { User } from '../../directory/users.ts'
import { requireEditable } from '../ownership.ts'
import type { Edit } from '../provisioning.ts'
import { requireNotDeactivated } from '../users/deactivated.ts'
import { setGroups } from '../users/users.ts'
import { requireNotEveryone } from './groups.ts'

// The config file lists memberships under its users, so the user's owner decides, not the group's.

export async function joinGroup(edit: Edit, user: User, group: Group): Promise<void> {
  if (isMember(user, group)) return
  await requireEditable(edit, 'users', user.id)
  requireNotDeactivated(user)
  await setGroups(edit, user, [], [group])
  await noteUsedByApi(edit.tx, group.id)
}

export async function leaveGroup(edit: Edit, user: User, group: Group): Promise<void> {
  requireNotEveryone(group)
  if (!isMember(user, group)) return
  await requireEditable(edit, 'users', user.id)
  await setGroups(edit, user, [group], [])
}

function isMember(user: User, group: Group): boolean {
  return user.groups.some(({ id }) => id === group.id)
}
