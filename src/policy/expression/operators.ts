import { isJsonObject, type Json } from '../../store/json.ts'
import type { Budget } from './budget.ts'
import { Fault } from './errors.ts'
import type { BinaryOperator } from './syntax/tree.ts'
import { areEqual, describeType, finite, joinText, ownValue } from './values.ts'

type Operation = (left: Json, right: Json, budget: Budget) => Json

export const BINARY_OPERATIONS: Record<BinaryOperator, Operation> = {
  '+': add,
  '-': subtract,
  '==': (left, right, budget) => areEqual(left, right, budget),
  '!=': (left, right, budget) => !areEqual(left, right, budget),
  '<': (left, right, budget) => compare(left, right, budget) < 0,
  '<=': (left, right, budget) => compare(left, right, budget) <= 0,
  '>': (left, right, budget) => compare(left, right, budget) > 0,
  '>=': (left, right, budget) => compare(left, right, budget) >= 0,
}

function add(left: Json, right: Json, budget: Budget): Json {
  if (typeof left === 'number' && typeof right === 'number') return finite(left + right)
  if (typeof left === 'string' || typeof right === 'string') {
    return joinText([left, right], '', budget)
  }
  // Two missing attributes make a missing value, so that the claim is left out.
  if (left === null && right === null) return null
  throw new Fault(`Cannot add ${describeType(left)} and ${describeType(right)}.`)
}

function subtract(left: Json, right: Json): number {
  if (typeof left === 'number' && typeof right === 'number') return finite(left - right)
  throw new Fault(`Cannot subtract ${describeType(right)} from ${describeType(left)}.`)
}

export function negate(value: Json): number {
  if (typeof value === 'number') return finite(-value)
  throw new Fault(`Cannot negate ${describeType(value)}.`)
}

function compare(left: Json, right: Json, budget: Budget): number {
  if (left === null && right === null) return 0
  // As in SpEL, null comes before every other value.
  if (left === null) return -1
  if (right === null) return 1
  if (typeof left === 'number' && typeof right === 'number') return left - right
  if (typeof left === 'string' && typeof right === 'string') {
    budget.read(left)
    if (left === right) return 0
    return left < right ? -1 : 1
  }
  throw new Fault(`Cannot compare ${describeType(left)} with ${describeType(right)}.`)
}

/** A missing attribute counts as false. Nothing else converts: "false" must not pass for true. */
export function isTrue(value: Json): boolean {
  if (value === null || typeof value === 'boolean') return value === true
  throw new Fault(`A condition must be true or false, not ${describeType(value)}.`)
}

/** Whether `?:` passes over the value. */
export function isAbsent(value: Json): boolean {
  return value === null || value === '' || (Array.isArray(value) && value.length === 0)
}

/** `target.key` and `target[key]`. Whatever is not there is null. */
export function lookUp(target: Json, key: Json, budget: Budget): Json {
  if (target === null || key === null) return null
  if (typeof key === 'string') {
    budget.read(key)
    if (isJsonObject(target)) return ownValue(target, key)
    throw new Fault(`Cannot read an attribute of ${describeType(target)}.`)
  }
  if (typeof key === 'number' && Array.isArray(target)) {
    if (Number.isInteger(key)) return target[key] ?? null
    throw new Fault('A list index must be a whole number.')
  }
  throw new Fault(`Cannot index ${describeType(target)} with ${describeType(key)}.`)
}
