import { ExpressionError } from '../errors.ts'

/** Text with a way back to what the author typed, which holds through quotes and escapes. */
export interface SourceText {
  text: string
  positionAt(offset: number): number
}

export type Token = { text: string; position: number } & (
  | { kind: 'number' | 'word' | 'symbol' | 'end' }
  | { kind: 'string'; content: SourceText }
)

const SPACE = /\s*/y
const TOKEN_SHAPES = [
  ['number', /\d+(\.\d+)?([eE][+-]?\d+)?/y],
  ['word', /[\p{L}_$][\p{L}\d_$]*/uy],
  ['symbol', /\.!\[|\?:|&&|\|\||[=!<>]=|[-+!<>?:.,()[\]{}]/y],
] as const

const HINTS = new Map([
  ['=', 'compare with "=="'],
  ['&', 'use "&&" or AND'],
  ['|', 'use "||" or OR'],
  ...[...'“”‘’'].map((quote) => [quote, 'use straight quotes'] as const),
])

export function tokenize(source: SourceText): Token[] {
  const tokens: Token[] = []
  let offset = matchAt(SPACE, source.text, 0).length
  while (offset < source.text.length) {
    const token = readToken(source, offset)
    tokens.push(token)
    offset += token.text.length
    offset += matchAt(SPACE, source.text, offset).length
  }
  return tokens
}

function readToken(source: SourceText, offset: number): Token {
  const position = source.positionAt(offset)
  const [character = ''] = source.text.slice(offset)
  if (character === '"' || character === "'") return readString(source, offset)

  for (const [kind, shape] of TOKEN_SHAPES) {
    const text = matchAt(shape, source.text, offset)
    if (text) return { kind, text, position }
  }
  const problem = `Unexpected character ${JSON.stringify(character)}`
  const hint = HINTS.get(character)
  throw new ExpressionError(hint ? `${problem}; ${hint}.` : `${problem}.`, position)
}

/** As in SpEL, a doubled quote is the only escape; a backslash is an ordinary character. */
function readString(source: SourceText, start: number): Token {
  const position = source.positionAt(start)
  const quote = source.text.charAt(start)
  const offsets: number[] = []
  let value = ''
  for (let offset = start + 1; offset < source.text.length; offset++) {
    offsets.push(offset)
    const character = source.text.charAt(offset)
    if (character === quote && source.text.charAt(offset + 1) !== quote) {
      const positionAt = (inner: number) => source.positionAt(offsets[inner] ?? start)
      const text = source.text.slice(start, offset + 1)
      return { kind: 'string', text, position, content: { text: value, positionAt } }
    }
    if (character === quote) offset++
    value += character
  }
  throw new ExpressionError('The string has no closing quote.', position)
}

function matchAt(shape: RegExp, text: string, offset: number): string {
  shape.lastIndex = offset
  return shape.exec(text)?.[0] ?? ''
}
