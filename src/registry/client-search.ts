import { type SqlBool, sql } from 'kysely'
import { nameKey } from '../directory/names.ts'
import type { Queries } from '../store/tables.ts'
import type { Client, ClientSettings } from './clients.ts'

export interface ClientSearch {
  namePrefix?: string
  status?: Client['status']
  /** Each list holds ids of users and groups, one of which must be assigned. */
  assignedTo?: string[][]
  after?: string
  limit: number
}

/** A page of ids, in their order. */
export async function searchClientIds(queries: Queries, search: ClientSearch): Promise<string[]> {
  const { namePrefix, status, assignedTo = [], after, limit } = search
  let query = queries.selectFrom('clients').select('id').orderBy('id').limit(limit)
  if (after !== undefined) query = query.where('id', '>', after)
  if (status) query = query.where('status', '=', status)
  if (namePrefix) query = query.where(keyStartsWith('name_key', namePrefix))
  for (const assignees of assignedTo) {
    const assigned = queries.selectFrom('assignments').where('assignee_id', 'in', assignees)
    query = query.where('id', 'in', assigned.select('client_id'))
  }
  return (await query.execute()).map(({ id }) => id)
}

/** A page of ids, in the order of the clients' names. `text` is a part of a name, or a whole id. */
export async function clientIdsByName(
  queries: Queries,
  { text, after, limit }: { text?: string; after?: string; limit: number },
): Promise<string[]> {
  let query = queries.selectFrom('clients').select('id').orderBy('name_key').orderBy('id')
  if (text) {
    const holdsText = sql`replace(name_key, ${nameKey(text)}, '') <> name_key`
    query = query.where(sql<SqlBool>`(id = ${text} or ${holdsText})`)
  }
  if (after !== undefined) {
    const last = sql`select name_key, id from clients where id = ${after}`
    query = query.where(sql<SqlBool>`(name_key, id) > (${last})`)
  }
  return (await query.limit(limit).execute()).map(({ id }) => id)
}

export function keyStartsWith(column: 'name_key' | 'login_key', prefix: string) {
  const key = nameKey(prefix)
  return sql<SqlBool>`substr(${sql.ref(column)}, 1, length(${key})) = ${key}`
}

export type ClientSummary = ClientSettings & { id: string; hasAssignments: boolean }

/** No secret is unsealed for these. */
export async function summarizeActiveClients(queries: Queries): Promise<ClientSummary[]> {
  const assignee = sql<string | null>`(select min(assignee_id) from assignments
    where client_id = clients.id)`
  const rows = await queries
    .selectFrom('clients')
    .select(['id', 'settings', assignee.as('assignee')])
    .where('status', '=', 'active')
    .orderBy('name_key')
    .execute()
  return rows.map((row) => {
    const settings: ClientSettings = JSON.parse(row.settings)
    return { ...settings, id: row.id, hasAssignments: row.assignee !== null }
  })
}
