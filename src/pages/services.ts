import type { AuditLog } from '../audit/audit-log.ts'
import type { Clients } from '../registry/clients.ts'
import type { Installation } from '../registry/installation.ts'
import type { Servers } from '../registry/servers.ts'
import type { Vault } from '../secrets/vault.ts'
import type { Attempts } from '../signin/attempts.ts'
import type { PasswordAuthenticator } from '../signin/authenticators/password.ts'
import type { Sessions } from '../signin/sessions.ts'
import type { Clock } from '../time/clock.ts'
import type { Cookies } from './cookies.ts'
import type { Pages } from './pages.tsx'

export interface PageServices {
  /** The public URL. */
  url: string
  pages: Pages
  cookies: Cookies
  sessions: Sessions
  attempts: Attempts
  passwords: PasswordAuthenticator
  clients: Clients
  servers: Servers
  installation: Installation
  vault: Vault
  audit: AuditLog
  clock: Clock
}
