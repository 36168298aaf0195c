import { z } from 'zod'
import { describeIssue } from '../provisioning/definitions/issue-wording.ts'
import { ConfigError, type Source } from './problems.ts'
import { toProblems } from './schema-problems.ts'

/** Checks a file's content or a program's argument, and names each mistake in the same words. */
export function parseDefinition<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
  source: Source,
): z.output<Schema> {
  // Compiling a parser for each object costs more than it saves on one input.
  const parsed = schema.safeParse(input, { error: describeIssue, jitless: true })
  if (parsed.success) return parsed.data
  const shape = () => z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' })
  throw new ConfigError(source, toProblems(parsed.error.issues, shape))
}
