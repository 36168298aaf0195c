import type { Engine } from '../database.ts'

export const managedDocuments = (table: string) => `create table ${table} (
  id text not null primary key,
  sealed_settings text not null,
  managed_by text not null,
  created_at bigint not null,
  updated_at bigint not null
)`

export function oauthExtensions(engine: Engine): string[] {
  const position = engine === 'sqlite' ? 'instr' : 'strpos'
  return [
    managedDocuments('trusted_origins'),
    managedDocuments('trusted_issuers'),
    managedDocuments('identity_providers'),

    "alter table users add column short_login_key text not null default ''",
    `update users set short_login_key = substr(login_key, 1, ${position}(login_key || '@', '@') - 1)`,
    'create index users_by_short_login on users (short_login_key)',

    'alter table grants add column parent_id text',
    'alter table grants add column provider_id text',
    'alter table grants add column key_thumbprint text',
    'alter table grants add column device_hash text',
    'create index grants_by_parent on grants (parent_id) where parent_id is not null',
    'create index grants_by_device on grants (device_hash) where device_hash is not null',

    `create table spent_ids (
      hash text not null primary key,
      expires_at bigint not null
    )`,
    'create index spent_ids_by_expiry on spent_ids (expires_at)',
    `create table tickets (
      hash text not null primary key,
      user_id text references users (id) on delete cascade,
      sealed_content text not null,
      expires_at bigint not null
    )`,
    'create index tickets_by_user on tickets (user_id) where user_id is not null',
    'create index tickets_by_expiry on tickets (expires_at)',

    `create table device_authorizations (
      hash text not null primary key,
      user_code_hash text not null unique,
      server_id text not null,
      client_id text not null,
      scopes text,
      status text not null,
      grant_id text,
      poll_interval bigint not null,
      polled_at bigint not null,
      ends_at bigint not null,
      expires_at bigint not null
    )`,
    'create index device_authorizations_by_expiry on device_authorizations (expires_at)',
    `create table device_secrets (
      hash text not null primary key,
      server_id text not null,
      client_id text not null,
      user_id text not null references users (id) on delete cascade,
      provider_id text,
      sign_in text not null,
      idle_timeout bigint not null,
      ends_at bigint,
      expires_at bigint not null
    )`,
    'create index device_secrets_by_user on device_secrets (user_id)',
    'create index device_secrets_by_expiry on device_secrets (expires_at)',

    `create table app_sessions (
      id text not null primary key,
      user_id text not null references users (id) on delete cascade,
      session_id text,
      server_id text not null,
      client_id text not null,
      expires_at bigint not null
    )`,
    'create index app_sessions_by_user on app_sessions (user_id, session_id)',
    'create index app_sessions_by_expiry on app_sessions (expires_at)',
    `create table logout_notices (
      id text not null primary key,
      user_id text not null,
      session_id text,
      server_id text not null,
      client_id text not null,
      attempts integer not null,
      created_at bigint not null,
      due_at bigint not null
    )`,
    'create index logout_notices_by_due on logout_notices (due_at)',
  ]
}
