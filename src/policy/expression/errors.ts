/** An expression or pattern that cannot be saved, or that failed when it ran. */
export class ExpressionError extends Error {
  override readonly name = 'ExpressionError'
  /** Where in the source the trouble is; the first character is 1. */
  readonly position: number

  constructor(message: string, position: number) {
    super(message)
    this.position = position
  }
}

/**
 * A failure in code that does not know which part of the source it serves. The message ends up in
 * logs, so it names types and never values.
 */
export class Fault extends Error {}

/** Runs `work`, and turns a `Fault` into an `ExpressionError` at `position`. */
export function at<T>(position: number, work: () => T): T {
  try {
    return work()
  } catch (error) {
    throw error instanceof Fault ? new ExpressionError(error.message, position) : error
  }
}
