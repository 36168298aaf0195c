import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  Parser,
  parseDocument,
  type Scalar,
  visit,
  type YAMLMap,
} from 'yaml'
import { nestsDeeperThan } from '../store/json.ts'
import { ConfigError, type KeyPath, type Position, type Problem, type Source } from './problems.ts'
import { describeSyntaxError, QUOTE_IT } from './syntax-hints.ts'

const MAX_DEPTH = 32
/** The yaml library's measure: the uses of an anchor, times the aliases inside it. */
const MAX_ALIAS_COUNT = 1000
const MAX_EXPANDED_BYTES = 16 * 1024 * 1024

const NO_COLON = 'A key needs a colon and a space after it. A value with a comma needs quotes.'
const TOO_DEEP = `The file is nested more than ${MAX_DEPTH} levels deep.`
const TOO_MANY_ALIASES = 'The aliases in this file expand too far.'

/** Reads YAML, or JSON, into plain values that can be traced back to their lines. */
export function readYaml(text: string, name: string): { value: unknown; source: Source } {
  refuseExcess(text, name)
  const lines = new LineCounter()
  // Duplicates are found below: the library's check takes quadratic time.
  const options = { lineCounter: lines, merge: true, prettyErrors: false, uniqueKeys: false }
  const document = parseDocument(text, {
    ...options,
    schema: 'core',
    resolveKnownTags: false,
    logLevel: 'error',
  })
  const positionAt = (offset: number): Position => {
    const { line, col } = lines.linePos(offset)
    return { line, column: col }
  }
  const source: Source = { name, locate: (path) => positionAt(offsetOf(document, path)) }

  const problems: Problem[] = []
  const report = (offset: number, message: string) => {
    problems.push({ path: [], message, position: positionAt(offset) })
  }
  // Later syntax errors mostly follow from the first.
  const [first] = [...document.errors, ...document.warnings]
  if (first) {
    const { offset, message } = describeSyntaxError(first, text)
    report(offset, message)
  } else if (document.contents === null) report(0, 'The file is empty.')
  else inspectNodes(document, report)
  if (problems.length > 0) throw new ConfigError(source, problems)

  return { value: expand(document, source), source }
}

/** Ahead of the library, which builds the whole tree first. That of a bad file can take a gigabyte. */
function refuseExcess(text: string, name: string): void {
  const lines = new LineCounter()
  lines.addNewLine(0)
  const parser = new Parser(lines.addNewLine)
  const refuse = (message: string) => {
    const { line, col } = lines.linePos(parser.offset)
    return new ConfigError({ name }, [{ path: [], message, position: { line, column: col } }])
  }
  let aliases = 0
  for (const lexeme of new Lexer().lex(text)) {
    aliases += Number(lexeme.startsWith('*'))
    if (aliases > MAX_ALIAS_COUNT) throw refuse(TOO_MANY_ALIASES)
    Array.from(parser.next(lexeme))
    // The stack holds more than collections, so the exact depth is checked later.
    if (parser.stack.length > 2 * MAX_DEPTH) throw refuse(TOO_DEEP)
  }
}

type Report = (offset: number, message: string) => void

function inspectNodes(document: Document, report: Report): void {
  const anchors = new Set<string>()
  visit(document, {
    Node(_key, node, ancestors) {
      const offset = node.range?.[0] ?? 0
      if (isAlias(node) && !anchors.has(node.source)) report(offset, `Unknown alias. ${QUOTE_IT}`)
      if (node.anchor) anchors.add(node.anchor)
      if (isMap(node)) inspectKeys(node, report)
      if (isScalar(node)) keepOddNumberAsText(node)

      // A mapping and its pair are two ancestors.
      if (ancestors.length <= 2 * MAX_DEPTH) return undefined
      report(offset, TOO_DEEP)
      return visit.BREAK
    },
  })
}

function inspectKeys(map: YAMLMap, report: Report): void {
  const seen = new Set<string>()
  for (const { key, value } of map.items) {
    const offset = (isNode(key) ? key : map).range?.[0] ?? 0
    const name = isScalar(key) ? String(key.value) : undefined
    if (name === undefined) report(offset, 'A key must be plain text.')
    // Not named, since in { password: a,b } and { password:a } the key is part of a secret.
    else if (value === null) report(offset, NO_COLON)
    else if (name === '__proto__') report(offset, 'The key __proto__ is not allowed.')
    else if (seen.has(name)) report(offset, `The key ${name} appears twice.`)
    else seen.add(name)
  }
}

// YAML reads the postcode 01234 and the phone number +15550100 as numbers, and so changes them.
function keepOddNumberAsText(scalar: Scalar): void {
  if (typeof scalar.value !== 'number' || scalar.source === undefined) return
  if (!/^-?(0|[1-9]\d{0,14})(\.\d+)?$/.test(scalar.source)) scalar.value = scalar.source
}

function expand(document: Document, source: Source): unknown {
  const refuse = (message: string) => new ConfigError(source, [{ path: [], message }])
  let value: unknown
  try {
    value = document.toJS({ maxAliasCount: MAX_ALIAS_COUNT })
  } catch (error) {
    const isBomb = error instanceof ReferenceError || error instanceof RangeError
    throw refuse(isBomb ? TOO_MANY_ALIASES : 'What follows << must be a mapping, or its alias.')
  }
  if (weightOf(value, MAX_EXPANDED_BYTES, MAX_DEPTH + 1) > MAX_EXPANDED_BYTES)
    throw refuse(TOO_MANY_ALIASES)
  if (nestsDeeperThan(value, MAX_DEPTH)) throw refuse(TOO_DEEP)
  return value
}

/** About the bytes that a value takes once its aliases are copies. It stops counting past `limit`. */
function weightOf(value: unknown, limit: number, levels: number): number {
  if (typeof value === 'string') return 16 + value.length
  let weight = 16
  if (typeof value !== 'object' || value === null || levels === 0) return weight
  for (const child of Object.values(value)) {
    if (weight > limit) break
    weight += weightOf(child, limit - weight, levels - 1)
  }
  return weight
}

/** Where the key at `path` is, or else the nearest one above it. */
function offsetOf(document: Document, path: KeyPath): number {
  let node: unknown = document.contents
  let offset = 0
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document)
    const pair =
      isMap(node) && node.items.find(({ key }) => isScalar(key) && String(key.value) === step)
    const item = isSeq(node) && typeof step === 'number' ? node.items[step] : undefined
    const found = pair ? pair.key : item
    if (!isNode(found)) break
    offset = found.range?.[0] ?? offset
    node = pair ? pair.value : item
  }
  return offset
}
