import type { z } from 'zod'
import { list, quote } from '../../text/quote.ts'
import { didYouMean } from '../../text/spelling.ts'

const TYPE_NAMES = new Map([
  ['array', 'a list, such as [one, two]'],
  ['object', 'a mapping of keys to values'],
  ['record', 'a mapping of keys to values'],
  ['string', 'text'],
  ['boolean', 'true or false'],
  ['number', 'a whole number'],
  ['int', 'a whole number'],
])

/** Wording for the mistakes that a schema gives no message of its own. Only an enum's value is quoted. */
export function describeIssue(issue: z.core.$ZodRawIssue): string | undefined {
  const { input } = issue
  if (input === undefined) return 'This key is missing.'
  if (input === null) return 'This key has no value. Give it one, or remove it.'

  switch (issue.code) {
    case 'invalid_type':
      if (issue.expected === 'string' && typeof input !== 'object') {
        return 'Must be text. Put it in quotes.'
      }
      return `Must be ${TYPE_NAMES.get(issue.expected) ?? issue.expected}.`
    case 'invalid_value':
      return describeChoice(input, issue.values.map(String))
    case 'too_small':
      if (issue.origin === 'string' || (issue.origin === 'array' && issue.minimum === 1)) {
        return 'Must not be empty.'
      }
      return `Must be at least ${issue.minimum}.`
    case 'too_big':
      return `Must be at most ${issue.maximum}${issue.origin === 'string' ? ' characters long' : ''}.`
    default:
      return undefined
  }
}

function describeChoice(input: unknown, choices: string[]): string {
  // Text with spaces may have swallowed the next line, and with it a secret.
  if (typeof input !== 'string' || /\s/.test(input)) return `Must be one of ${list(choices)}.`
  // A grant type's URN is often given by its last part.
  const inFull = choices.find((choice) => choice.endsWith(`:${input}`))
  const hint = didYouMean(inFull ?? input, choices) || ` Use one of ${list(choices)}.`
  return `${quote(input)} is not valid here.${hint}`
}
