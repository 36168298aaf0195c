import { userParty } from '../../audit/event.ts'
import { EVERYONE } from '../../directory/groups.ts'
import { insertUsers, noteFilled } from '../../directory/user-batches.ts'
import type { Scratch } from '../../store/scratch.ts'
import { quote } from '../../text/quote.ts'
import { createGroup } from '../groups/groups.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import type { Candidate } from './candidate.ts'
import { findConflicts } from './conflicts.ts'
import { GroupIndex } from './group-index.ts'

export const BATCH_SIZE = 250

/** The candidates were checked outside this edit, so what others may have changed is checked again. */
export async function storeCandidates(
  edit: Edit,
  scratch: Scratch<Candidate>,
  newGroups: string[],
  onProgress: (done: number) => void,
): Promise<void> {
  const groups = await GroupIndex.load(edit.tx)
  for (const name of newGroups) {
    if (!groups.named(name)) groups.add(await createGroup(edit, { name }))
  }
  const filled = new Set<string>()
  for (const { start, items } of scratch.batches(BATCH_SIZE)) {
    const [conflict] = (await findConflicts(edit.tx, edit.clients, items)).values()
    if (conflict) throw changedMeanwhile(conflict.message)
    const users = items.map((user) => ({ ...user, groupIds: groupIdsOf(user, groups) }))
    await insertUsers(edit.tx, users, edit.now)
    for (const id of users.flatMap((user) => user.groupIds)) filled.add(id)
    onProgress(start + items.length)
  }
  for (const id of filled) await noteFilled(edit.tx, id, edit.now)
  edit.recordMany(creationEvents(scratch))
}

function groupIdsOf(user: Candidate, groups: GroupIndex): string[] {
  const ids = user.groups.map((name) => {
    const group = groups.named(name)
    if (!group) throw changedMeanwhile(`There is no group ${quote(name)}.`)
    return group.id
  })
  return [...new Set(ids)].filter((id) => id !== EVERYONE.id)
}

function* creationEvents(scratch: Scratch<Candidate>) {
  for (const { items } of scratch.batches(BATCH_SIZE)) {
    yield items.map((user) => ({
      type: 'user.lifecycle.create' as const,
      targets: [userParty(user)],
      facts: { imported: true, status: user.status, groups: user.groups },
    }))
  }
}

function changedMeanwhile(what: string): ProvisioningError {
  return new ProvisioningError(`The database changed during the import. ${what}`)
}
