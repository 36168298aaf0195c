import { Refusal } from './refusal.ts'

/** The names in braces of a template such as `/users/{userId}`. */
export type ParamsOf<Path> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Record<Name, string> & ParamsOf<Rest>
  : unknown

/** The entries whose template fits. A word, as in `/users/me`, comes before a parameter. */
export function matchPath<Entry extends { path: string }>(entries: Entry[], path: string) {
  const segments = path.replace(/\/$/, '').split('/').map(decodeSegment)
  const fitting = entries.flatMap((entry) => {
    const params = paramsOf(entry.path.split('/'), segments)
    return params ? [{ entry, params }] : []
  })
  return fitting.sort((left, right) => countOf(left.params) - countOf(right.params))
}

function countOf(params: Record<string, string>): number {
  return Object.keys(params).length
}

function paramsOf(parts: string[], segments: string[]): Record<string, string> | undefined {
  if (parts.length !== segments.length) return undefined
  const params: Record<string, string> = {}
  for (const [index, part] of parts.entries()) {
    const segment = segments[index]
    if (part.startsWith('{') && segment) params[part.slice(1, -1)] = segment
    else if (part !== segment) return undefined
  }
  return params
}

function decodeSegment(segment: string): string {
  try {
    const text = decodeURIComponent(segment)
    if (!text.includes('\0')) return text
  } catch {
    // Refused below, like a NUL.
  }
  throw new Refusal('invalid_request', 'The path holds a NUL, or is not valid percent-encoding.')
}
