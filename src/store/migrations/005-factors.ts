import { managedDocuments } from './004-oauth-extensions.ts'

export function factors(): string[] {
  return [
    managedDocuments('channels'),

    `create table factors (
      id text not null primary key,
      user_id text not null references users (id) on delete cascade,
      type text not null,
      lookup_key text not null,
      label text not null,
      sealed_secret text not null,
      counter bigint not null,
      managed_by text not null,
      created_at bigint not null,
      last_used_at bigint,
      unique (user_id, type, lookup_key)
    )`,
    'create index factors_by_lookup on factors (lookup_key)',
    "create unique index passkeys_by_credential on factors (lookup_key) where type = 'passkey'",

    `create table identity_links (
      issuer text not null,
      subject text not null,
      user_id text not null references users (id) on delete cascade,
      made_user integer not null,
      created_at bigint not null,
      primary key (issuer, subject)
    )`,
    'create index identity_links_by_user on identity_links (user_id)',

    `create table push_prompts (
      id text not null primary key,
      user_id text not null references users (id) on delete cascade,
      number text not null,
      details text not null,
      status text not null,
      expires_at bigint not null
    )`,
    'create index push_prompts_by_user on push_prompts (user_id)',
    'create index push_prompts_by_expiry on push_prompts (expires_at)',

    'alter table device_authorizations add column user_id text references users (id) on delete cascade',
    'alter table device_authorizations add column details text',
    'create index device_authorizations_by_user on device_authorizations (user_id) where user_id is not null',

    'alter table grants add column acr text',
    'alter table sessions add column address text',
    'alter table sessions add column user_agent text',
  ]
}
