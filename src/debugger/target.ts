import type { FastifyInstance } from 'fastify'
import type { Diagnosis } from '../http/refusal.ts'
import type { Run } from './run.ts'
import type { DebuggerOptions, DebuggerServices } from './services.ts'

/** The server that is being debugged. */
export interface Target extends DebuggerOptions {
  app: FastifyInstance
  services: DebuggerServices
  /** What the log said of a recent request. */
  diagnosisOf(requestId: string): Diagnosis | undefined
  /** Those that are kept, the most recently seen first. */
  runs(): Run[]
}
