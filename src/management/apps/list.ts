import { z } from 'zod'
import { findUser } from '../../directory/users.ts'
import { assigneeIdsOf } from '../../registry/assignments.ts'
import { type ClientSearch, searchClientIds } from '../../registry/client-search.ts'
import type { Client } from '../../registry/clients.ts'
import type { Queries } from '../../store/tables.ts'
import type { Filter } from '../../text/scim-filter.ts'
import { invalidFilter, readFilter } from '../api/filters.ts'
import { listOperation } from '../api/operation.ts'
import { type Page, type PageRequest, pageOfRows } from '../api/paging.ts'
import { flag } from '../api/shapes.ts'
import type { ManagementServices } from '../services.ts'
import { appObject, showApps } from './app-object.ts'
import { APPS } from './named-app.ts'

type Conditions = Omit<ClientSearch, 'after' | 'limit'>

export const APP_PAGES = { usual: 20, most: 200 }
export const prefix = z.string().max(255).optional()

export async function pageOfClients(
  { queries, clients }: ManagementServices,
  conditions: Conditions,
  page: PageRequest,
): Promise<Page<Client>> {
  const search = { ...conditions, after: page.after, limit: page.limit + 1 }
  const { items, next } = pageOfRows(await searchClientIds(queries, search), page, (id) => id)
  return { items: await clients.readMany(queries, items), next }
}

/** Nothing, if no app can meet them. */
async function conditionsOf(queries: Queries, text: string): Promise<Conditions | undefined> {
  const filter = readFilter(text, ['status', 'name', 'user.id', 'group.id'])
  const equations = equationsIn(filter)
  const valuesOf = (name: string) => [
    ...new Set(equations.filter(({ attribute }) => attribute === name).map(({ value }) => value)),
  ]
  const [status, otherStatus] = valuesOf('status').map(readStatus)
  if (otherStatus || valuesOf('name').some((name) => name !== 'oidc_client')) return undefined

  const assignedTo = valuesOf('group.id').map((id) => [id])
  for (const id of valuesOf('user.id')) {
    const user = await findUser(queries, id)
    if (!user || user.status === 'DEPROVISIONED') return undefined
    assignedTo.push(assigneeIdsOf(user))
  }
  return { status, assignedTo }
}

function readStatus(value: string): Client['status'] {
  if (value === 'ACTIVE') return 'active'
  if (value === 'INACTIVE') return 'inactive'
  throw invalidFilter('The status of an app is "ACTIVE" or "INACTIVE".')
}

function equationsIn(filter: Filter): { attribute: string; value: string }[] {
  if (filter.kind === 'and') return filter.operands.flatMap(equationsIn)
  if (filter.kind === 'comparison' && filter.operator === 'eq') {
    const { attribute, value } = filter
    if (typeof value === 'string' && !value.includes('\0')) return [{ attribute, value }]
  }
  throw invalidFilter('Apps can be filtered only by `eq` with a text, joined by `and`.')
}

export const listApps = listOperation({
  id: 'listApplications',
  path: APPS,
  summary: 'List the apps',
  area: 'apps',
  query: {
    q: prefix.describe('The start of the label.'),
    filter: z.string().optional().describe('`eq` on status, name, user.id or group.id.'),
    useOptimization: flag(false).describe('Has no effect.'),
    alwaysIncludeVpnSettings: flag(false).describe('Has no effect.'),
    includeNonDeleted: flag(false).describe('Has no effect: inactive apps are always listed.'),
  },
  sizes: APP_PAGES,
  item: appObject,
  async handle({ services, query: { q, filter }, page }) {
    const conditions = filter ? await conditionsOf(services.queries, filter) : {}
    if (!conditions) return { items: [] }
    // Okta's `q` also fits an app's name, which is the same for all of these.
    const namePrefix = q === 'oidc_client' ? undefined : q
    const { items, next } = await pageOfClients(services, { ...conditions, namePrefix }, page)
    return { items: await showApps(services, items), next }
  },
})
