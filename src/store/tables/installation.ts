export interface InstallationTables {
  schema_migrations: { version: number }
  installation: {
    singleton: 1
    organization_id: string
    secret_check: string
    /** Sealed under the master secret, for a while after that has replaced it. */
    former_secret: string | null
    secret_rotated_at: number | null
    revision: number
    settings: string
  }
}
