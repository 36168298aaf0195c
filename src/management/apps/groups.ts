import { z } from 'zod'
import { link } from '../../http/okta-api.ts'
import { assignGroup, unassignGroup } from '../../provisioning/clients/assignments.ts'
import { type AssigneeSearch, searchAssignedGroups } from '../../registry/assignees.ts'
import { isoTime } from '../../time/clock.ts'
import { type Context, listOperation, operation } from '../api/operation.ts'
import { pageOfRows } from '../api/paging.ts'
import { emptyObject, found, links, notImplemented, timestamp } from '../api/shapes.ts'
import { requireGroup } from '../lookups.ts'
import { appObject, appUrl, showApps } from './app-object.ts'
import { APP_PAGES, pageOfClients, prefix } from './list.ts'
import { APP, editApp, readApp } from './named-app.ts'

const PATH = `${APP}/groups`
const area = 'apps'

const assignmentObject = z.object({
  id: z.string().describe("The group's."),
  priority: z.int(),
  profile: emptyObject,
  lastUpdated: timestamp,
  _links: links,
})

async function showGroups(call: Context, appId: string, search: AssigneeSearch) {
  const { services } = call
  const app = appUrl(services, await readApp(call, appId))
  const assignments = await searchAssignedGroups(services.queries, appId, search)
  return assignments.map(({ assigneeId: id, priority, assignedAt }) => ({
    id,
    priority,
    profile: {},
    lastUpdated: isoTime(assignedAt),
    _links: { app: link(app, 'GET'), group: link(`${services.url}/api/v1/groups/${id}`, 'GET') },
  }))
}

async function showGroup(call: Context & { params: { appId: string; groupId: string } }) {
  const { appId, groupId: id } = call.params
  const [group] = await showGroups(call, appId, { id, limit: 1 })
  return found(group, id, 'GroupAppAssignment')
}

export const appGroupOperations = [
  listOperation({
    id: 'listApplicationGroupAssignments',
    path: PATH,
    summary: 'List the groups that are assigned to an app',
    area,
    query: { q: prefix.describe("The start of the group's name.") },
    sizes: APP_PAGES,
    item: assignmentObject,
    async handle(call) {
      const { params, query, page } = call
      const search = { prefix: query.q, after: page.after, limit: page.limit + 1 }
      return pageOfRows(await showGroups(call, params.appId, search), page, ({ id }) => id)
    },
  }),

  operation({
    id: 'getApplicationGroupAssignment',
    method: 'GET',
    path: `${PATH}/{groupId}`,
    summary: "Show a group's assignment to an app",
    area,
    response: assignmentObject,
    handle: showGroup,
  }),

  operation({
    id: 'assignGroupToApplication',
    method: 'PUT',
    path: `${PATH}/{groupId}`,
    summary: 'Assign a group to an app',
    area,
    body: z.object({
      priority: z.int().min(0).max(1_000_000).nullish(),
      profile: notImplemented("Put the attributes in the users' own profiles."),
    }),
    response: assignmentObject,
    async handle(call) {
      const { params, body } = call
      await editApp(call, params.appId, async (edit, client) => {
        const group = await requireGroup(edit.tx, params.groupId)
        await assignGroup(edit, client, group, body.priority ?? undefined)
      })
      return showGroup(call)
    },
  }),

  operation({
    id: 'unassignApplicationFromGroup',
    method: 'DELETE',
    path: `${PATH}/{groupId}`,
    summary: "Take a group's assignment away, and the tokens of those who have no other",
    area,
    handle: (call) =>
      editApp(call, call.params.appId, async (edit, client) => {
        await unassignGroup(edit, client, await requireGroup(edit.tx, call.params.groupId))
      }),
  }),

  listOperation({
    id: 'listAssignedApplicationsForGroup',
    path: '/api/v1/groups/{groupId}/apps',
    summary: 'List the apps that a group is assigned to',
    area,
    sizes: APP_PAGES,
    item: appObject,
    async handle({ services, params, page }) {
      const { id } = await requireGroup(services.queries, params.groupId)
      const { items, next } = await pageOfClients(services, { assignedTo: [[id]] }, page)
      return { items: await showApps(services, items), next }
    },
  }),
]
