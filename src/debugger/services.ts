import type { FastifyInstance } from 'fastify'
import type { Diagnosis } from '../http/refusal.ts'
import type { PageServices } from '../pages/services.ts'
import type { Servers } from '../registry/servers.ts'
import type { Random } from '../secrets/random.ts'
import type { Queries } from '../store/tables.ts'
import type { TokenInspector } from '../tokens/inspector.ts'

/** What the debugger reads. It changes nothing but through the endpoints. */
export interface DebuggerServices extends PageServices {
  inspector: TokenInspector
  queries: Queries
  random: Random
  servers: Servers
}

export interface DebuggerOptions {
  /** The certificate of the local authority, which curl must be told to trust. */
  authorityFile?: string
}

/** The server that is being debugged. */
export interface Target extends DebuggerOptions {
  app: FastifyInstance
  services: DebuggerServices
  /** What the log said of a recent request. */
  diagnosisOf(requestId: string): Diagnosis | undefined
}
