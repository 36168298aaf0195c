import { z } from 'zod'
import { link, validationFailed } from '../../http/okta-api.ts'
import { assignUser, unassignUser } from '../../provisioning/clients/assignments.ts'
import { type AssigneeSearch, searchAssignedUsers } from '../../registry/assignees.ts'
import { isoTime } from '../../time/clock.ts'
import { type Context, listOperation, operation } from '../api/operation.ts'
import { pageOfRows } from '../api/paging.ts'
import { emptyObject, flag, found, links, notImplemented, only, timestamp } from '../api/shapes.ts'
import { requireUser } from '../lookups.ts'
import { appUrl } from './app-object.ts'
import { prefix } from './list.ts'
import { APP, editApp, readApp } from './named-app.ts'

const PATH = `${APP}/users`
const area = 'apps'

const appUserObject = z.object({
  id: z.string().describe("The user's."),
  scope: z.enum(['USER', 'GROUP']).describe('Whether they are assigned by name.'),
  status: z.literal('ACTIVE'),
  syncState: z.literal('DISABLED'),
  externalId: z.null(),
  credentials: z.object({ userName: z.string() }),
  profile: emptyObject,
  created: timestamp,
  lastUpdated: timestamp,
  statusChanged: timestamp,
  _links: links,
})

const appUserInput = z.object({
  scope: only('USER'),
  credentials: z.object({ userName: z.string().nullish(), password: notImplemented() }).nullish(),
  profile: notImplemented("Put the attributes in the user's own profile."),
})

async function showUsers(call: Context, appId: string, search: AssigneeSearch) {
  const { services } = call
  const app = appUrl(services, await readApp(call, appId))
  const users = await searchAssignedUsers(services.queries, appId, search)
  return users.map(({ id, login, assignedAt, assignedByNameAt }): z.input<typeof appUserObject> => {
    const since = isoTime(assignedByNameAt ?? assignedAt)
    const user = `${services.url}/api/v1/users/${encodeURIComponent(id)}`
    return {
      id,
      scope: assignedByNameAt === null ? 'GROUP' : 'USER',
      status: 'ACTIVE',
      syncState: 'DISABLED',
      externalId: null,
      credentials: { userName: login },
      profile: {},
      created: since,
      lastUpdated: since,
      statusChanged: since,
      _links: { app: link(app, 'GET'), user: link(user, 'GET') },
    }
  })
}

async function showUser(call: Context, appId: string, id: string) {
  const [user] = await showUsers(call, appId, { id, limit: 1 })
  return found(user, id, 'AppUser')
}

async function assign(
  call: Context & { params: { appId: string }; body: z.output<typeof appUserInput> },
  userId: string,
) {
  const { appId } = call.params
  await editApp(call, appId, async (edit, client) => {
    const user = await requireUser(edit.tx, userId)
    // At Okta it would be the `sub` of their access tokens.
    if ((call.body.credentials?.userName || user.login) !== user.login) {
      throw validationFailed('userName', "A user's name at an app is always their login.")
    }
    await assignUser(edit, client, user)
  })
  return showUser(call, appId, userId)
}

export const appUserOperations = [
  listOperation({
    id: 'listApplicationUsers',
    path: PATH,
    summary: 'List the users who are assigned to an app, by name or through a group',
    area,
    query: { q: prefix.describe('The start of the login.') },
    sizes: { usual: 50, most: 500 },
    item: appUserObject,
    async handle(call) {
      const { params, query, page } = call
      const search = { prefix: query.q, after: page.after, limit: page.limit + 1 }
      return pageOfRows(await showUsers(call, params.appId, search), page, ({ id }) => id)
    },
  }),

  operation({
    id: 'assignUserToApplication',
    method: 'POST',
    path: PATH,
    summary: 'Assign a user to an app',
    area,
    body: appUserInput.extend({ id: z.string() }),
    response: appUserObject,
    handle: (call) => assign(call, call.body.id),
  }),

  operation({
    id: 'getApplicationUser',
    method: 'GET',
    path: `${PATH}/{userId}`,
    summary: "Show a user's assignment to an app",
    area,
    response: appUserObject,
    handle: (call) => showUser(call, call.params.appId, call.params.userId),
  }),

  operation({
    id: 'updateApplicationUser',
    method: 'POST',
    path: `${PATH}/{userId}`,
    summary: 'Assign by name a user who is assigned already',
    area,
    body: appUserInput,
    response: appUserObject,
    async handle(call) {
      const { id } = await showUser(call, call.params.appId, call.params.userId)
      return assign(call, id)
    },
  }),

  operation({
    id: 'unassignUserFromApplication',
    method: 'DELETE',
    path: `${PATH}/{userId}`,
    summary: "Take a user's assignment away, and with it their tokens for the app",
    area,
    query: { sendEmail: flag(false).refine((send) => !send, 'Grantor sends no such email.') },
    handle({ params: { appId, userId }, ...call }) {
      return editApp(call, appId, async (edit, client) => {
        await unassignUser(edit, client, await requireUser(edit.tx, userId))
      })
    },
  }),
]
