import { type Expression, expressionBuilder, type SqlBool, sql } from 'kysely'
import { like, literally } from '../store/like.ts'
import type { Comparison, Filter } from '../text/scim-filter.ts'
import { eventTypesSaying } from './event-types.ts'

// Conditions in SQL that every wanted event meets. Others may too, so the last word is the caller's.

type Condition = Expression<SqlBool>

const COLUMNS = new Map([
  ['uuid', 'uuid'],
  ['eventType', 'event_type'],
  ['outcome.result', 'outcome'],
  ['client.id', 'client_id'],
  ['transaction.id', 'request_id'],
  ['debugContext.debugData.requestId', 'request_id'],
])

/** Attributes whose text stands as it is in a row's body. */
const IN_BODY =
  /^((actor|target|debugContext\.debugData|request\.ipChain)\..+|outcome\.reason|client\.(ipAddress|userAgent\.rawUserAgent)|authenticationContext\.externalSessionId)$/

const USER_ID = /^00u[0-9A-Za-z]{17}$/

const { and, or } = expressionBuilder()

/** The one condition of a filter that an index serves best, if it has any. */
export function indexedCondition(filter: Filter): Condition | undefined {
  const required = requiredOf(filter)
  const equalTo = (name: string) =>
    required.find(({ attribute, operator }) => attribute === name && operator === 'eq')?.value
  const actor = equalTo('actor.id')
  if (typeof actor === 'string' && USER_ID.test(actor)) return sql`user_id = ${actor}`
  const client = equalTo('client.id')
  if (typeof client === 'string') return sql`client_id = ${client}`
  if (equalTo('outcome.result') === 'FAILURE') return sql`outcome = 'FAILURE'`
  const type = equalTo('eventType')
  return typeof type === 'string' ? sql`event_type = ${type}` : undefined
}

export function conditionOfFilter(filter: Filter): Condition | undefined {
  if (filter.kind === 'not') return undefined
  if (filter.kind === 'comparison') return conditionOfComparison(filter)
  const known = filter.operands.flatMap((operand) => conditionOfFilter(operand) ?? [])
  if (filter.kind === 'and') return known.length > 0 ? and(known) : undefined
  return known.length === filter.operands.length ? or(known) : undefined
}

/** `keyword` is in lower case. The databases agree only on the case of ASCII letters. */
export function conditionOfKeyword(keyword: string): Condition | undefined {
  if (/[^\x21-\x7e]/.test(keyword)) return undefined
  const text = sql<string>`lower(body || uuid || event_type || outcome || request_id)`
  const inText = like(text, `%${inJson(keyword)}%`)
  const types = eventTypesSaying(keyword)
  return types.length > 0 ? or([sql<SqlBool>`event_type in (${sql.join(types)})`, inText]) : inText
}

function conditionOfComparison({ attribute, operator, value }: Comparison): Condition | undefined {
  if (typeof value !== 'string' || !['eq', 'sw', 'ew', 'co'].includes(operator)) return undefined
  const column = COLUMNS.get(attribute)
  if (column && operator === 'eq') return sql`${sql.ref(column)} = ${value}`
  if (column) return like(column, `%${literally(value)}%`)
  return IN_BODY.test(attribute) ? like('body', `%${inJson(value)}%`) : undefined
}

function requiredOf(filter: Filter): Comparison[] {
  if (filter.kind === 'comparison') return [filter]
  return filter.kind === 'and' ? filter.operands.flatMap(requiredOf) : []
}

function inJson(text: string): string {
  return literally(JSON.stringify(text).slice(1, -1))
}
