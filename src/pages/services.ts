import type { AuditLog } from '../audit/audit-log.ts'
import type { RateLimits } from '../limits/rate-limits.ts'
import type { Clients } from '../registry/clients.ts'
import type { IdentityProviders } from '../registry/identity-providers.ts'
import type { Installation } from '../registry/installation.ts'
import type { Servers } from '../registry/servers.ts'
import type { AccountNotices } from '../signin/account-notices.ts'
import type { Attempts } from '../signin/attempts.ts'
import type { Tools } from '../signin/authenticators/authenticator.ts'
import type { PasswordAuthenticator } from '../signin/authenticators/password.ts'
import type { FactorSteps } from '../signin/factor-steps.ts'
import type { Accounts } from '../signin/federation/accounts.ts'
import type { Federation } from '../signin/federation/federation.ts'
import type { Linking } from '../signin/federation/linking.ts'
import type { PasswordResets } from '../signin/self-service/password-resets.ts'
import type { Registrations } from '../signin/self-service/registrations.ts'
import type { Sessions } from '../signin/sessions.ts'
import type { SignIns } from '../signin/sign-ins.ts'
import type { Standings } from '../signin/standings.ts'
import type { Capacity } from '../store/capacity.ts'
import type { Clock } from '../time/clock.ts'
import type { DeviceCodes } from '../tokens/device-codes.ts'
import type { Cookies } from './cookies.ts'
import type { Pages } from './pages.tsx'

export interface PageServices extends Tools {
  capacity: Capacity
  signIns: SignIns
  factorSteps: FactorSteps
  standings: Standings
  identityProviders: IdentityProviders
  federation: Federation
  accounts: Accounts
  linking: Linking
  pages: Pages
  cookies: Cookies
  sessions: Sessions
  attempts: Attempts
  deviceCodes: DeviceCodes
  passwords: PasswordAuthenticator
  passwordResets: PasswordResets
  accountNotices: AccountNotices
  registrations: Registrations
  clients: Clients
  servers: Servers
  installation: Installation
  rateLimits: RateLimits
  audit: AuditLog
  clock: Clock
}
