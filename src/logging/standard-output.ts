import { fstatSync, writeSync } from 'node:fs'
import { type DestinationStream, pino } from 'pino'

const STDOUT = 1

/** Where log lines go. Each write must be whole lines. */
export function standardOutput(): DestinationStream {
  if (fstatSync(STDOUT).isFile()) return byTurns(fileOutput())
  return pino.destination({ dest: STDOUT, sync: false })
}

/** Joins the lines of one turn of the event loop into one write. */
function byTurns(output: DestinationStream): DestinationStream {
  let waiting = ''
  function flush() {
    if (waiting !== '') output.write(waiting)
    waiting = ''
  }
  process.on('exit', flush)
  return {
    write(lines) {
      if (waiting === '') setImmediate(flush)
      waiting += lines
    },
  }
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
