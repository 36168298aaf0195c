import { quote } from './quote.ts'

// The filters of Okta's list calls, which are those of RFC 7644 §3.4.2.2 without `[...]`.

const MAX_FILTER_LENGTH = 2000
const MAX_FILTER_DEPTH = 16

const OPERATORS = ['eq', 'ne', 'gt', 'ge', 'lt', 'le', 'sw', 'ew', 'co', 'pr'] as const
export type Operator = (typeof OPERATORS)[number]

export interface Comparison {
  kind: 'comparison'
  attribute: string
  operator: Operator
  /** `null` for `pr` too. */
  value: string | number | boolean | null
}

export type Filter =
  Comparison | { kind: 'and' | 'or'; operands: Filter[] } | { kind: 'not'; operand: Filter }

export class FilterError extends Error {}

const TOKEN = /[()]|"(?:[^"\\]|\\.)*"|[^\s()"]+|"/gs
const ATTRIBUTE = /^[A-Za-z_][\w-]*(\.[\w-]+)*$/

export function parseFilter(text: string): Filter {
  if (text.length > MAX_FILTER_LENGTH) {
    throw new FilterError(`A filter can have ${MAX_FILTER_LENGTH} characters.`)
  }
  const tokens = text.match(TOKEN) ?? []
  const filter = readJoined(tokens, 'or', 0)
  if (tokens.length > 0) throw expected('"and" or "or"', tokens[0])
  return filter
}

export function comparisonsIn(filter: Filter): Comparison[] {
  if (filter.kind === 'comparison') return [filter]
  if (filter.kind === 'not') return comparisonsIn(filter.operand)
  return filter.operands.flatMap(comparisonsIn)
}

/** `and` binds more tightly than `or`. */
function readJoined(tokens: string[], kind: 'and' | 'or', depth: number): Filter {
  const read = () => (kind === 'or' ? readJoined(tokens, 'and', depth) : readTerm(tokens, depth))
  const first = read()
  const operands = [first]
  while (take(tokens, kind)) operands.push(read())
  return operands.length === 1 ? first : { kind, operands }
}

function readTerm(tokens: string[], depth: number): Filter {
  if (depth > MAX_FILTER_DEPTH) {
    throw new FilterError(`A filter can nest ${MAX_FILTER_DEPTH} levels deep.`)
  }
  if (take(tokens, 'not')) return { kind: 'not', operand: readTerm(tokens, depth + 1) }
  if (!take(tokens, '(')) return readComparison(tokens)
  const inner = readJoined(tokens, 'or', depth + 1)
  if (!take(tokens, ')')) throw expected('")"', tokens[0])
  return inner
}

function readComparison(tokens: string[]): Comparison {
  const attribute = tokens.shift()
  if (attribute === undefined || !ATTRIBUTE.test(attribute)) {
    throw expected('an attribute', attribute)
  }
  const word = tokens.shift()
  const operator = OPERATORS.find((known) => known === word?.toLowerCase())
  if (!operator) throw expected('an operator such as eq', word)
  const value = operator === 'pr' ? null : readValue(tokens.shift())
  return { kind: 'comparison', attribute, operator, value }
}

function readValue(token: string | undefined): Comparison['value'] {
  const value = parseJson(token ?? '')
  if (typeof value === 'string' && !/[\0\p{Cs}]/u.test(value)) return value
  if (typeof value === 'number' && Number.isFinite(value)) return value
  if (typeof value === 'boolean' || value === null) return value
  throw expected('a value, such as text in double quotes', token)
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

function take(tokens: string[], word: string): boolean {
  return tokens[0]?.toLowerCase() === word && tokens.shift() !== undefined
}

function expected(what: string, found: string | undefined): FilterError {
  return new FilterError(`Expected ${what}, but found ${found ? quote(found) : 'the end'}.`)
}
