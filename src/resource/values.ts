export type JsonObject = Readonly<Record<string, unknown>>

export function isNumber(value: unknown): value is number {
  return Number.isFinite(value)
}

/** For claims such as `aud` and `groups`, which hold one value or several. */
export function asList(value: unknown): readonly unknown[] {
  if (value === undefined) return []
  return Array.isArray(value) ? value : [value]
}

export function deepFreeze<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value
  for (const member of Object.values(value)) deepFreeze(member)
  return Object.freeze(value)
}
