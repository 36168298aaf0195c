import type { Comparison, Filter } from './scim-filter.ts'

/** `object` is what the API shows, so times compare as ISO text. */
export function matchesFilter(
  filter: Filter,
  object: unknown,
  { ignoreCase = false } = {},
): boolean {
  const matches = (inner: Filter) => matchesFilter(inner, object, { ignoreCase })
  if (filter.kind === 'not') return !matches(filter.operand)
  if (filter.kind !== 'comparison') {
    return filter.kind === 'and' ? filter.operands.every(matches) : filter.operands.some(matches)
  }
  if (filter.operator === 'ne') return !matches({ ...filter, operator: 'eq' })

  const values = valuesAt(object, filter.attribute.split('.'))
  if (filter.operator === 'pr') return values.length > 0
  if (filter.value === null) return filter.operator === 'eq' && values.length === 0
  const fold = (value: unknown) => (ignoreCase ? String(value).toLowerCase() : String(value))
  const isNumeric = typeof filter.value === 'number'
  return values.some((value) =>
    isNumeric
      ? compare(filter.operator, Number(value), Number(filter.value))
      : typeof value !== 'object' && compare(filter.operator, fold(value), fold(filter.value)),
  )
}

/** A list matches by any of its members. */
function valuesAt(value: unknown, path: string[]): unknown[] {
  if (Array.isArray(value)) return value.flatMap((member) => valuesAt(member, path))
  if (value === null || value === undefined) return []
  const [step, ...rest] = path
  if (step === undefined) return [value]
  const isOwn = typeof value === 'object' && Object.hasOwn(value, step)
  return isOwn ? valuesAt(Reflect.get(value, step), rest) : []
}

function compare<T extends string | number>(operator: Comparison['operator'], value: T, wanted: T) {
  switch (operator) {
    case 'gt':
      return value > wanted
    case 'ge':
      return value >= wanted
    case 'lt':
      return value < wanted
    case 'le':
      return value <= wanted
    case 'sw':
      return String(value).startsWith(String(wanted))
    case 'ew':
      return String(value).endsWith(String(wanted))
    case 'co':
      return String(value).includes(String(wanted))
    default:
      return value === wanted
  }
}
