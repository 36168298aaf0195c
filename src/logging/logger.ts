export const LOG_LEVELS = ['debug', 'info', 'warn', 'error'] as const
export type LogLevel = (typeof LOG_LEVELS)[number]

/** All that is logged of a request. Queries, bodies, headers and cookies never are. */
export interface RequestEntry {
  requestId: string
  method: string
  path: string
  status: number
  milliseconds: number
  address: string
  client?: string
  user?: string
  /** The error code that the client was given. */
  error?: string
  /** Why it was refused, or what went amiss in a request that still succeeded. */
  cause?: string
  fix?: string
}

export interface Logger {
  request(entry: RequestEntry): void
  info(message: string): void
  warn(message: string): void
  /** A fault of the server or its database, never of a request's input. */
  error(message: string, error: unknown, requestId?: string): void
}
