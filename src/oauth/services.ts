import type { ForeignKeys } from '../keys/foreign-keys.ts'
import type { KeyRing } from '../keys/key-ring.ts'
import type { Messenger } from '../messages/messenger.ts'
import type { PageServices } from '../pages/services.ts'
import type { AccessControl } from '../policy/access.ts'
import type { Provisioning } from '../provisioning/provisioning.ts'
import type { ClientDocuments } from '../provisioning/self-registration/client-documents.ts'
import type { IdentityProviders } from '../registry/identity-providers.ts'
import type { TrustedIssuers } from '../registry/trusted-issuers.ts'
import type { TrustedOrigins } from '../registry/trusted-origins.ts'
import type { Random } from '../secrets/random.ts'
import type { AuthorizationFlow } from '../signin/authorization-flow.ts'
import type { Arrival } from '../signin/authorization-request.ts'
import type { GuessLimits } from '../signin/guess-limits.ts'
import type { SessionTokens } from '../signin/session-tokens.ts'
import type { Database } from '../store/database.ts'
import type { Queries } from '../store/tables.ts'
import type { Tickets } from '../store/tickets.ts'
import type { Clock } from '../time/clock.ts'
import type { AuthorizationCodes } from '../tokens/authorization-codes.ts'
import type { DpopProofs } from '../tokens/dpop.ts'
import type { Drafter } from '../tokens/drafts.ts'
import type { TokenInspector } from '../tokens/inspector.ts'
import type { TokenIssuer } from '../tokens/issuer.ts'
import type { RefreshTokens } from '../tokens/refresh-tokens.ts'
import type { TokenRevoker } from '../tokens/revoker.ts'
import type { LastKnown } from './last-known.ts'

export interface OAuthServices extends PageServices {
  development: boolean
  /** Whether the management API is served. */
  management: boolean
  clock: Clock
  database: Database
  queries: Queries
  random: Random
  foreignKeys: ForeignKeys
  trustedOrigins: TrustedOrigins
  trustedIssuers: TrustedIssuers
  identityProviders: IdentityProviders
  provisioning: Provisioning
  clientDocuments: ClientDocuments
  access: AccessControl
  guessLimits: GuessLimits
  sessionTokens: SessionTokens
  pushedRequests: Tickets<Arrival>
  messenger: Messenger
  dpop: DpopProofs
  keys: KeyRing
  lastKnown: LastKnown
  flow: AuthorizationFlow
  codes: AuthorizationCodes
  refreshTokens: RefreshTokens
  drafter: Drafter
  issuer: TokenIssuer
  inspector: TokenInspector
  revoker: TokenRevoker
}
