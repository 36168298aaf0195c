import type { AuditLog } from '../audit/audit-log.ts'
import type { Provisioning } from '../provisioning/provisioning.ts'
import type { IdentityProviders } from '../registry/identity-providers.ts'
import type { Servers } from '../registry/servers.ts'
import type { Queries } from '../store/tables.ts'
import type { DpopProofs } from '../tokens/dpop.ts'
import type { TokenInspector } from '../tokens/inspector.ts'

export interface ManagementServices {
  url: string
  /** The `SSWS` token, if the operator has set one. */
  apiToken?: string
  queries: Queries
  servers: Servers
  identityProviders: IdentityProviders
  inspector: TokenInspector
  dpop: DpopProofs
  provisioning: Provisioning
  audit: AuditLog
}
