import {
  Composer,
  type CST,
  Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Scalar,
  visit,
  type YAMLMap,
  YAMLParseError,
} from 'yaml'
import { ConfigError, type KeyPath, type Position, type Problem, type Source } from './problems.ts'
import { describeSyntaxError, joiningSpaceAt, QUOTE_IT, TYPE_A_SPACE } from './syntax-hints.ts'
import {
  MAX_ALIAS_COUNT,
  MAX_DEPTH,
  parseWithinLimits,
  refusal,
  refuseExpansion,
  TOO_DEEP,
  TOO_MANY_ALIASES,
} from './yaml-limits.ts'

const NO_COLON = 'A key needs a colon and a space after it. A value with a comma needs quotes.'

const OPTIONS = {
  schema: 'core',
  merge: true,
  resolveKnownTags: false,
  logLevel: 'error',
  // Duplicates are found below: the library's check takes quadratic time.
  uniqueKeys: false,
} as const

/** Reads YAML, or JSON, into plain values that can be traced back to their lines. */
export function readYaml(text: string, name: string): { value: unknown; source: Source } {
  const lines = new LineCounter()
  const document = compose(parseWithinLimits(text, name, lines), text.length)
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
  else inspectNodes(document, text, report)
  if (problems.length > 0) throw new ConfigError(source, problems)

  return { value: expand(document, source), source }
}

function compose(tokens: CST.Token[], length: number): Document {
  const { stackTraceLimit } = Error
  // The library makes an Error of every fault, and a file of nothing else would fill the heap.
  Error.stackTraceLimit = 0
  try {
    const [document = new Document(), next] = new Composer(OPTIONS).compose(tokens, true, length)
    if (next) {
      const [start, end] = next.range
      document.errors.push(new YAMLParseError([start, end], 'MULTIPLE_DOCS', 'A second document'))
    }
    return document
  } finally {
    Error.stackTraceLimit = stackTraceLimit
  }
}

type Report = (offset: number, message: string) => void

function inspectNodes(document: Document, text: string, report: Report): void {
  const anchors = new Set<string>()
  visit(document, {
    Node(_key, node, ancestors) {
      const offset = node.range?.[0] ?? 0
      if (isAlias(node) && !anchors.has(node.source)) report(offset, `Unknown alias. ${QUOTE_IT}`)
      if (node.anchor) anchors.add(node.anchor)
      if (isMap(node)) inspectKeys(node, report)
      if (isScalar(node)) inspectScalar(node, text, report)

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

function inspectScalar(scalar: Scalar, text: string, report: Report): void {
  keepOddNumberAsText(scalar)
  const space = joiningSpaceAt(text, scalar.range?.[0] ?? 0)
  if (space !== undefined) report(space, TYPE_A_SPACE)
}

// YAML reads the postcode 01234 and the phone number +15550100 as numbers, and so changes them.
function keepOddNumberAsText(scalar: Scalar): void {
  if (typeof scalar.value !== 'number' || scalar.source === undefined) return
  if (!/^-?(0|[1-9]\d{0,14})(\.\d+)?$/.test(scalar.source)) scalar.value = scalar.source
}

function expand(document: Document, source: Source): unknown {
  let value: unknown
  try {
    value = document.toJS({ maxAliasCount: MAX_ALIAS_COUNT })
  } catch (error) {
    const isBomb = error instanceof ReferenceError || error instanceof RangeError
    throw refusal(
      source,
      isBomb ? TOO_MANY_ALIASES : 'What follows << must be a mapping, or its alias.',
    )
  }
  refuseExpansion(value, source)
  return value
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
