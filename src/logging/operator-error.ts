/** A problem that whoever runs Grantor can fix. The command line prints its message, no stack. */
export class OperatorError extends Error {}

export function messageOf(error: unknown): string {
  // Connecting to a name with several addresses fails with an AggregateError of no message.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0])
  return error instanceof Error ? error.message : String(error)
}

/** `fetch` says only that it failed, and has the reason as its cause. */
export function fetchFailureOf(error: unknown): string {
  return messageOf(error instanceof Error && error.cause ? error.cause : error)
}

/** The `code` of a system or driver error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const hasCode = error instanceof Error && 'code' in error
  return hasCode ? String(error.code) : undefined
}
