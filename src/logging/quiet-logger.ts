import type { Logger } from './logger.ts'
import { messageOf } from './operator-error.ts'

/** Says only what is amiss, and leaves standard output to others. */
export const quietLogger: Logger = {
  request() {},
  info() {},
  warn: (message) => console.error(message),
  error: (message, error) => console.error(`${message}: ${messageOf(error)}`),
}
