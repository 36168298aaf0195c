import type { Logger } from './logger.ts'
import { quietLogger } from './quiet-logger.ts'
import { readableLogger } from './readable-logger.ts'

/** `errors`: only faults. `readable`: a line per request, as `grantor dev`. `json`: as `serve`. */
export type LogChoice = 'errors' | 'readable' | 'json'

export async function chooseLogger(choice: LogChoice = 'errors'): Promise<Logger> {
  if (choice === 'errors') return quietLogger
  if (choice === 'readable') return readableLogger
  if (choice === 'json') return (await import('./json-logger.ts')).jsonLogger('info')
  throw new TypeError("`log` must be 'errors', 'readable' or 'json'.")
}
