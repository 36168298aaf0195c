import { isJsonObject } from '../../store/json.ts'
import { didYouMean } from '../../text/spelling.ts'
import { GROUP_ATTRIBUTES, ROOTS } from './context.ts'
import { ExpressionError } from './errors.ts'
import { lookUp } from './operators.ts'
import { type Evaluator, readRoot } from './scope.ts'
import type { NodeOf } from './syntax/tree.ts'
import { ownValue } from './values.ts'

/** What a bare name can mean, besides a root, at one place in an expression. */
export interface Surroundings {
  /** What the enclosing projection runs over. The attributes of groups are known in advance. */
  projecting?: 'groups' | 'anything'
  /** Whether this is inside a quoted expression, which sees `group`. */
  quoted?: boolean
  /** Whether this is a provider's mapping, whose one root is `idpuser`. */
  mapping?: boolean
}

export const TOP_LEVEL: Surroundings = {}

export function resolveName(node: NodeOf<'name'>, surroundings: Surroundings): Evaluator {
  const { name, position } = node
  const outer = resolveOuterName(name, surroundings)
  const itemNames = surroundings.projecting === 'groups' ? GROUP_ATTRIBUTES : []

  if (surroundings.projecting === 'anything' || itemNames.includes(name)) {
    return itemAttributeOr(name, outer)
  }
  if (outer) return outer

  const roots = surroundings.mapping ? ['idpuser'] : ROOTS.keys()
  const known = [...itemNames, ...roots, ...(surroundings.quoted ? ['group'] : [])]
  throw new ExpressionError(`Unknown name "${name}".${didYouMean(name, known)}`, position)
}

function resolveOuterName(name: string, { quoted, mapping }: Surroundings): Evaluator | undefined {
  if (quoted && name === 'group') return (scope) => scope.group
  if (mapping) return name === 'idpuser' ? ({ context }) => context.idpuser ?? null : undefined
  return ROOTS.has(name) ? (scope) => readRoot(scope, name) : undefined
}

function itemAttributeOr(name: string, outer: Evaluator | undefined): Evaluator {
  if (!outer) return ({ item, budget }) => lookUp(item, name, budget)
  return (scope) => {
    const { item } = scope
    return isJsonObject(item) && Object.hasOwn(item, name) ? ownValue(item, name) : outer(scope)
  }
}
