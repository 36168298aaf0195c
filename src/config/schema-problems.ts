import type { z } from 'zod'
import { list } from '../text/quote.ts'
import { didYouMean } from '../text/spelling.ts'
import type { KeyPath, Problem } from './problems.ts'

type JsonSchema = z.core.JSONSchema.BaseSchema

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
