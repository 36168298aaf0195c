const SHARED_STORES = ['sign_in_attempts', 'tickets', 'device_authorizations', 'spent_ids']

export function operations(): string[] {
  return [
    ...SHARED_STORES.flatMap((table) => [
      `alter table ${table} add column sender_kind text`,
      `alter table ${table} add column sender_id text`,
      `create index ${table}_by_sender on ${table} (sender_kind, sender_id, expires_at)`,
    ]),
    'alter table installation add column former_secret text',
    'alter table installation add column secret_rotated_at bigint',
  ]
}
