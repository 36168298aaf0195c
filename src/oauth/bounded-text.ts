import type { Parameters } from '../http/parameters.ts'
import { Refusal } from '../http/refusal.ts'

/** A parameter that is stored or sent back whole, and so can't be cut. */
export function boundedText(
  parameters: Parameters,
  name: string,
  maxLength: number,
): string | undefined {
  const text = parameters.get(name)
  if (text === undefined || text.length <= maxLength) return text
  throw new Refusal('invalid_request', `The '${name}' is over ${maxLength} characters long.`)
}
