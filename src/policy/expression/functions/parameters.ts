import type { Json } from '../../../store/json.ts'
import { Budget } from '../budget.ts'
import { at, Fault } from '../errors.ts'
import { compileSizedPattern, type SizedPattern } from '../pattern.ts'
import type { Evaluator, Scope } from '../scope.ts'
import { describeType, isScalar, type Scalar } from '../values.ts'
import type { Parameter } from './definition.ts'

// Compiling is far slower than matching, and only a literal pattern is compiled in advance.
const STEPS_PER_PATTERN_CHARACTER = 4000

/** A parameter that converts its argument: once if it is a literal, else on every call. */
export function converted<T>(
  convert: (value: Json, label: string, budget: Budget) => T,
): Parameter<T> {
  return ({ label, position, constant, build }) => {
    if (constant !== undefined) {
      const value = at(position, () => convert(constant, label, new Budget()))
      return ({ budget }) => {
        budget.spend(1)
        return value
      }
    }
    const evaluate = build()
    return (scope) => at(position, () => convert(evaluate(scope), label, scope.budget))
  }
}

export function wrongType(label: string, wanted: string, value: Json): Fault {
  return new Fault(`${label} must be ${wanted}, not ${describeType(value)}.`)
}

export const anything = converted((value) => value)

export const scalar = converted<Scalar>((value, label) => {
  if (isScalar(value)) return value
  throw wrongType(label, 'a string, a number or a boolean', value)
})

export const text = converted((value, label) => {
  if (typeof value === 'string') return value
  throw wrongType(label, 'a string', value)
})

export const textOrNull = converted((value, label) => {
  if (value === null || typeof value === 'string') return value
  throw wrongType(label, 'a string', value)
})

/** Null counts as the empty list. */
export const list = converted((value, label) => {
  if (value === null || Array.isArray(value)) return value ?? []
  throw wrongType(label, 'a list', value)
})

export function wholeNumberFrom(least: number): Parameter<number> {
  return converted((value, label) => {
    if (typeof value !== 'number') throw wrongType(label, 'a number', value)
    if (Number.isInteger(value) && value >= least) return value
    throw new Fault(`${label} must be a whole number, ${least} or more.`)
  })
}

/** A missing pattern is null, and matches nothing. */
export const pattern: Parameter<SizedPattern | null> = (argument) => {
  const { position, constant } = argument
  if (typeof constant === 'string') {
    const compiled = at(position, () => compileSizedPattern(constant))
    return () => compiled
  }
  const readSource = textOrNull(argument)
  return (scope) => {
    const source = readSource(scope)
    return source === null ? null : at(position, () => computedPattern(source, scope))
  }
}

function computedPattern(source: string, { patterns, budget }: Scope): SizedPattern {
  budget.read(source)
  const known = patterns.get(source)
  if (known) return known
  budget.spend(source.length * STEPS_PER_PATTERN_CHARACTER)
  const compiled = compileSizedPattern(source)
  patterns.set(source, compiled)
  return compiled
}

/** An expression in quotes, which the function runs itself. */
export const quotedExpression: Parameter<Evaluator> = (argument) => {
  const evaluate = argument.buildQuoted()
  return () => evaluate
}
