import type { KeyRing } from '../keys/key-ring.ts'
import type { PageServices } from '../pages/services.ts'
import type { Servers } from '../registry/servers.ts'
import type { AuthorizationFlow } from '../signin/authorization-flow.ts'
import type { Queries } from '../store/tables.ts'
import type { Clock } from '../time/clock.ts'
import type { AuthorizationCodes } from '../tokens/authorization-codes.ts'
import type { Drafter } from '../tokens/drafts.ts'
import type { TokenInspector } from '../tokens/inspector.ts'
import type { TokenIssuer } from '../tokens/issuer.ts'
import type { RefreshTokens } from '../tokens/refresh-tokens.ts'
import type { TokenRevoker } from '../tokens/revoker.ts'

export interface OAuthServices extends PageServices {
  development: boolean
  clock: Clock
  queries: Queries
  servers: Servers
  keys: KeyRing
  flow: AuthorizationFlow
  codes: AuthorizationCodes
  refreshTokens: RefreshTokens
  drafter: Drafter
  issuer: TokenIssuer
  inspector: TokenInspector
  revoker: TokenRevoker
}
