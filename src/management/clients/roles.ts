import { z } from 'zod'
import { link } from '../../http/okta-api.ts'
import { grantApiRole, revokeApiRole } from '../../provisioning/clients/rights.ts'
import type { ApiRole, Client } from '../../registry/clients.ts'
import { idFromNames } from '../../secrets/ids.ts'
import { type Context, listOperation, operation } from '../api/operation.ts'
import { pageById } from '../api/paging.ts'
import { found, links, notImplemented, stamped } from '../api/shapes.ts'
import { showAppStamp } from '../apps/app-object.ts'
import { controlApp, editApp, readApp } from '../apps/named-app.ts'
import { CLIENT } from './clients.ts'

const PATH = `${CLIENT}/roles`
const area = 'roles'

export const ROLES = {
  'super-admin': { type: 'SUPER_ADMIN', label: 'Super Organization Administrator' },
  'read-only-admin': { type: 'READ_ONLY_ADMIN', label: 'Read-only Administrator' },
} as const

const roleType = z.enum(
  ['SUPER_ADMIN', 'READ_ONLY_ADMIN'],
  'Grantor implements only SUPER_ADMIN and READ_ONLY_ADMIN. Grant fewer scopes to narrow a client.',
)

const roleObject = z.object({
  id: z.string(),
  type: roleType,
  label: z.string(),
  status: z.literal('ACTIVE'),
  assignmentType: z.literal('CLIENT'),
  ...stamped,
  _links: links,
})

function idOf(client: Client, role: ApiRole): string {
  return idFromNames('clientRole', client.id, role)
}

function roleOf(client: Client, id: string): ApiRole {
  const role = client.apiRoles?.find((one) => idOf(client, one) === id)
  return found(role, id, 'RoleAssignment')
}

async function show({ services }: Context, client: Client, role: ApiRole) {
  const assignee = `${services.url}/oauth2/v1/clients/${encodeURIComponent(client.id)}`
  return {
    id: idOf(client, role),
    ...ROLES[role],
    status: 'ACTIVE',
    assignmentType: 'CLIENT',
    ...(await showAppStamp(services, client)),
    _links: { assignee: link(assignee, 'GET') },
  } as const
}

export const clientRoleOperations = [
  listOperation({
    id: 'listRolesForClient',
    path: PATH,
    summary: "List a client's admin roles",
    area,
    item: roleObject,
    async handle(call) {
      const client = await readApp(call, call.params.clientId)
      const roles = [...new Set(client.apiRoles)].map((role) => show(call, client, role))
      return pageById(await Promise.all(roles), call.page)
    },
  }),

  operation({
    id: 'assignRoleToClient',
    method: 'POST',
    path: PATH,
    summary: 'Give a client an admin role, which its API scopes are then held to',
    area,
    body: z.object({ type: roleType, 'resource-set': notImplemented() }),
    status: 201,
    response: roleObject,
    async handle(call) {
      const role = call.body.type === 'SUPER_ADMIN' ? 'super-admin' : 'read-only-admin'
      const client = await controlApp(call, call.params.clientId, async (edit, client) => {
        await grantApiRole(edit, client, role)
        return client
      })
      return show(call, client, role)
    },
  }),

  operation({
    id: 'retrieveClientRole',
    method: 'GET',
    path: `${PATH}/{roleId}`,
    summary: 'Show an admin role of a client',
    area,
    response: roleObject,
    async handle(call) {
      const client = await readApp(call, call.params.clientId)
      return show(call, client, roleOf(client, call.params.roleId))
    },
  }),

  operation({
    id: 'deleteRoleFromClient',
    method: 'DELETE',
    path: `${PATH}/{roleId}`,
    summary: 'Take an admin role from a client. With its last goes its use of the API',
    area,
    handle: (call) =>
      editApp(call, call.params.clientId, (edit, client) => {
        return revokeApiRole(edit, client, roleOf(client, call.params.roleId))
      }),
  }),
]
