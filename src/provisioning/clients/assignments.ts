import { membershipChanges } from '../../audit/differences.ts'
import { clientParty, groupParty, type Party, userParty } from '../../audit/event.ts'
import type { Group } from '../../directory/groups.ts'
import type { User } from '../../directory/users.ts'
import { assigneesOf } from '../../registry/assignees.ts'
import {
  assign,
  assignmentsAmong,
  isAssigned,
  unassign,
  unassignedHolders,
} from '../../registry/assignments.ts'
import type { Client } from '../../registry/clients.ts'
import { quote } from '../../text/quote.ts'
import { revokeGrants } from '../../tokens/grant-revocation.ts'
import { requireEditable } from '../ownership.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { requireNotDeactivated } from '../users/deactivated.ts'

export async function assignUser(edit: Edit, client: Client, user: User): Promise<void> {
  await requireEditable(edit, 'clients', client.id)
  requireNotDeactivated(user, 'id')
  await add(edit, client, userParty(user))
}

export async function assignGroup(edit: Edit, client: Client, group: Group, priority?: number) {
  await requireEditable(edit, 'clients', client.id)
  await add(edit, client, groupParty(group), priority)
}

/** A user who is also in an assigned group keeps their access. */
export async function unassignUser(edit: Edit, client: Client, user: User): Promise<void> {
  await requireEditable(edit, 'clients', client.id)
  const wasByName = await remove(edit, client, userParty(user))
  if (!wasByName && (await isAssigned(edit.tx, client.id, user))) {
    throw new ProvisioningError(
      `${quote(user.login)} is assigned through a group. Take them out of it, or unassign it.`,
    )
  }
  await revokeUnassigned(edit, { client_id: client.id, user_id: user.id })
}

export async function unassignGroup(edit: Edit, client: Client, group: Group): Promise<void> {
  await requireEditable(edit, 'clients', client.id)
  await remove(edit, client, groupParty(group))
  await revokeUnassigned(edit, { client_id: client.id })
}

/** As a definition lists them. */
export async function setAssignees(edit: Edit, client: Client, wanted: Party[]): Promise<void> {
  const current = (await assigneesOf(edit.tx, client.id)).map(({ id, login, groupName }) =>
    groupName === null
      ? userParty({ id, login: login ?? id })
      : groupParty({ id, name: groupName }),
  )
  const { added, removed } = membershipChanges(current, wanted)
  for (const party of added) await add(edit, client, party)
  for (const party of removed) await remove(edit, client, party)
}

/**
 * Follows the loss of an assignment or a membership, so that the revocation feed tells of it and
 * the tokens stay dead. After a change of the config file they are only refused while it holds: a
 * slip there can be taken back without everybody signing in again.
 */
export async function revokeUnassigned(edit: Edit, of: { client_id?: string; user_id?: string }) {
  if (edit.manager === 'config') return
  for (const holder of await unassignedHolders(edit.tx, of)) {
    await revokeGrants(edit, holder, 'its user is no longer assigned to its client')
  }
}

async function add(edit: Edit, client: Client, party: Party, priority?: number): Promise<void> {
  const [known] = await assignmentsAmong(edit.tx, client.id, [party.id])
  if (known && (priority ?? known.priority) === known.priority) return
  const assignment = { assigneeId: party.id, priority: priority ?? 0, assignedAt: edit.now }
  await assign(edit.tx, client.id, assignment)
  const type = known ? 'group.application_assignment.update' : (`${kindOf(party)}.add` as const)
  edit.record({ type, targets: [party, clientParty(client)] })
}

async function remove(edit: Edit, client: Client, party: Party): Promise<boolean> {
  if (!(await unassign(edit.tx, client.id, party.id))) return false
  edit.record({ type: `${kindOf(party)}.remove`, targets: [party, clientParty(client)] })
  return true
}

function kindOf({ type }: Party) {
  return type === 'User' ? 'application.user_membership' : 'group.application_assignment'
}
