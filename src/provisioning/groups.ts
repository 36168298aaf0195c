import { groupParty } from '../audit/event.ts'
import { deleteGroup, EVERYONE, findGroup, type Group, putGroup } from '../directory/groups.ts'
import { quote } from '../text/quote.ts'
import { type Edit, ProvisioningError } from './provisioning.ts'

export async function saveGroup(edit: Edit, name: string): Promise<Group> {
  const known = await findGroup(edit.tx, name)
  if (known && (known === EVERYONE || known.name === name)) return known

  const group = { id: known?.id ?? edit.newId('group', name), name }
  await putGroup(edit.tx, group, edit.manager, edit.now)
  const type = known ? 'group.profile.update' : 'group.lifecycle.create'
  edit.record({ type, targets: [groupParty(group)] })
  return group
}

export async function removeGroup(edit: Edit, group: Group): Promise<void> {
  await deleteGroup(edit.tx, group.id)
  edit.record({ type: 'group.lifecycle.delete', targets: [groupParty(group)] })
}

export async function requireGroups(edit: Edit, names: string[]): Promise<Group[]> {
  const groups: Group[] = []
  for (const name of names) {
    const group = await findGroup(edit.tx, name)
    if (!group) throw new ProvisioningError(`There is no group ${quote(name)}.`)
    groups.push(group)
  }
  return groups
}
