import type { z } from 'zod'
import { ProvisioningError } from '../provisioning.ts'
import { describeIssue } from './issue-wording.ts'

const MOST_PROBLEMS = 20

export interface FieldProblem {
  /** Such as `redirectUris.0`. Empty for the whole input. */
  field: string
  message: string
}

export function describeProblem({ field, message }: FieldProblem): string {
  return field ? `${field}: ${message}` : message
}

export class InvalidInputError extends ProvisioningError {
  constructor(readonly problems: FieldProblem[]) {
    super(problems.map(describeProblem).join(' '), problems[0]?.field)
  }
}

/** Checks what a request or a form gave by the same definitions, and in the same words, as a file. */
export function checked<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
): z.output<Schema> {
  const parsed = schema.safeParse(input, { error: describeIssue })
  if (parsed.success) return parsed.data
  throw new InvalidInputError(parsed.error.issues.flatMap(toProblems).slice(0, MOST_PROBLEMS))
}

/** An error's problems by field, whether it came from a definition or from the stored data. */
export function problemsOf(error: ProvisioningError): FieldProblem[] {
  if (error instanceof InvalidInputError) return error.problems
  return [{ field: error.field ?? '', message: error.message }]
}

function toProblems(issue: z.core.$ZodIssue): FieldProblem[] {
  const at = (path: PropertyKey[]) => path.map(String).join('.')
  if (issue.code !== 'unrecognized_keys') return [{ field: at(issue.path), message: issue.message }]
  const message = 'Grantor does not implement this.'
  return issue.keys.map((key) => ({ field: at([...issue.path, key]), message }))
}
