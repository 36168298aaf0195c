export function largeSets(): string[] {
  return [
    // Each start asks which objects are the config file's. To use these, a query needs a literal.
    ...['users', 'groups', 'clients'].map(
      (table) =>
        `create index ${table}_of_config on ${table} (managed_by) where managed_by = 'config'`,
    ),
    // For the end of a client, an assignment or a scope.
    'create index grants_by_client on grants (client_id)',
    'create index consents_by_client on consents (client_id)',
    'create index consents_by_scope on consents (server_id, scope)',
    'create index device_secrets_by_client on device_secrets (client_id, user_id)',
  ]
}
