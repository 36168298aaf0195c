import type { Queries } from '../tables.ts'
import { keyOf } from './006-management-directory.ts'

/** The part of migration 6 that lets clients be searched, and hold a second secret. */
export function clients() {
  return [
    'alter table clients add column sealed_secrets text',
    "alter table clients add column name_key text not null default ''",
    "alter table clients add column status text not null default 'active'",
    fillSearchColumns,

    'alter table assignments add column priority integer not null default 0',
    'alter table assignments add column assigned_at bigint not null default 0',
    'update assignments set assigned_at = (select created_at from clients where id = client_id)',
    'create index assignments_by_assignee on assignments (assignee_id)',
  ]
}

async function fillSearchColumns(tx: Queries): Promise<void> {
  for (const row of await tx.selectFrom('clients').select(['id', 'settings']).execute()) {
    const { name, status } = JSON.parse(row.settings)
    const values = { name_key: keyOf(name), status }
    await tx.updateTable('clients').set(values).where('id', '=', row.id).execute()
  }
}
