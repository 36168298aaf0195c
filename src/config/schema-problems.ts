import type { z } from 'zod'
import { list, quote } from '../text/quote.ts'
import { didYouMean } from '../text/spelling.ts'
import type { KeyPath, Problem } from './problems.ts'

type JsonSchema = z.core.JSONSchema.BaseSchema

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
      if (issue.expected === 'string' && typeof input !== 'object')
        return 'Must be text. Put it in quotes.'
      return `Must be ${TYPE_NAMES.get(issue.expected) ?? issue.expected}.`
    case 'invalid_value':
      return describeChoice(input, issue.values.map(String))
    case 'too_small':
      if (issue.origin === 'string' || (issue.origin === 'array' && issue.minimum === 1))
        return 'Must not be empty.'
      return `Must be at least ${issue.minimum}.`
    case 'too_big':
      return `Must be at most ${issue.maximum}${issue.origin === 'string' ? ' characters long' : ''}.`
    default:
      return undefined
  }
}

/** `describeSchema` supplies the spellings of keys. It is slow, so it runs only for a wrong one. */
export function toProblems(
  issues: z.core.$ZodIssue[],
  describeSchema: () => JsonSchema,
): Problem[] {
  let schema: JsonSchema | undefined
  return issues.flatMap((issue) => {
    if (issue.code !== 'unrecognized_keys') return { path: issue.path, message: issue.message }
    schema ??= describeSchema()
    const known = keysAt(schema, issue.path, issue.keys)
    return issue.keys.map((key) => {
      const hint = didYouMean(key, known) || ` The keys here are ${list(known)}.`
      return { path: [...issue.path, key], message: `Unknown key.${hint}` }
    })
  })
}

function describeChoice(input: unknown, choices: string[]): string {
  // Text with spaces may have swallowed the next line, and with it a secret.
  if (typeof input !== 'string' || /\s/.test(input)) return `Must be one of ${list(choices)}.`
  // A grant type's URN is often given by its last part.
  const inFull = choices.find((choice) => choice.endsWith(`:${input}`))
  const hint = didYouMean(inFull ?? input, choices) || ` Use one of ${list(choices)}.`
  return `${quote(input)} is not valid here.${hint}`
}

function keysAt(root: JsonSchema, path: KeyPath, refused: string[]): string[] {
  let nodes = [root]
  for (const step of path) {
    nodes = nodes.flatMap((node) => {
      const child: unknown = typeof step === 'number' ? node.items : node.properties?.[String(step)]
      if (typeof child !== 'object' || child === null) return []
      return (child as JsonSchema).oneOf ?? [child as JsonSchema]
    })
  }
  // Of a union's members, one that has a refused key is not the one that refused it.
  const keys = nodes
    .map((node) => Object.keys(node.properties ?? {}))
    .filter((own) => !refused.some((key) => own.includes(key)))
  return [...new Set(keys.flat())].filter((key) => key !== '$schema')
}
