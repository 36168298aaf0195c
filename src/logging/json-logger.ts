import { type DestinationStream, type LoggerOptions, pino } from 'pino'
import { printable } from '../text/quote.ts'
import type { Logger, LogLevel } from './logger.ts'
import { messageOf } from './operator-error.ts'

/** One JSON object a line on standard output, for `grantor serve`. */
export function jsonLogger(level: LogLevel, output?: DestinationStream): Logger {
  const options: LoggerOptions = {
    level,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label) => ({ level: label }) },
    // JSON leaves C1 controls and direction marks as they are, and a terminal obeys them.
    hooks: { streamWrite: (line) => `${printable(line.trimEnd())}\n` },
  }
  const log = pino(options, output)
  return {
    request(entry) {
      if (entry.error) log.warn(entry, 'request refused')
      else if (entry.cause) log.warn(entry, 'request answered, with a problem')
      else log.info(entry, 'request')
    },
    info: (message) => log.info(message),
    warn: (message) => log.warn(message),
    error(message, error, requestId) {
      // Only the message and stack: a driver's error has members that hold a query's values.
      const stack = error instanceof Error ? error.stack : undefined
      log.error({ requestId, cause: messageOf(error), stack }, message)
    },
  }
}
