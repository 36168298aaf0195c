import { OperatorError } from '../../logging/operator-error.ts'

const LONGEST_INPUT = 64 * 1024

/** What is piped in. A terminal gives nothing. */
export async function readStandardInput(what: string): Promise<string> {
  let text = ''
  for await (const chunk of process.stdin.isTTY ? [] : process.stdin.setEncoding('utf8')) {
    text = withinLimit(what, text + chunk)
  }
  return text
}

export function withinLimit(what: string, text: string): string {
  if (text.length <= LONGEST_INPUT) return text
  throw new OperatorError(`The ${what} is longer than 64 KiB.`)
}
