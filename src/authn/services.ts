import type { PageServices } from '../pages/services.ts'
import type { TrustedOrigins } from '../registry/trusted-origins.ts'
import type { SessionTokens } from '../signin/session-tokens.ts'

export interface AuthnServices extends PageServices {
  sessionTokens: SessionTokens
  trustedOrigins: TrustedOrigins
}
