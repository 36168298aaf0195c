export function selfRegistration(): string[] {
  return [
    'alter table grants add column resources text',
    'alter table device_authorizations add column resources text',
    `create table self_registrations (
      client_id text not null primary key references clients (id) on delete cascade,
      server_id text not null,
      token_hash text,
      created_at bigint not null,
      used_at bigint,
      expires_at bigint not null
    )`,
    'create index self_registrations_by_server on self_registrations (server_id, created_at)',
    'create index self_registrations_by_expiry on self_registrations (expires_at)',
  ]
}
