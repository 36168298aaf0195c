import { type RawBuilder, type SqlBool, sql } from 'kysely'
import type { Comparison, Filter, Operator } from '../text/scim-filter.ts'
import { searchKey } from './names.ts'
import type { UserStatus } from './users.ts'

// The conditions of a search for users, as SQL that can use the indexes.

type Condition = RawBuilder<SqlBool>

const ANYBODY: Condition = sql`1 = 1`
const LAST_CHARACTER = '\u{10FFFF}'

const KEYS = new Map([
  ['profile.login', 'login_key'],
  ['profile.email', 'email_key'],
  ['profile.firstName', 'first_name_key'],
  ['profile.lastName', 'last_name_key'],
])

export const TIME_COLUMNS = new Map([
  ['created', 'created_at'],
  ['lastUpdated', 'updated_at'],
  ['activated', 'activated_at'],
  ['statusChanged', 'status_changed_at'],
  ['lastLogin', 'last_login_at'],
  ['passwordChanged', 'password_changed_at'],
])

const SIGNS: Partial<Record<Operator, string>> = { eq: '=', gt: '>', ge: '>=', lt: '<', le: '<=' }

// The literals in these two let the partial indexes serve.

export const IS_ADMINISTRATOR: Condition = sql`is_admin = 1`

export function hasStatus(status: UserStatus): Condition {
  return status === 'ACTIVE'
    ? sql`status = 'ACTIVE'`
    : sql`status <> 'ACTIVE' and status = ${status}`
}

export function hasPrefix(prefix: string): Condition {
  const key = searchKey(prefix)
  const ways = [...KEYS.values()].map((column) => startsWith(column, key))
  // Either name may have a space of its own.
  for (const { index } of [...key.matchAll(/ /g)].slice(0, 3)) {
    const lastName = startsWith('last_name_key', key.slice(index).trim())
    ways.push(joined('and', [sql`first_name_key = ${key.slice(0, index)}`, lastName]))
  }
  return joined('or', ways)
}

/** Holds for every user who matches, and for others where no column has the answer. */
export function mayMatch(filter: Filter): Condition {
  if (filter.kind === 'not') return ANYBODY
  if (filter.kind === 'comparison') return byColumn(filter) ?? ANYBODY
  return joined(filter.kind, filter.operands.map(mayMatch))
}

function byColumn({ attribute, operator, value }: Comparison): Condition | undefined {
  if (typeof value !== 'string') return undefined
  const [key, time, sign] = [KEYS.get(attribute), TIME_COLUMNS.get(attribute), SIGNS[operator]]
  if (key) return byKey(key, operator, searchKey(value))
  if (time && sign && Number.isFinite(Date.parse(value))) {
    return sql`${sql.ref(time)} ${sql.raw(sign)} ${Date.parse(value)}`
  }
  if (operator !== 'eq') return undefined
  if (attribute === 'status') return sql`status = ${value.toUpperCase()}`
  return attribute === 'id' ? sql`id = ${value}` : undefined
}

function byKey(column: string, operator: Operator, key: string): Condition | undefined {
  if (operator === 'eq') return sql`${sql.ref(column)} = ${key}`
  if (operator === 'sw') return startsWith(column, key)
  if (operator !== 'co' && operator !== 'ew') return undefined
  return sql`${sql.ref(column)} like ${`%${key.replaceAll(/[!%_]/g, '!$&')}%`} escape '!'`
}

function startsWith(column: string, key: string): Condition {
  return sql`${sql.ref(column)} between ${key} and ${key + LAST_CHARACTER}`
}

function joined(word: 'and' | 'or', conditions: Condition[]): Condition {
  return sql`(${sql.join(conditions, sql.raw(` ${word} `))})`
}
