export function core(): string[] {
  return [
    `create table installation (
      singleton integer primary key check (singleton = 1),
      organization_id text not null,
      secret_check text not null,
      revision bigint not null,
      settings text not null
    )`,

    `create table users (
      id text not null primary key,
      login text not null,
      login_key text not null unique,
      status text not null,
      profile text not null,
      email_verified integer not null,
      password_hash text,
      configured_password_hash text,
      password_changed_at bigint,
      managed_by text not null,
      created_at bigint not null,
      updated_at bigint not null
    )`,
    `create table groups (
      id text not null primary key,
      name text not null,
      name_key text not null unique,
      managed_by text not null,
      created_at bigint not null,
      updated_at bigint not null
    )`,
    `create table group_members (
      user_id text not null references users (id) on delete cascade,
      group_id text not null references groups (id) on delete cascade,
      primary key (user_id, group_id)
    )`,
    'create index group_members_by_group on group_members (group_id)',

    `create table clients (
      id text not null primary key,
      epoch text not null,
      settings text not null,
      sealed_secret text,
      managed_by text not null,
      created_at bigint not null,
      updated_at bigint not null
    )`,
    `create table assignments (
      client_id text not null references clients (id) on delete cascade,
      assignee_id text not null,
      primary key (client_id, assignee_id)
    )`,
    `create table authorization_servers (
      id text not null primary key,
      settings text not null,
      managed_by text not null,
      created_at bigint not null,
      updated_at bigint not null
    )`,
    `create table signing_keys (
      kid text not null primary key,
      server_id text not null,
      algorithm text not null,
      status text not null,
      public_jwk text not null,
      sealed_private_key text not null,
      created_at bigint not null,
      retired_at bigint
    )`,
    'create index signing_keys_by_server on signing_keys (server_id)',
    `create unique index signing_keys_in_use on signing_keys (server_id, algorithm, status)
      where status <> 'EXPIRED'`,

    `create table sessions (
      id text not null primary key,
      token_hash text not null unique,
      user_id text not null references users (id) on delete cascade,
      proofs text not null,
      signed_in_at bigint not null,
      last_used_at bigint not null,
      expires_at bigint not null
    )`,
    'create index sessions_by_user on sessions (user_id)',
    'create index sessions_by_expiry on sessions (expires_at)',
    `create table sign_in_attempts (
      handle_hash text not null primary key,
      browser_hash text not null,
      request text not null,
      signed_in_user_id text,
      expires_at bigint not null
    )`,
    'create index sign_in_attempts_by_expiry on sign_in_attempts (expires_at)',
    `create table guess_counters (
      key text not null primary key,
      failures integer not null,
      locked_until bigint not null,
      expires_at bigint not null
    )`,
    'create index guess_counters_by_expiry on guess_counters (expires_at)',
    `create table consents (
      user_id text not null references users (id) on delete cascade,
      client_id text not null,
      server_id text not null,
      scope text not null,
      granted integer not null,
      decided_at bigint not null,
      primary key (user_id, client_id, server_id, scope)
    )`,

    `create table grants (
      id text not null primary key,
      server_id text not null,
      client_id text not null,
      user_id text not null references users (id) on delete cascade,
      session_id text,
      grant_type text not null,
      scopes text not null,
      amr text not null,
      signed_in_at bigint not null,
      created_at bigint not null,
      refresh_ends_at bigint,
      revoked_at bigint,
      revoked_because text,
      expires_at bigint not null
    )`,
    'create index grants_by_user on grants (user_id, client_id)',
    'create index grants_by_expiry on grants (expires_at)',
    `create table authorization_codes (
      hash text not null primary key,
      grant_id text not null references grants (id) on delete cascade,
      binding text not null,
      spent_at bigint,
      expires_at bigint not null
    )`,
    'create index authorization_codes_by_grant on authorization_codes (grant_id)',
    `create table refresh_tokens (
      hash text not null primary key,
      grant_id text not null references grants (id) on delete cascade,
      created_at bigint not null,
      rotated_at bigint,
      expires_at bigint not null
    )`,
    'create index refresh_tokens_by_grant on refresh_tokens (grant_id)',
    'create index refresh_tokens_by_expiry on refresh_tokens (expires_at)',
    `create table revoked_tokens (
      jti text not null primary key,
      expires_at bigint not null
    )`,
    'create index revoked_tokens_by_expiry on revoked_tokens (expires_at)',
  ]
}
