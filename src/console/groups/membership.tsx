import type { Group } from '../../directory/groups.ts'
import type { User } from '../../directory/users.ts'
import { requireGroup, requireUser } from '../../management/lookups.ts'
import { joinGroup, leaveGroup } from '../../provisioning/groups/memberships.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import { assigneeIdsOf } from '../../registry/assignments.ts'
import { isolated, namesOf, someOf } from '../names.ts'
import type { Visit } from '../page.ts'
import { Button, Form } from '../parts/form.tsx'
import { appsAssignedTo } from '../people/apps.tsx'
import { ownershipObstacles, type Person } from '../people/person.tsx'
import { shownGroup } from './group.tsx'
import { UseInWords, usesOf } from './uses.tsx'

// Joining and leaving, which a person's pages and a group's both offer.

interface Membership {
  userId: string
  groupId: string
}

export function AddButton({ id, label }: { id: string; label: string }) {
  return (
    <Form action="add" fields={{ id }}>
      <Button label={label}>Add</Button>
    </Form>
  )
}

/** Returns the notice. */
export async function addMember(visit: Visit, membership: Membership): Promise<string> {
  const { user, group } = await editMembership(visit, membership, joinGroup)
  return `${isolated(user.name)} was added to ${isolated(group.name)}.`
}

/** Returns the notice. */
export async function removeMember(visit: Visit, membership: Membership): Promise<string> {
  const { user, group } = await editMembership(visit, membership, leaveGroup)
  return `${isolated(user.name)} was removed from ${isolated(group.name)}.`
}

export async function aboutLeaving({ services }: Visit, person: Person, groupId: string) {
  const group = await shownGroup(services.queries, groupId)
  const { rules, settings } = await usesOf(services, group)
  const apps = await appsAssignedTo(services, assigneeIdsOf(person))
  const lost = apps.filter(({ through }) => through.every((id) => id === groupId))
  return {
    title: `Remove ${isolated(person.name)} from ${isolated(group.name)}?`,
    obstacles: [
      ...ownershipObstacles(person),
      group.isBuiltIn && 'Everyone is built in, and holds all people.',
      !person.groups.some(({ id }) => id === groupId) && 'They are not a member.',
    ],
    consequences: [
      lost.length > 0
        ? `They can no longer sign in to ${someOf(namesOf(lost))}, and their tokens there are revoked.`
        : 'They stay assigned to the same apps.',
      ...[...rules, ...settings].map((use) => (
        <>
          <UseInWords use={use} />{' '}
          {use.restricts && <strong>This will no longer hold them back.</strong>}
        </>
      )),
      'Their next tokens no longer name the group.',
    ],
    button: 'Remove from group',
  }
}

function editMembership(
  visit: Visit,
  { userId, groupId }: Membership,
  change: (edit: Edit, user: User, group: Group) => Promise<void>,
) {
  return visit.edit(async (edit) => {
    const user = await requireUser(edit.tx, userId)
    const group = await requireGroup(edit.tx, groupId)
    await change(edit, user, group)
    return { user, group }
  })
}
