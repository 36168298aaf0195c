import { styleText } from 'node:util'
import { printable } from '../text/quote.ts'
import type { Logger, RequestEntry } from './logger.ts'
import { messageOf } from './operator-error.ts'

type Style = Parameters<typeof styleText>[0]

/** Colours text where a person is watching and hasn't asked for none. */
export function paint(style: Style, text: string): string {
  const wanted = process.stdout.isTTY && process.stdout.hasColors()
  return wanted ? styleText(style, text) : text
}

export function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n')
}

/** One line per request, with the cause and the fix of a refusal, for `grantor dev`. */
export const readableLogger: Logger = {
  request: (entry) => print(describeRequest(entry)),
  info: (message) => print(printable(message)),
  warn: (message) => print(paint('yellow', printable(message))),
  error(message, error) {
    const stack = error instanceof Error ? error.stack : undefined
    print(`${paint('red', message)}: ${printableLines(stack ?? messageOf(error))}`)
  },
}

function describeRequest(entry: RequestEntry): string {
  const { method, path, status, client, user, error, cause, fix } = entry
  const parts = [
    paint(error ? 'red' : 'green', String(status)),
    printable(`${method} ${path}`),
    client && printable(`client=${client}`),
    user && printable(`user=${user}`),
    error && paint('red', `${error}:`),
    cause && printable(cause),
    fix && paint('cyan', printable(`Fix: ${fix}`)),
    paint('dim', `${entry.milliseconds}ms ${entry.requestId}`),
  ]
  return parts.filter(Boolean).join(' ')
}

function print(line: string): void {
  const time = new Date().toTimeString().slice(0, 8)
  process.stdout.write(`${paint('dim', time)} ${line}\n`)
}
