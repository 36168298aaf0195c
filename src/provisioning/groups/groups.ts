import { changedKeys } from '../../audit/differences.ts'
import { groupParty } from '../../audit/event.ts'
import type { GroupDetails } from '../../directory/group-search.ts'
import {
  deleteGroup,
  EVERYONE,
  findGroup,
  findGroupById,
  type Group,
  isUsedBeyondConfig,
  noteUsedByApi,
  putGroup,
} from '../../directory/groups.ts'
import { nameKey } from '../../directory/names.ts'
import { findUser } from '../../directory/users.ts'
import { clientIdsAssignedTo, unassignEverywhere } from '../../registry/assignments.ts'
import { managerOf, putManager } from '../../registry/ownership.ts'
import { quote } from '../../text/quote.ts'
import { revokeUnassigned } from '../clients/assignments.ts'
import type { GroupDefinition, ListedGroup } from '../definitions/group.ts'
import { newIdFor } from '../new-ids.ts'
import { requireEditable } from '../ownership.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { renameInRules, rulesNaming } from '../servers/rule-references.ts'
import { TakenError } from '../taken-error.ts'
import { settingsNaming } from './uses.ts'

/** For a group that the config file names. One that the API made is the file's while it does. */
export async function saveGroup(edit: Edit, definition: ListedGroup): Promise<void> {
  const { id, name } = definition
  const holder = await findGroup(edit.tx, name)
  if (holder === EVERYONE) return
  if (holder && id !== undefined && holder.id !== id) {
    throw new ProvisioningError(
      `The name ${quote(name)} belongs to the stored group ${holder.id}, and a group's id cannot ` +
        'change. Give that id, or another name.',
    )
  }
  const known = id === undefined ? holder : await findGroupById(edit.tx, id)
  if (!known) {
    await createGroup(edit, definition)
    return
  }
  if (known.name !== name) await updateGroup(edit, { id: known.id, name }, ['name'])
  if ((await managerOf(edit.tx, 'groups', known.id)) !== edit.manager) await takeOver(edit, known)
}

/** For a group that the config file names no more. It goes, unless the API has a part in it. */
export async function releaseGroup(edit: Edit, group: Group): Promise<void> {
  const isNamed = (await placesNaming(edit, group)).length > 0
  if (!isNamed && !(await isUsedBeyondConfig(edit.tx, group.id))) return removeGroup(edit, group)
  await takeOver({ ...edit, manager: 'api' }, group)
}

export async function createGroup(edit: Edit, definition: ListedGroup): Promise<Group> {
  const { name } = definition
  if (await findGroup(edit.tx, name)) throw new TakenError('name')
  const group = { id: definition.id ?? (await newIdFor(edit, 'group', name)), name }
  // Assignments hold the ids of both in one column.
  if (await findUser(edit.tx, group.id)) {
    throw new ProvisioningError(`The id ${group.id} belongs to a user.`, 'id')
  }
  await putGroup(edit.tx, { ...definition, ...group }, edit.manager, edit.now)
  edit.record({ type: 'group.lifecycle.create', targets: [groupParty(group)] })
  return group
}

/** The config file gives a description only to a new group, so its groups' may change here. */
export async function changeGroup(edit: Edit, known: GroupDetails, definition: GroupDefinition) {
  requireNotEveryone(known)
  const { name, description = null } = definition
  const group = { ...known, name, description }
  const changed = changedKeys(known, group)
  if (changed.length === 0) return
  if (name !== known.name) await requireEditable(edit, 'groups', known.id)
  if (nameKey(name) !== nameKey(known.name)) {
    if (await findGroup(edit.tx, name)) throw new TakenError('name')
    refuseIfNamed(known, 'renamed', await settingsNaming(edit, known))
  }
  await updateGroup(edit, group, changed)
  await noteUsedByApi(edit.tx, group.id)
}

/** Its members lose what it gave them. They must not slip past a rule or a second factor by that. */
export async function removeGroup(edit: Edit, group: Group): Promise<void> {
  requireNotEveryone(group)
  await requireEditable(edit, 'groups', group.id)
  refuseIfNamed(group, 'deleted', await placesNaming(edit, group))
  const clientIds = await clientIdsAssignedTo(edit.tx, [group.id])
  await unassignEverywhere(edit.tx, group.id)
  await deleteGroup(edit.tx, group.id)
  edit.record({ type: 'group.lifecycle.delete', targets: [groupParty(group)] })
  for (const id of clientIds) await revokeUnassigned(edit, { client_id: id })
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

export function requireNotEveryone({ id }: Group): void {
  if (id !== EVERYONE.id) return
  throw new ProvisioningError('Everyone is built in and holds all users. It cannot be changed.')
}

async function updateGroup(edit: Edit, group: Group & GroupDefinition, changed: string[]) {
  await putGroup(edit.tx, group, edit.manager, edit.now)
  await renameInRules(edit, { id: group.id, name: group.name })
  edit.record({ type: 'group.profile.update', targets: [groupParty(group)], facts: { changed } })
}

async function takeOver(edit: Edit, group: Group): Promise<void> {
  await putManager(edit.tx, 'groups', group.id, edit.manager)
  const facts = { changed: ['managedBy'] }
  edit.record({ type: 'group.profile.update', targets: [groupParty(group)], facts })
}

async function placesNaming(edit: Edit, group: Group): Promise<string[]> {
  return [...(await settingsNaming(edit, group)), ...(await rulesNaming(edit, group.id))]
}

function refuseIfNamed(group: Group, what: string, places: string[]): void {
  if (places.length === 0) return
  throw new ProvisioningError(
    `${quote(group.name)} cannot be ${what}, since that could change who gets in. ` +
      `First take it out of ${places.join(', ')}.`,
  )
}
