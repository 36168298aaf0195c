import type { Json } from '../../../store/json.ts'
import type { Scalar } from '../values.ts'
import type { SourceText } from './tokenizer.ts'

export type BinaryOperator = '+' | '-' | '==' | '!=' | '<' | '<=' | '>' | '>='

/** `position` is where an error points: at the operator or name if there is one, else the start. */
export type Node = { position: number } & (
  | { kind: 'literal'; value: Exclude<Scalar, string> }
  | { kind: 'string'; content: SourceText }
  | { kind: 'list'; items: Node[] }
  | { kind: 'map'; entries: [string, Node][] }
  | { kind: 'name'; name: string }
  | { kind: 'member'; target: Node; name: string }
  | { kind: 'index'; target: Node; key: Node }
  | { kind: 'projection'; target: Node; body: Node }
  | { kind: 'call'; name: string; args: Node[] }
  | { kind: 'not' | 'negation'; operand: Node }
  | { kind: 'binary'; operator: BinaryOperator; left: Node; right: Node }
  | { kind: 'and' | 'or' | 'elvis' | 'matches'; left: Node; right: Node }
  | { kind: 'conditional'; condition: Node; whenTrue: Node; whenFalse: Node }
)

export type NodeOf<Kind extends Node['kind']> = Node & { kind: Kind }

/** The value of a node that is written out in full, or undefined if it has to be computed. */
export function constantValue(node: Node): Json | undefined {
  switch (node.kind) {
    case 'literal':
      return node.value
    case 'string':
      return node.content.text
    case 'list': {
      const items = node.items.map(constantValue)
      return items.every((item) => item !== undefined) ? items : undefined
    }
    case 'map':
      return constantMap(node.entries)
    default:
      return undefined
  }
}

function constantMap(entries: [string, Node][]): Json | undefined {
  const constants = new Map<string, Json>()
  for (const [key, node] of entries) {
    const value = constantValue(node)
    if (value === undefined) return undefined
    constants.set(key, value)
  }
  return Object.fromEntries(constants)
}
