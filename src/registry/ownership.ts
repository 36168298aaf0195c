import { sql } from 'kysely'
import type { ManagedBy, Queries } from '../store/tables.ts'
import type { DocumentTable } from './documents.ts'
import { readSettings } from './installation.ts'

export type OwnedTable = 'users' | 'groups' | 'clients' | 'authorization_servers' | DocumentTable

/** Who may change an object, and when it was made and changed. */
export interface Stamp {
  managedBy: ManagedBy
  createdAt: number
  updatedAt: number
}

export async function idsManagedBy(
  queries: Queries,
  table: OwnedTable,
  manager: ManagedBy,
): Promise<string[]> {
  const rows = await queries
    .selectFrom(table)
    .select('id')
    .where('managed_by', '=', sql.lit(manager))
    .execute()
  return rows.map((row) => row.id)
}

export async function managerOf(
  queries: Queries,
  table: OwnedTable,
  id: string,
): Promise<ManagedBy | undefined> {
  const row = await queries
    .selectFrom(table)
    .select('managed_by')
    .where('id', '=', id)
    .executeTakeFirst()
  return row?.managed_by
}

export async function putManager(tx: Queries, table: OwnedTable, id: string, manager: ManagedBy) {
  await tx.updateTable(table).set({ managed_by: manager }).where('id', '=', id).execute()
}

/** The demo's objects have no file behind them, so they are open to change like the API's own. */
export async function stampsOf(
  queries: Queries,
  table: OwnedTable,
  ids: string[],
): Promise<Map<string, Stamp>> {
  if (ids.length === 0) return new Map()
  const { demo } = await readSettings(queries)
  const rows = await queries
    .selectFrom(table)
    .select(['id', 'managed_by as managedBy', 'created_at as createdAt', 'updated_at as updatedAt'])
    .where('id', 'in', ids)
    .execute()
  return new Map(
    rows.map(({ id, ...stamp }) => [id, demo ? { ...stamp, managedBy: 'api' } : stamp]),
  )
}

export async function stampOf(queries: Queries, table: OwnedTable, id: string) {
  return (await stampsOf(queries, table, [id])).get(id)
}
