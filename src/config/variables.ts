import { isJsonObject } from '../store/json.ts'
import { firstHints } from '../text/spelling.ts'
import type { KeyPath, Problem } from './problems.ts'

export type Environment = Record<string, string | undefined>

const MAX_SUBSTITUTED = 16 * 1024 * 1024
const REFERENCE = /\$\$\{|\$\{(?:([A-Za-z_]\w*)(?::-((?:(?!\$\{)[^}]){0,4096}))?\})?/g

/** Replaces `${NAME}` and `${NAME:-fallback}` in every string. What is put in stays text. */
export function substituteVariables(root: unknown, environment: Environment) {
  const problems: Problem[] = []
  const names = Object.keys(environment)
  const didYouMean = firstHints()
  let room = MAX_SUBSTITUTED

  const withinRoom = (text: string, path: KeyPath) => {
    if (room < 0) return ''
    room -= text.length
    if (room < 0) problems.push({ path, message: 'The variables expand to more than 16 MiB.' })
    return text
  }

  const inText = (text: string, path: KeyPath) =>
    text.replaceAll(REFERENCE, (whole, name?: string, fallback?: string) => {
      if (whole === '$${') return '${'
      if (name === undefined) {
        problems.push({
          path,
          message: 'Write ${NAME} or ${NAME:-fallback}, or $${ for a plain ${.',
        })
        return ''
      }
      const value = Object.hasOwn(environment, name) ? environment[name] : undefined
      // As in a shell, the fallback also stands in for a variable that is empty.
      const found = value || (fallback ?? value)
      if (found === undefined) {
        const hint = didYouMean(name, names)
        problems.push({ path, message: `The environment variable ${name} is not set.${hint}` })
      }
      return withinRoom(found ?? '', path)
    })

  const visit = (value: unknown, path: KeyPath): unknown => {
    if (Array.isArray(value)) return value.map((item, index) => visit(item, [...path, index]))
    if (typeof value === 'string') {
      if (value.includes('\0')) problems.push({ path, message: 'Must not hold a NUL character.' })
      return inText(value, path)
    }
    if (!isJsonObject(value)) return value
    const entries = Object.entries(value).map(([key, item]) => [key, visit(item, [...path, key])])
    return Object.fromEntries(entries)
  }

  return { value: visit(root, []), problems }
}
