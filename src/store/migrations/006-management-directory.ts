import { sql } from 'kysely'
import type { Engine } from '../database.ts'
import type { JsonObject } from '../json.ts'
import type { Queries } from '../tables.ts'

const KEYS = ['email_key', 'first_name_key', 'last_name_key']
const BATCH = 1000

/** The part of migration 6 that lets users and groups be listed and searched. */
export function directory(engine: Engine) {
  // In the order of bytes, as in SQLite, the keys that share a prefix are one range of an index.
  const key = engine === 'postgres' ? 'text collate "C"' : 'text'
  const lastEvent = (types: string) =>
    `(select max(published) from audit_events
      where user_id = users.id and outcome = 'SUCCESS' and (${types}))`
  return [
    ...(engine === 'postgres' ? [`alter table users alter column login_key type ${key}`] : []),
    ...KEYS.map((name) => `alter table users add column ${name} ${key} not null default ''`),
    'alter table users add column activated_at bigint',
    'alter table users add column status_changed_at bigint',
    'alter table users add column last_login_at bigint',
    `update users set
      activated_at = created_at,
      status_changed_at = coalesce(${lastEvent("event_type like 'user.lifecycle.%'")}, created_at),
      last_login_at = ${lastEvent("event_type = 'user.session.start'")}`,
    fillSearchKeys,
    ...KEYS.map((name) => `create index users_by_${name} on users (${name}, id)`),
    'create index users_by_creation on users (created_at, id)',
    "create index users_not_active on users (status, login_key) where status <> 'ACTIVE'",

    'alter table groups add column description text',
    'alter table groups add column used_by_api integer not null default 0',
    'alter table groups add column members_changed_at bigint not null default 0',
    'update groups set members_changed_at = updated_at',
    'drop index group_members_by_group',
    'create index group_members_by_group on group_members (group_id, user_id)',
  ]
}

async function fillSearchKeys(tx: Queries): Promise<void> {
  const users = tx.selectFrom('users').select(['id', 'profile']).orderBy('id').limit(BATCH)
  let rows = await users.execute()
  for (let last = rows.at(-1); last; last = rows.at(-1)) {
    const values = rows.map(({ id, profile }) => {
      const { email, firstName, lastName }: JsonObject = JSON.parse(profile)
      return sql`(${sql.join([id, ...[email, firstName, lastName].map(keyOf)])})`
    })
    await sql`with filled (id, email, first_name, last_name) as (values ${sql.join(values)})
      update users set email_key = email, first_name_key = first_name, last_name_key = last_name
      from filled where users.id = filled.id`.execute(tx)
    rows = await users.where('id', '>', last.id).execute()
  }
}

/** The directory's `searchKey` as it was then, since a migration never changes. */
export function keyOf(value: unknown): string {
  if (typeof value !== 'string' && typeof value !== 'number') return ''
  const decomposed = String(value).trim().normalize('NFKD')
  const plain = decomposed.replaceAll(/[\u0300-\u036f]/g, '').replaceAll('\0', '')
  return plain.toLowerCase().slice(0, 255)
}
