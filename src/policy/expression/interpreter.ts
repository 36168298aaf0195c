import type { Json } from '../../store/json.ts'
import { at, ExpressionError, Fault } from './errors.ts'
import { findFunction } from './functions/catalog.ts'
import type { Argument } from './functions/definition.ts'
import { MATCHES } from './functions/strings.ts'
import { resolveName, type Surroundings } from './names.ts'
import { BINARY_OPERATIONS, isAbsent, isTrue, lookUp, negate } from './operators.ts'
import type { Evaluator } from './scope.ts'
import { parse } from './syntax/parser.ts'
import { constantValue, type Node, type NodeOf } from './syntax/tree.ts'
import { describeType } from './values.ts'

/**
 * Checks a tree and turns it into nested closures. Each one costs a step when it runs, and gives
 * its position to a failure that has none yet.
 */
export function buildEvaluator(node: Node, surroundings: Surroundings): Evaluator {
  const evaluate = at(node.position, () => buildOperation(node, surroundings))
  return (scope) =>
    at(node.position, () => {
      scope.budget.spend(1)
      return evaluate(scope)
    })
}

function buildOperation(node: Node, surroundings: Surroundings): Evaluator {
  const build = (child: Node) => buildEvaluator(child, surroundings)
  switch (node.kind) {
    case 'literal':
      return () => node.value
    case 'string':
      return () => node.content.text
    case 'list':
      return buildList(node.items.map(build))
    case 'map':
      return buildMap(node.entries.map(([key, value]) => [key, build(value)]))
    case 'name':
      return resolveName(node, surroundings)
    case 'member': {
      const target = build(node.target)
      return (scope) => lookUp(target(scope), node.name, scope.budget)
    }
    case 'index': {
      const [target, key] = [build(node.target), build(node.key)]
      return (scope) => lookUp(target(scope), key(scope), scope.budget)
    }
    case 'projection':
      return buildProjection(node, surroundings)
    case 'call':
      return buildCall(node, surroundings)
    case 'not': {
      const operand = build(node.operand)
      return (scope) => !isTrue(operand(scope))
    }
    case 'negation': {
      const operand = build(node.operand)
      return (scope) => negate(operand(scope))
    }
    case 'binary': {
      const [left, right] = [build(node.left), build(node.right)]
      const operate = BINARY_OPERATIONS[node.operator]
      return (scope) => operate(left(scope), right(scope), scope.budget)
    }
    case 'and': {
      const [left, right] = [build(node.left), build(node.right)]
      return (scope) => isTrue(left(scope)) && isTrue(right(scope))
    }
    case 'or': {
      const [left, right] = [build(node.left), build(node.right)]
      return (scope) => isTrue(left(scope)) || isTrue(right(scope))
    }
    case 'elvis':
      return buildElvis(build(node.left), build(node.right))
    case 'matches':
      return MATCHES.bind([
        toArgument(node.left, 'The left side of "matches"', surroundings),
        toArgument(node.right, 'The right side of "matches"', surroundings),
      ])
    case 'conditional':
      return buildConditional(build(node.condition), build(node.whenTrue), build(node.whenFalse))
  }
}

function buildList(items: Evaluator[]): Evaluator {
  return (scope) => {
    scope.budget.allocate(items.length)
    return items.map((item) => item(scope))
  }
}

function buildMap(entries: [string, Evaluator][]): Evaluator {
  return (scope) => {
    scope.budget.allocate(entries.length)
    return Object.fromEntries(entries.map(([key, value]): [string, Json] => [key, value(scope)]))
  }
}

function buildElvis(preferred: Evaluator, fallback: Evaluator): Evaluator {
  return (scope) => {
    const value = preferred(scope)
    return isAbsent(value) ? fallback(scope) : value
  }
}

function buildConditional(
  condition: Evaluator,
  whenTrue: Evaluator,
  whenFalse: Evaluator,
): Evaluator {
  return (scope) => (isTrue(condition(scope)) ? whenTrue(scope) : whenFalse(scope))
}

function buildProjection(node: NodeOf<'projection'>, surroundings: Surroundings): Evaluator {
  const target = buildEvaluator(node.target, surroundings)
  const overGroups = node.target.kind === 'call' && node.target.name === 'user.getGroups'
  const projecting = overGroups ? 'groups' : 'anything'
  const body = buildEvaluator(node.body, { ...surroundings, projecting })
  return (scope) => {
    const items = target(scope)
    if (items === null) return null
    if (!Array.isArray(items)) {
      throw new Fault(`A projection needs a list, not ${describeType(items)}.`)
    }
    scope.budget.allocate(items.length)
    return items.map((item) => body({ ...scope, item }))
  }
}

function buildCall({ name, args }: NodeOf<'call'>, surroundings: Surroundings): Evaluator {
  const definition = findFunction(name, args.length)
  return definition.bind(
    args.map((node, index) => toArgument(node, `Argument ${index + 1} of ${name}`, surroundings)),
  )
}

function toArgument(node: Node, label: string, surroundings: Surroundings): Argument {
  return {
    label,
    position: node.position,
    constant: constantValue(node),
    build: () => buildEvaluator(node, surroundings),
    buildQuoted() {
      // Only text that was there when the expression was saved may run, never a profile's.
      if (node.kind !== 'string') {
        throw new ExpressionError(`${label} must be an expression in quotes.`, node.position)
      }
      return buildEvaluator(parse(node.content), { quoted: true })
    },
  }
}
