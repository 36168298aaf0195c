import { fstatSync, writeSync } from 'node:fs'
import { type DestinationStream, pino } from 'pino'

const STDOUT = 1

/** Where log lines go. Each write must be whole lines. */
export function standardOutput(): DestinationStream {
  return fstatSync(STDOUT).isFile() ? fileOutput() : pino.destination({ dest: STDOUT, sync: false })
}

/** On a full disk it drops lines, where pino's own stream would end the process. */
function fileOutput(): DestinationStream {
  let isLineCutShort = false
  return {
    write(lines) {
      const bytes = Buffer.from(isLineCutShort ? `\n${lines}` : lines)
      try {
        isLineCutShort = writeSync(STDOUT, bytes) < bytes.length
      } catch {
        // There is nowhere left to say so.
      }
    },
  }
}
