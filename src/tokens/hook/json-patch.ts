import { isJsonObject, type Json, type JsonObject } from '../../store/json.ts'
import { HookFailure } from './hook-failure.ts'

export type Edit = { op: 'add' | 'replace'; value: Json } | { op: 'remove' }

/** RFC 6901 §4 */
export function parsePointer(pointer: string): string[] {
  if (!pointer.startsWith('/')) throw new HookFailure('the path does not start with a slash')
  const steps = pointer.slice(1).split('/')
  return steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'))
}

/** RFC 6902 §4.1 to §4.3, in place, and on own members only. */
export function applyEdit(root: JsonObject, steps: string[], edit: Edit): void {
  const last = steps.at(-1)
  if (!last || steps.includes('__proto__')) throw new HookFailure('the path is not allowed')

  let parent: Json | undefined = root
  for (const step of steps.slice(0, -1)) parent = childOf(parent, step)

  if (edit.op !== 'add' && childOf(parent, last) === undefined) throw missingTarget()
  if (Array.isArray(parent)) editArray(parent, last, edit)
  else if (!isJsonObject(parent)) throw missingTarget()
  else if (edit.op === 'remove') delete parent[last]
  else parent[last] = edit.value
}

function editArray(items: Json[], step: string, edit: Edit): void {
  const index = step === '-' ? items.length : indexOf(step)
  if (index === undefined || index > items.length) throw missingTarget()
  if (edit.op === 'remove') items.splice(index, 1)
  else items.splice(index, edit.op === 'replace' ? 1 : 0, edit.value)
}

function childOf(parent: Json | undefined, step: string): Json | undefined {
  if (Array.isArray(parent)) return parent[indexOf(step) ?? -1]
  return isJsonObject(parent) && Object.hasOwn(parent, step) ? parent[step] : undefined
}

function indexOf(step: string): number | undefined {
  return /^(0|[1-9]\d*)$/.test(step) ? Number(step) : undefined
}

function missingTarget(): HookFailure {
  return new HookFailure('the path points at nothing')
}
