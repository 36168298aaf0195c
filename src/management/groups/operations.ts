import { z } from 'zod'
import type { Group } from '../../directory/groups.ts'
import type { User } from '../../directory/users.ts'
import { groupDefinition } from '../../provisioning/definitions/group.ts'
import { changeGroup, createGroup, removeGroup } from '../../provisioning/groups/groups.ts'
import { joinGroup, leaveGroup } from '../../provisioning/groups/memberships.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import { listOperation, operation } from '../api/operation.ts'
import { only } from '../api/shapes.ts'
import { requireGroup } from '../lookups.ts'
import type { ManagementServices } from '../services.ts'
import { pageOfUsers } from '../users/list.ts'
import { namedUser, type UserCall } from '../users/named-user.ts'
import { userObject } from '../users/user-object.ts'
import { GROUPS_PATH, groupObject, groupShower } from './group-object.ts'
import { groupListOperations } from './list.ts'

const path = `${GROUPS_PATH}/{groupId}`
const area = 'groups'

const groupInput = z.object({ profile: groupDefinition, type: only('OKTA_GROUP') })

async function showGroup(services: ManagementServices, id: string, withStats = false) {
  const show = await groupShower(services, [id], { withStats })
  return show(await requireGroup(services.queries, id))
}

function editMembership(
  call: UserCall & { params: { groupId: string } },
  change: (edit: Edit, user: User, group: Group) => Promise<void>,
): Promise<void> {
  return call.edit(async (edit) => {
    const group = await requireGroup(edit.tx, call.params.groupId)
    await change(edit, await namedUser(call, edit.tx), group)
  })
}

export const groupOperations = [
  ...groupListOperations,

  operation({
    id: 'createGroup',
    method: 'POST',
    path: GROUPS_PATH,
    summary: 'Make a group',
    area,
    body: groupInput,
    response: groupObject,
    async handle({ services, body, edit }) {
      const { id } = await edit((edit) => createGroup(edit, body.profile))
      return showGroup(services, id)
    },
  }),

  operation({
    id: 'getGroup',
    method: 'GET',
    path,
    summary: 'Show a group',
    area,
    query: { expand: z.literal('stats').optional() },
    response: groupObject,
    handle: ({ services, params, query }) =>
      showGroup(services, params.groupId, query.expand === 'stats'),
  }),

  operation({
    id: 'replaceGroup',
    method: 'PUT',
    path,
    summary: "Replace a group's name and description",
    area,
    body: groupInput,
    response: groupObject,
    async handle({ services, params: { groupId }, body, edit }) {
      await edit(async (edit) =>
        changeGroup(edit, await requireGroup(edit.tx, groupId), body.profile),
      )
      return showGroup(services, groupId)
    },
  }),

  operation({
    id: 'deleteGroup',
    method: 'DELETE',
    path,
    summary: 'Delete a group, with its memberships and assignments',
    area,
    handle: ({ params, edit }) =>
      edit(async (edit) => removeGroup(edit, await requireGroup(edit.tx, params.groupId))),
  }),

  listOperation({
    id: 'listGroupUsers',
    path: `${path}/users`,
    summary: "List a group's members",
    area,
    sizes: { usual: 1000, most: 1000 },
    item: userObject,
    async handle({ services, params, page }) {
      const { id } = await requireGroup(services.queries, params.groupId)
      return pageOfUsers(services, { groupId: id, withoutDeactivated: true }, page)
    },
  }),

  operation({
    id: 'assignUserToGroup',
    method: 'PUT',
    path: `${path}/users/{userId}`,
    summary: 'Add a user to a group',
    area,
    handle: (call) => editMembership(call, joinGroup),
  }),

  operation({
    id: 'unassignUserFromGroup',
    method: 'DELETE',
    path: `${path}/users/{userId}`,
    summary: 'Take a user out of a group',
    area,
    handle: (call) => editMembership(call, leaveGroup),
  }),
]
