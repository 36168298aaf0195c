import type { AuditLog } from '../audit/audit-log.ts'
import type { Factors } from '../directory/factors.ts'
import type { KeyRing } from '../keys/key-ring.ts'
import type { RateLimits } from '../limits/rate-limits.ts'
import type { Messenger } from '../messages/messenger.ts'
import type { Provisioning } from '../provisioning/provisioning.ts'
import type { Clients } from '../registry/clients.ts'
import type { Hooks } from '../registry/hooks.ts'
import type { IdentityProviders } from '../registry/identity-providers.ts'
import type { Installation } from '../registry/installation.ts'
import type { Servers } from '../registry/servers.ts'
import type { TrustedOrigins } from '../registry/trusted-origins.ts'
import type { Random } from '../secrets/random.ts'
import type { Vault } from '../secrets/vault.ts'
import type { AccountNotices } from '../signin/account-notices.ts'
import type { PasswordAuthenticator } from '../signin/authenticators/password.ts'
import type { GuessLimits } from '../signin/guess-limits.ts'
import type { PushPrompts } from '../signin/push-prompts.ts'
import type { Sessions } from '../signin/sessions.ts'
import type { Standings } from '../signin/standings.ts'
import type { Capacity } from '../store/capacity.ts'
import type { Database } from '../store/database.ts'
import type { SpentIds } from '../store/spent-ids.ts'
import type { Queries } from '../store/tables.ts'
import type { Clock } from '../time/clock.ts'
import type { DpopProofs } from '../tokens/dpop.ts'
import type { TokenHook } from '../tokens/hook/token-hook.ts'
import type { TokenInspector } from '../tokens/inspector.ts'

export interface ManagementServices {
  capacity: Capacity
  spentIds: SpentIds
  url: string
  /** GRANTOR_API_TOKEN, which is compared and never stored. */
  apiToken?: string
  clock: Clock
  random: Random
  database: Database
  queries: Queries
  audit: AuditLog
  rateLimits: RateLimits
  installation: Installation
  servers: Servers
  keys: KeyRing
  clients: Clients
  hooks: Hooks
  tokenHook: TokenHook
  trustedOrigins: TrustedOrigins
  identityProviders: IdentityProviders
  factors: Factors
  passwords: PasswordAuthenticator
  accountNotices: AccountNotices
  pushPrompts: PushPrompts
  guessLimits: GuessLimits
  standings: Standings
  messenger: Messenger
  vault: Vault
  sessions: Sessions
  inspector: TokenInspector
  dpop: DpopProofs
  provisioning: Provisioning
}
