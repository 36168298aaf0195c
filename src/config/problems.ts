import { OperatorError } from '../logging/operator-error.ts'
import { printable } from '../text/quote.ts'

const MOST_SHOWN = 20

export type KeyPath = PropertyKey[]

export interface Position {
  line: number
  column: number
}

/** A mistake or a warning. Its message never holds a secret. */
export interface Problem {
  path: KeyPath
  message: string
  /** Given where the path can't tell it, as for a syntax error. */
  position?: Position
}

/** Where a configuration came from. */
export interface Source {
  name: string
  locate?(path: KeyPath): Position | undefined
}

export class ConfigError extends OperatorError {
  constructor(source: Source, problems: Problem[]) {
    super(describeProblems(source, problems).join('\n'))
  }
}

export function describeProblems(source: Source, problems: Problem[]): string[] {
  const lines = toLines(source, problems.slice(0, MOST_SHOWN))
  const more = problems.length - lines.length
  return more > 0 ? [...lines, `… and ${more} more.`] : lines
}

/** One `file:line:column key: message` line each, in the order of the file. */
function toLines(source: Source, problems: Problem[]): string[] {
  return problems
    .map((problem) => ({ ...problem, position: problem.position ?? source.locate?.(problem.path) }))
    .sort((left, right) => (left.position?.line ?? 0) - (right.position?.line ?? 0))
    .map(({ path, message, position }) => {
      const place = position ? `${source.name}:${position.line}:${position.column}` : source.name
      const key = path.length > 0 ? ` ${describePath(path)}:` : ''
      return printable(`${place}:${key} ${message}`)
    })
}

function describePath(path: KeyPath): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`))
  return steps.join('').replace(/^\./, '')
}
