import { isJsonObject, type Json, type JsonObject } from '../../../store/json.ts'
import type { Budget } from '../budget.ts'
import type { ExpressionGroup } from '../context.ts'
import { Fault } from '../errors.ts'
import { ownValue } from '../values.ts'
import { converted, wrongType } from './parameters.ts'

export type GroupTest = (group: ExpressionGroup, budget: Budget) => boolean

const FIELDS = new Map<string, keyof ExpressionGroup>([
  ['group.id', 'id'],
  ['group.type', 'type'],
  ['group.profile.name', 'name'],
])

/** A map such as `{"group.profile.name": {"IT", "HR"}}`: every key must hold, for any one value. */
export const groupCriteria = converted((criteria, label, budget): GroupTest => {
  if (!isJsonObject(criteria)) throw wrongType(label, 'a map', criteria)
  const keys = Object.keys(criteria).filter((key) => key !== 'operator')
  const tests = keys.map((key) => {
    const field = FIELDS.get(key)
    if (!field) throw wrongKeys(label)
    const values = wantedValues(ownValue(criteria, key), label, budget)
    const byPrefix = field === 'name' && !isExact(criteria, label)
    return byPrefix ? nameStartsWithAny(values) : fieldIsAny(field, values)
  })
  // No key at all would match every group, which is not what its author can have meant.
  if (tests.length === 0) throw wrongKeys(label)
  if (Object.hasOwn(criteria, 'operator') && !keys.includes('group.profile.name')) {
    throw new Fault(`${label} may have an operator only with "group.profile.name".`)
  }
  return allOf(tests)
})

export function allOf(tests: GroupTest[]): GroupTest {
  return (group, budget) => tests.every((test) => test(group, budget))
}

export function fieldIsAny(field: keyof ExpressionGroup, values: (string | null)[]): GroupTest {
  const wanted = new Set(values)
  return (group, budget) => {
    budget.read(group[field])
    return wanted.has(group[field])
  }
}

function nameStartsWithAny(values: string[]): GroupTest {
  // Okta's reference also spells the prefix "IT" as "IT.*". No other pattern syntax applies.
  const prefixes = values.map((value) => (value.endsWith('.*') ? value.slice(0, -2) : value))
  return ({ name }, budget) =>
    prefixes.some((prefix) => {
      budget.read(prefix)
      return name.startsWith(prefix)
    })
}

/** One string or a list of them. A missing value is left out, so it matches no group. */
export function wantedValues(given: Json, label: string, budget: Budget): string[] {
  const values = Array.isArray(given) ? given : [given]
  budget.spend(values.length)
  return values.flatMap((value) => {
    if (value === null) return []
    if (typeof value !== 'string') throw wrongType(label, 'made of strings', value)
    budget.read(value)
    return value
  })
}

function isExact(criteria: JsonObject, label: string): boolean {
  if (!Object.hasOwn(criteria, 'operator')) return false
  const operator = ownValue(criteria, 'operator')
  if (operator === 'EXACT' || operator === 'STARTS_WITH') return operator === 'EXACT'
  throw new Fault(`${label} must have the operator "EXACT" or "STARTS_WITH".`)
}

function wrongKeys(label: string): Fault {
  return new Fault(`${label} must select by "group.id", "group.type" or "group.profile.name".`)
}
