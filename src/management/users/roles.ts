import { z } from 'zod'
import { allAdministrators } from '../../directory/user-search.ts'
import type { ListedUser } from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import { changeAdministrator } from '../../provisioning/users/administrators.ts'
import { heldUser } from '../../provisioning/users/users.ts'
import { idFromNames } from '../../secrets/ids.ts'
import { listOperation, operation } from '../api/operation.ts'
import { pageById } from '../api/paging.ts'
import { flag, found, links } from '../api/shapes.ts'
import { ROLES } from '../clients/roles.ts'
import { editUser, namedUser } from './named-user.ts'
import { USERS_PATH } from './user-object.ts'

const PATH = `${USERS_PATH}/{userId}/roles`
const area = 'roles'

const roleObject = z.object({
  id: z.string(),
  type: z.literal('SUPER_ADMIN'),
  label: z.string(),
  status: z.literal('ACTIVE'),
  assignmentType: z.literal('USER'),
  _links: links,
})

function roleOf(url: string, { id }: ListedUser): z.input<typeof roleObject> {
  return {
    id: idFromNames('userRole', id),
    ...ROLES['super-admin'],
    status: 'ACTIVE',
    assignmentType: 'USER',
    _links: { assignee: { href: `${url}${USERS_PATH}/${id}` } },
  }
}

function requireRole(url: string, user: ListedUser, id: string) {
  const role = roleOf(url, user)
  return found(user.isAdmin && role.id === id ? role : undefined, id, 'Role')
}

function alreadyAssigned(): Refusal {
  const description = 'Duplicate role assignment exception.'
  return new Refusal('invalid_request', description, { status: 409, oktaCode: 'E0000090' })
}

export const roleOperations = [
  listOperation({
    id: 'listAssignedRolesForUser',
    path: PATH,
    summary: "List a user's roles",
    area,
    item: roleObject,
    async handle(call) {
      const user = await namedUser(call)
      return pageById(user.isAdmin ? [roleOf(call.services.url, user)] : [], call.page)
    },
  }),

  operation({
    id: 'assignRoleToUser',
    method: 'POST',
    path: PATH,
    summary: 'Make a user an administrator',
    area,
    query: { disableNotifications: flag(false).describe('Grantor sends none.') },
    body: z.object({ type: z.literal('SUPER_ADMIN', 'Grantor implements only SUPER_ADMIN.') }),
    status: 201,
    response: roleObject,
    handle: (call) =>
      editUser(call, async (edit, id) => {
        const user = await heldUser(edit, id)
        if (user.isAdmin) throw alreadyAssigned()
        await changeAdministrator(edit, user, true)
        return roleOf(call.services.url, user)
      }),
  }),

  operation({
    id: 'getUserAssignedRole',
    method: 'GET',
    path: `${PATH}/{roleId}`,
    summary: "Show a user's role",
    area,
    response: roleObject,
    handle: async (call) =>
      requireRole(call.services.url, await namedUser(call), call.params.roleId),
  }),

  operation({
    id: 'unassignRoleFromUser',
    method: 'DELETE',
    path: `${PATH}/{roleId}`,
    summary: "End a user's rights as an administrator, and revoke their API tokens",
    area,
    handle: (call) =>
      editUser(call, async (edit, id) => {
        const user = await heldUser(edit, id)
        requireRole(call.services.url, user, call.params.roleId)
        await changeAdministrator(edit, user, false)
      }),
  }),

  operation({
    id: 'listUsersWithRoleAssignments',
    method: 'GET',
    path: '/api/v1/iam/assignees/users',
    summary: 'List all administrators',
    area,
    response: z.object({ value: z.array(z.object({ id: z.string(), _links: links })) }),
    async handle({ services: { queries, url } }) {
      const value = (await allAdministrators(queries)).map(({ id }) => {
        const self = `${url}${USERS_PATH}/${id}`
        return { id, _links: { self: { href: self }, roles: { href: `${self}/roles` } } }
      })
      return { value }
    },
  }),
]
