import { type ErrorCode, Refusal } from '../http/refusal.ts'
import { list, quote } from '../text/quote.ts'
import { didYouMean } from '../text/spelling.ts'

/** Refuses a parameter's value. The client is told the choices, and the owner what was sent. */
export function notAmong(code: ErrorCode, name: string, sent: string, choices: string[]): Refusal {
  return new Refusal(code, `The '${name}' must be one of ${list(choices)}.`, {
    cause: `The ${name} ${quote(sent)} is not supported.${didYouMean(sent, choices)}`,
    fix: `Send one of ${list(choices)}.`,
  })
}
