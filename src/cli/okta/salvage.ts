import type { z } from 'zod'
import {
  describeProblem,
  type FieldProblem,
  InvalidInputError,
} from '../../provisioning/definitions/check.ts'
import { describeIssue } from '../../provisioning/definitions/issue-wording.ts'
import type { Leftovers } from './leftovers.ts'
import { isActive, type OktaObject } from './org.ts'

/** Brings one object along without the members that Grantor refuses. */
export class Salvage {
  readonly #losses: FieldProblem[] = []

  /** `harmless` matches the members without which nobody gets in who did not before. */
  constructor(private readonly harmless: RegExp) {}

  /** Whether the object may be active. */
  get isSafe(): boolean {
    return this.#losses.every(({ field }) => this.harmless.test(field))
  }

  statusOf(given: OktaObject) {
    return isActive(given) && this.isSafe ? 'active' : 'inactive'
  }

  lose(field: string, message: string): void {
    this.#losses.push({ field, message })
  }

  /** What is left of the input, and its meaning. Throws if the schema needs what it refuses. */
  fit<Schema extends z.ZodType>(schema: Schema, given: object) {
    const input: z.input<Schema> = JSON.parse(JSON.stringify(given))
    while (true) {
      const parsed = schema.safeParse(input, { error: describeIssue })
      if (parsed.success) return { input, output: parsed.data }
      const { path = [], message = '' } = parsed.error.issues[0] ?? {}
      const field = path.join('.')
      if (!this.#losses.some((loss) => loss.field === field)) this.lose(field, message)
      if (!removeAt(input, path)) throw new InvalidInputError(this.#losses)
    }
  }

  report(leftovers: Leftovers, subject: string): void {
    if (this.#losses.length === 0) return
    const losses = this.#losses.map(describeProblem).join(' ')
    if (this.isSafe) {
      leftovers.add(subject, `Came without this. ${losses}`, 'Check that nothing relies on it.')
      return
    }
    leftovers.add(
      subject,
      `Came as inactive, since it lacks what may decide who gets in. ${losses}`,
      'If it is safe without that, take `status: inactive` out of grantor.yaml.',
    )
  }
}

function removeAt(root: unknown, path: PropertyKey[]): boolean {
  const [key, ...rest] = path
  if (key === undefined || typeof root !== 'object' || root === null) return false
  if (rest.length > 0) return removeAt(Reflect.get(root, key), rest)
  if (Array.isArray(root)) return root.splice(Number(key), 1).length > 0
  return Object.hasOwn(root, key) && Reflect.deleteProperty(root, key)
}
