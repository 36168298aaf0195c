import { isJsonObject, type Json, type JsonObject } from '../../store/json.ts'
import type { Budget } from './budget.ts'
import { Fault } from './errors.ts'

const MAX_VALUE_DEPTH = 100

export type Scalar = string | number | boolean | null

export function isScalar(value: Json): value is Scalar {
  return value === null || typeof value !== 'object'
}

/** A value's type, worded for an error message. */
export function describeType(value: Json): string {
  if (value === null) return 'null'
  if (Array.isArray(value)) return 'a list'
  return isJsonObject(value) ? 'a map' : `a ${typeof value}`
}

/** The one way to read a map: own data only, so nothing on a prototype can be reached. */
export function ownValue(map: JsonObject, key: string): Json {
  return Object.hasOwn(map, key) ? (map[key] ?? null) : null
}

export function finite(value: number): number {
  if (!Number.isFinite(value)) throw new Fault('The number is out of range.')
  // JSON has no negative zero.
  return value === 0 ? 0 : value
}

/** Joins scalars as text, with null as the empty string. */
export function joinText(values: readonly Json[], separator: string, budget: Budget): string {
  budget.spend(values.length)
  budget.allocate(separator.length * Math.max(values.length - 1, 0))
  const parts = values.map((value) => {
    if (!isScalar(value)) throw new Fault(`Cannot use ${describeType(value)} as text.`)
    const part = String(value ?? '')
    budget.allocate(part.length)
    return part
  })
  return parts.join(separator)
}

/** The depth one level further into a value. Keeps deep data from overflowing the stack. */
export function deeper(depth: number): number {
  if (depth >= MAX_VALUE_DEPTH) {
    throw new Fault(`A value is nested more than ${MAX_VALUE_DEPTH} levels deep.`)
  }
  return depth + 1
}

/** Compares by content, without converting between types. */
export function areEqual(left: Json, right: Json, budget: Budget, depth = 0): boolean {
  if (typeof left === 'string') budget.read(left)
  else budget.spend(1)

  if (Array.isArray(left) && Array.isArray(right)) {
    if (left.length !== right.length) return false
    return left.every((item, index) => areEqual(item, right[index] ?? null, budget, deeper(depth)))
  }
  if (isJsonObject(left) && isJsonObject(right)) {
    return areMapsEqual(left, right, budget, deeper(depth))
  }
  return left === right
}

function areMapsEqual(left: JsonObject, right: JsonObject, budget: Budget, depth: number): boolean {
  const leftKeys = Object.keys(left)
  const rightKeys = Object.keys(right)
  budget.spend(leftKeys.length + rightKeys.length)
  if (leftKeys.length !== rightKeys.length) return false
  return leftKeys.every((key) => {
    if (!Object.hasOwn(right, key)) return false
    return areEqual(ownValue(left, key), ownValue(right, key), budget, depth)
  })
}

/**
 * A copy that shares nothing with the context. A part that is used twice is paid for twice, so a
 * value that is small in memory and huge as JSON stops here.
 */
export function copyValue(value: Json, budget: Budget, depth = 0): Json {
  budget.spend(1)
  budget.allocate(typeof value === 'string' ? value.length : 1)
  if (typeof value === 'number') return finite(value)
  if (isScalar(value)) return value
  if (Array.isArray(value)) return value.map((item) => copyValue(item, budget, deeper(depth)))

  const entries = Object.keys(value).map((key): [string, Json] => {
    budget.allocate(key.length)
    return [key, copyValue(ownValue(value, key), budget, deeper(depth))]
  })
  // Unlike assignment, fromEntries makes "__proto__" an ordinary key.
  return Object.fromEntries(entries)
}
