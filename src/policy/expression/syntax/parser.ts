import { at, ExpressionError } from '../errors.ts'
import { finite } from '../values.ts'
import { TokenStream } from './token-stream.ts'
import type { SourceText } from './tokenizer.ts'
import type { Node } from './tree.ts'

const MAX_NESTING = 64
const OPERATOR_WORDS = new Set(['and', 'or', 'matches'])

export function parse(source: SourceText): Node {
  return new Parser(new TokenStream(source)).whole()
}

/** Recursive descent with SpEL's precedence: one method per level, the loosest first. */
class Parser {
  readonly #tokens: TokenStream
  #nesting = 0

  constructor(tokens: TokenStream) {
    this.#tokens = tokens
  }

  whole(): Node {
    const node = this.#choice()
    if (this.#tokens.peek().kind !== 'end') throw this.#tokens.unexpected('an operator')
    return node
  }

  /** Every recursion passes through here, which bounds the depth of the stack. */
  #nested(rule = () => this.#choice()): Node {
    if (this.#nesting >= MAX_NESTING) {
      const message = `The expression is nested more than ${MAX_NESTING} levels deep.`
      throw new ExpressionError(message, this.#tokens.peek().position)
    }
    this.#nesting++
    const node = rule()
    this.#nesting--
    return node
  }

  #choice(): Node {
    const left = this.#or()
    const operator = this.#tokens.accept('?:', '?')
    if (!operator) return left
    const { position } = operator
    if (operator.text === '?:') return { kind: 'elvis', left, right: this.#nested(), position }

    const whenTrue = this.#nested()
    this.#tokens.expect(':')
    return { kind: 'conditional', condition: left, whenTrue, whenFalse: this.#nested(), position }
  }

  #or(): Node {
    return this.#logical('or', '||', () => this.#and())
  }

  #and(): Node {
    return this.#logical('and', '&&', () => this.#comparison())
  }

  #logical(kind: 'and' | 'or', symbol: string, operand: () => Node): Node {
    let left = operand()
    for (;;) {
      const operator = this.#tokens.accept(kind, symbol)
      if (!operator) return left
      left = { kind, left, right: operand(), position: operator.position }
    }
  }

  /** Comparisons do not chain: `a < b < c` is a syntax error. */
  #comparison(): Node {
    const left = this.#sum()
    const operator = this.#tokens.accept('==', '!=', '<', '<=', '>', '>=', 'matches')
    if (!operator) return left
    const { text, position } = operator
    const right = this.#sum()
    if (text === 'matches') return { kind: 'matches', left, right, position }
    return { kind: 'binary', operator: text, left, right, position }
  }

  #sum(): Node {
    let left = this.#unary()
    for (;;) {
      const operator = this.#tokens.accept('+', '-')
      if (!operator) return left
      const { text, position } = operator
      left = { kind: 'binary', operator: text, left, right: this.#unary(), position }
    }
  }

  #unary(): Node {
    const operator = this.#tokens.accept('!', 'not', '-')
    if (!operator) return this.#path()
    const { text, position } = operator
    const operand = this.#nested(() => this.#unary())
    if (text !== '-') return { kind: 'not', operand, position }
    // A negative number is a literal, so that it is checked when saved like any other.
    if (operand.kind === 'literal' && typeof operand.value === 'number') {
      return { kind: 'literal', value: finite(-operand.value), position }
    }
    return { kind: 'negation', operand, position }
  }

  #path(): Node {
    let target = this.#primary()
    for (;;) {
      const step = this.#tokens.accept('.', '[', '.![')
      if (!step) return target
      target = step.text === '.' ? this.#member(target) : this.#bracketed(target, step)
    }
  }

  #bracketed(target: Node, { text, position }: { text: string; position: number }): Node {
    const inner = this.#nested()
    this.#tokens.expect(']')
    if (text === '[') return { kind: 'index', target, key: inner, position }
    return { kind: 'projection', target, body: inner, position }
  }

  #member(target: Node): Node {
    if (this.#tokens.peek().kind !== 'word') throw this.#tokens.unexpected('a name')
    const { text: name, position } = this.#tokens.next()
    if (!this.#tokens.accept('(')) return { kind: 'member', target, name, position }
    // Values have no methods: `String.len` and `user.getGroups` are functions with dotted names,
    // and a call on anything else keeps its leading dot, which no function's name has.
    if (target.kind === 'name') return this.#call(`${target.name}.${name}`, target.position)
    return this.#call(`.${name}`, position)
  }

  #call(name: string, position: number): Node {
    return { kind: 'call', name, args: this.#sequence(')', () => this.#nested()), position }
  }

  #primary(): Node {
    const token = this.#tokens.peek()
    const { position } = token
    if (token.kind === 'string') {
      this.#tokens.next()
      return { kind: 'string', content: token.content, position }
    }
    if (token.kind === 'number') {
      this.#tokens.next()
      return { kind: 'literal', value: at(position, () => finite(Number(token.text))), position }
    }
    if (token.kind === 'word' && !OPERATOR_WORDS.has(token.text.toLowerCase())) return this.#word()
    if (this.#tokens.accept('{')) return this.#collection(position)
    if (!this.#tokens.accept('(')) throw this.#tokens.unexpected('a value')
    const inner = this.#nested()
    this.#tokens.expect(')')
    return inner
  }

  #word(): Node {
    const keyword = this.#tokens.accept('true', 'false', 'null')
    if (keyword) {
      const value = keyword.text === 'null' ? null : keyword.text === 'true'
      return { kind: 'literal', value, position: keyword.position }
    }
    const { text: name, position } = this.#tokens.next()
    return this.#tokens.accept('(') ? this.#call(name, position) : { kind: 'name', name, position }
  }

  /** `{}` and `{a, b}` are lists; `{:}` and `{key: value}` are maps. */
  #collection(position: number): Node {
    if (this.#tokens.accept(':')) {
      this.#tokens.expect('}')
      return { kind: 'map', entries: [], position }
    }
    if (this.#tokens.peek().kind !== 'symbol' && this.#tokens.peek(1).text === ':') {
      return { kind: 'map', entries: this.#sequence('}', () => this.#entry()), position }
    }
    return { kind: 'list', items: this.#sequence('}', () => this.#nested()), position }
  }

  #entry(): [string, Node] {
    const key = this.#tokens.peek()
    if (key.kind !== 'string' && key.kind !== 'word') throw this.#tokens.unexpected('a key')
    this.#tokens.next()
    this.#tokens.expect(':')
    return [key.kind === 'string' ? key.content.text : key.text, this.#nested()]
  }

  #sequence<T>(closer: string, readItem: () => T): T[] {
    if (this.#tokens.accept(closer)) return []
    const items = [readItem()]
    while (this.#tokens.accept(',')) items.push(readItem())
    if (!this.#tokens.accept(closer)) throw this.#tokens.unexpected(`"," or "${closer}"`)
    return items
  }
}
