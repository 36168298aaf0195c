import { BASE_ATTRIBUTES } from '../../provisioning/definitions/profile.ts'
import type { Row } from '../../provisioning/user-import/checking.ts'
import { type Json, type JsonObject, nestsDeeperThan, storageProblem } from '../../store/json.ts'
import type { Column } from './columns.ts'

export interface Field {
  heading: string
  column: Column
  value: Json
}

const DEEPEST_VALUE = 30
const TEXT_ATTRIBUTES = new Set(BASE_ATTRIBUTES)
const BCRYPT = /^\$2[aby]\$(\d\d)\$(.{22})(.{31})$/

/** Puts a user together from the fields of either kind of file. */
export function toRow(place: string, fields: Field[], problems: Row['problems'] = []): Row {
  const parts: Record<'user' | 'profile' | 'hash', JsonObject> = { user: {}, profile: {}, hash: {} }
  for (const { heading, column, value } of fields) {
    const report = (message: string) => problems.push({ field: heading, message })
    if (column.part === 'ignored') continue
    const problem = valueProblem(heading, value)
    if (column.part === 'refused') report(column.reason)
    else if (problem) report(problem)
    else if (Object.hasOwn(parts[column.part], column.name)) report('Is given twice.')
    else parts[column.part][column.name] = value === '' ? null : value
  }
  const user = memberValues(parts.user)
  const hash = hashOf(memberValues(parts.hash))
  if (hash) user.passwordHash = hash
  return { place, user: { ...user, profile: profileOf(parts.profile) }, problems }
}

export function unreadRow(place: string, message: string): Row {
  return { place, problems: [{ field: '', message }] }
}

function valueProblem(heading: string, value: Json): string | undefined {
  if (nestsDeeperThan(value, DEEPEST_VALUE)) return 'Is nested too deeply.'
  return storageProblem(heading) ?? storageProblem(value)
}

function profileOf(given: JsonObject): JsonObject {
  const profile = { ...given }
  if (profile.login === undefined && profile.email) profile.login = profile.email
  for (const [name, value] of Object.entries(profile)) {
    if (TEXT_ATTRIBUTES.has(name)) profile[name] = asText(value)
  }
  return profile
}

function memberValues(given: JsonObject): JsonObject {
  const entries = Object.entries(given).filter(([, value]) => value !== null)
  return Object.fromEntries(entries.map(([name, value]) => [name, memberValue(name, value)]))
}

/** A cell is always text. What cannot be converted is left for the checks to name. */
function memberValue(name: string, value: Json): Json {
  if (name === 'id') return asText(value)
  if (typeof value !== 'string') return value
  switch (name) {
    case 'groups':
    case 'groupIds':
      return value.split(/[;\n]/).flatMap((item) => item.trim() || [])
    case 'emailVerified':
      if (/^(true|yes|y|1)$/i.test(value)) return true
      return /^(false|no|n|0)$/i.test(value) ? false : value
    case 'workFactor':
    case 'iterationCount':
    case 'keySize':
      return /^\d+$/.test(value) ? Number(value) : value
    case 'algorithm':
      return value.toUpperCase().replace(/^SHA(?=\d)/, 'SHA-')
    case 'saltOrder':
    case 'digestAlgorithm':
      return value.toUpperCase()
    case 'passwordHook':
      return value.toLowerCase()
    default:
      return value
  }
}

/** A larger number has lost digits by now. */
function asText(value: Json): Json {
  return Number.isSafeInteger(value) ? String(value) : value
}

/** Okta's `hash` object. Most systems store bcrypt as one string, which is taken apart here. */
function hashOf(given: JsonObject): JsonObject | undefined {
  if (Object.keys(given).length === 0) return undefined
  const [, cost, salt, value] = BCRYPT.exec(String(given.value)) ?? []
  if (!salt || !value) return given
  return { algorithm: 'BCRYPT', ...given, workFactor: Number(cost), salt, value }
}
