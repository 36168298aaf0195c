import { ExpressionError } from '../errors.ts'
import { type SourceText, type Token, tokenize } from './tokenizer.ts'

/** The parser's cursor over the tokens. */
export class TokenStream {
  readonly #tokens: Token[]
  readonly #end: Token
  #index = 0

  constructor(source: SourceText) {
    this.#tokens = tokenize(source)
    this.#end = { kind: 'end', text: '', position: source.positionAt(source.text.length) }
  }

  peek(ahead = 0): Token {
    return this.#tokens[this.#index + ahead] ?? this.#end
  }

  next(): Token {
    const token = this.peek()
    this.#index++
    return token
  }

  /** Takes the next token if it is one of these symbols or keywords. Keywords ignore case. */
  accept<Text extends string>(...texts: Text[]): { text: Text; position: number } | undefined {
    const found = this.peek().text.toLowerCase()
    const text = texts.find((candidate) => candidate === found)
    return text === undefined ? undefined : { text, position: this.next().position }
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.unexpected(`"${symbol}"`)
  }

  unexpected(wanted: string): ExpressionError {
    const token = this.peek()
    return new ExpressionError(`Expected ${wanted} but found ${describe(token)}.`, token.position)
  }
}

function describe(token: Token): string {
  if (token.kind === 'end') return 'the end of the expression'
  return token.kind === 'string' ? 'a string' : `"${token.text}"`
}
