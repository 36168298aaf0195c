import type { Outbox } from '../messages/outbox.ts'
import type { PageServices } from '../pages/services.ts'
import type { Servers } from '../registry/servers.ts'
import type { Random } from '../secrets/random.ts'
import type { Queries } from '../store/tables.ts'
import type { TokenInspector } from '../tokens/inspector.ts'

/** What the debugger reads. It changes nothing but through the endpoints. */
export interface DebuggerServices extends PageServices {
  inspector: TokenInspector
  outbox?: Outbox
  queries: Queries
  random: Random
  servers: Servers
}

export interface DebuggerOptions {
  /** The certificate of the local authority, which curl must be told to trust. */
  authorityFile?: string
}
