import type { Engine } from '../database.ts'
import { ACTIVITY } from './006-management-activity.ts'
import { clients } from './006-management-clients.ts'
import { directory } from './006-management-directory.ts'

export function management(engine: Engine) {
  return [
    'alter table users add column is_admin integer not null default 0',
    'create index administrators on users (is_admin, login_key) where is_admin = 1',
    ...directory(engine),

    'alter table signing_keys add column activated_at bigint',
    `update signing_keys set activated_at = (
      select max(retired_at) from signing_keys as earlier
      where earlier.server_id = signing_keys.server_id
    ) where status = 'ACTIVE'`,

    `create table provider_certificates (
      kid text not null primary key,
      certificate text not null,
      created_at bigint not null
    )`,

    'create index audit_events_by_type on audit_events (event_type, sequence)',
    'create index audit_events_by_client on audit_events (client_id, sequence) where client_id is not null',
    "create index audit_failures on audit_events (sequence) where outcome = 'FAILURE'",

    `create table api_tokens (
      id text not null primary key,
      hash text not null unique,
      name text not null,
      access text not null,
      user_id text references users (id) on delete cascade,
      created_at bigint not null,
      last_used_at bigint
    )`,

    ...clients(),
    ...ACTIVITY,
  ]
}
