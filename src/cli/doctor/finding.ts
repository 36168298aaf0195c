import { OperatorError } from '../../logging/operator-error.ts'

export interface Finding {
  /** A `problem` stops the server or endangers its data. A `warning` may be meant. */
  level: 'ok' | 'warning' | 'problem'
  message: string
  fix?: string
}

export type Findings = AsyncGenerator<Finding> | Generator<Finding>

export const ok = (message: string): Finding => ({ level: 'ok', message })
export const warning = (message: string, fix?: string): Finding => ({
  level: 'warning',
  message,
  fix,
})
export const problem = (message: string, fix?: string): Finding => ({
  level: 'problem',
  message,
  fix,
})

/** What would stop a server ends these checks as a problem, in the same words. The others go on. */
export async function collect(findings: Findings): Promise<Finding[]> {
  const all: Finding[] = []
  try {
    for await (const finding of findings) all.push(finding)
  } catch (error) {
    if (!(error instanceof OperatorError)) throw error
    all.push(problem(error.message))
  }
  return all
}
