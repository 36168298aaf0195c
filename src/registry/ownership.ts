import type { ManagedBy, Queries } from '../store/tables.ts'
import type { DocumentTable } from './documents.ts'

export type OwnedTable = 'clients' | 'authorization_servers' | DocumentTable

export async function idsManagedBy(
  queries: Queries,
  table: OwnedTable,
  manager: ManagedBy,
): Promise<string[]> {
  const rows = await queries
    .selectFrom(table)
    .select('id')
    .where('managed_by', '=', manager)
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
