import { CST, Lexer, type LineCounter, Parser } from 'yaml'
import { nestsDeeperThan } from '../store/json.ts'
import { ConfigError, type Source } from './problems.ts'

export const MAX_DEPTH = 32
/** The yaml library's measure: the uses of an anchor, times the aliases inside it. */
export const MAX_ALIAS_COUNT = 1000
/** The library takes most of a kilobyte for each, however short it is. 2 MiB of users have 300,000. */
const MAX_VALUES = 400_000
const MAX_LINES = 250_000
const MAX_PUNCTUATION = 500_000
const MAX_BRACKETS = 100_000
const MAX_EXPANDED_BYTES = 16 * 1024 * 1024
const BYTES_PER_VALUE = 48

export const TOO_DEEP = `The file is nested more than ${MAX_DEPTH} levels deep.`
export const TOO_MANY_ALIASES = 'The aliases in this file expand too far.'
const ADVICE = 'Add users with `grantor users import`, and clients with the management API.'

const BRACKETS: (CST.TokenType | null)[] = ['flow-seq-start', 'flow-map-start']
/** The tokens that begin a key, a value or an item. */
const VALUES: (CST.TokenType | null)[] = [
  ...BRACKETS,
  'scalar',
  'single-quoted-scalar',
  'double-quoted-scalar',
  'seq-item-ind',
  'explicit-key-ind',
]

/** The syntax tree, which is built only within the limits. That of a bad file can take a gigabyte. */
export function parseWithinLimits(text: string, name: string, lines: LineCounter): CST.Token[] {
  refuseTooMany(text, name)
  lines.addNewLine(0)
  const parser = new Parser(lines.addNewLine)
  const tokens: CST.Token[] = []
  for (const lexeme of new Lexer().lex(text)) {
    tokens.push(...parser.next(lexeme))
    // The stack holds more than collections, so the exact depth is checked later.
    if (parser.stack.length > 2 * MAX_DEPTH) {
      const { line, col: column } = lines.linePos(parser.offset)
      throw new ConfigError({ name }, [{ path: [], message: TOO_DEEP, position: { line, column } }])
    }
  }
  return [...tokens, ...parser.end()]
}

function refuseTooMany(text: string, name: string): void {
  const counts = new Map<string, number>()
  const count = (what: string, limit: number) => {
    const seen = (counts.get(what) ?? 0) + 1
    counts.set(what, seen)
    if (seen <= limit) return
    const most = limit.toLocaleString('en-US')
    throw refusal({ name }, `The file has more than ${most} ${what}. ${ADVICE}`)
  }
  let aliases = 0
  for (const type of tokenTypesOf(text)) {
    if (type === 'alias' && ++aliases > MAX_ALIAS_COUNT) throw refusal({ name }, TOO_MANY_ALIASES)
    if (BRACKETS.includes(type)) count('opening brackets', MAX_BRACKETS)
    if (VALUES.includes(type)) count('keys and values', MAX_VALUES)
    else if (type === 'newline') count('lines', MAX_LINES)
    else if (type !== 'space') count('marks of punctuation', MAX_PUNCTUATION)
  }
}

function* tokenTypesOf(text: string): Generator<CST.TokenType | null> {
  const lexemes = new Lexer().lex(text)
  for (const lexeme of lexemes) {
    const type = CST.tokenType(lexeme)
    // The lexer marks a plain scalar, and then gives its text.
    if (type === 'scalar') lexemes.next()
    yield type
  }
}

/** Aliases can make a value far larger and deeper than its text. */
export function refuseExpansion(value: unknown, source: Source): void {
  if (weightOf(value, MAX_EXPANDED_BYTES, MAX_DEPTH + 1) > MAX_EXPANDED_BYTES) {
    throw refusal(source, TOO_MANY_ALIASES)
  }
  if (nestsDeeperThan(value, MAX_DEPTH)) throw refusal(source, TOO_DEEP)
}

export function refusal(source: Source, message: string): ConfigError {
  return new ConfigError(source, [{ path: [], message }])
}

/** About the bytes that a value takes once its aliases are copies. It stops counting past `limit`. */
function weightOf(value: unknown, limit: number, levels: number): number {
  if (typeof value === 'string') return BYTES_PER_VALUE + value.length
  let weight = BYTES_PER_VALUE
  if (typeof value !== 'object' || value === null || levels === 0) return weight
  for (const child of Object.values(value)) {
    if (weight > limit) break
    weight += weightOf(child, limit - weight, levels - 1)
  }
  return weight
}
