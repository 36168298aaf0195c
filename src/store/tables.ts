import type { Kysely } from 'kysely'
import type { AuditTables } from './tables/audit.ts'
import type { DirectoryTables } from './tables/directory.ts'
import type { InstallationTables } from './tables/installation.ts'
import type { RegistryTables } from './tables/registry.ts'
import type { SignInTables } from './tables/sign-in.ts'
import type { TokenTables } from './tables/tokens.ts'

export type { ManagedBy } from './tables/columns.ts'

// Both databases hold the same three kinds of value: text, JSON as text, and integers.
// Times are milliseconds since the epoch; flags are 0 or 1.

export interface Tables
  extends InstallationTables,
    DirectoryTables,
    RegistryTables,
    SignInTables,
    TokenTables,
    AuditTables {}

/** The database, or a transaction on it. */
export type Queries = Kysely<Tables>
