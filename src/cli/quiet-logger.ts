import type { Logger } from '../logging/logger.ts'
import { messageOf } from '../logging/operator-error.ts'

/** For commands whose standard output is their result. */
export const quietLogger: Logger = {
  request() {},
  info() {},
  warn: (message) => console.error(message),
  error: (message, error) => console.error(`${message}: ${messageOf(error)}`),
}
