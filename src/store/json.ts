export type Json = null | boolean | number | string | Json[] | JsonObject

export interface JsonObject {
  [member: string]: Json
}

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function nestsDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false
  return levels === 0 || Object.values(value).some((child) => nestsDeeperThan(child, levels - 1))
}

/** Nothing for text that is not JSON, or is JSON of another kind. */
export function parseJsonObject(text: string): JsonObject | undefined {
  try {
    const value: unknown = JSON.parse(text)
    return isJsonObject(value) ? value : undefined
  } catch {
    return undefined
  }
}

/** Neither database keeps a NUL or half a surrogate pair, and no object can safely have that key. */
export function storageProblem(value: Json): string | undefined {
  if (typeof value === 'string' && /[\0\p{Cs}]/u.test(value)) {
    return 'Text must be valid Unicode, without a NUL character.'
  }
  if (typeof value !== 'object' || value === null) return undefined
  for (const [key, member] of Object.entries(value)) {
    if (key === '__proto__') return 'No member may be named __proto__.'
    const problem = storageProblem(key) ?? storageProblem(member)
    if (problem) return problem
  }
  return undefined
}
