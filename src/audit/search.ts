import { sql } from 'kysely'
import type { Queries } from '../store/tables.ts'
import { hasParty, type SystemLogEvent, toSystemLogEvent } from './event-row.ts'

const PAGE_SIZE = 500

export interface EventFilter {
  since?: number
  until?: number
  /** An event type, or the start of several, such as `user.session`. */
  type?: string
  outcome?: string
  clientId?: string
  userId?: string
  requestId?: string
}

interface Range {
  after: number
  through: number
}

export async function lastSequence(queries: Queries): Promise<number> {
  const { last } = await queries
    .selectFrom('audit_events')
    .select((row) => row.fn.max<number | null>('sequence').as('last'))
    .executeTakeFirstOrThrow()
  return last ?? 0
}

/** The place in the log after which the newest `count` matching events stand. */
export async function startOfNewest(
  queries: Queries,
  filter: EventFilter,
  count: number,
  through: number,
): Promise<number> {
  const before = await matching(queries, filter)
    .select('sequence')
    .where('sequence', '<=', through)
    .orderBy('sequence', 'desc')
    .limit(1)
    .offset(count)
    .executeTakeFirst()
  return before?.sequence ?? 0
}

/** The matching events in the order they were stored. */
export async function* findEvents(
  queries: Queries,
  filter: EventFilter,
  range: Range,
): AsyncGenerator<SystemLogEvent> {
  for await (const row of findEventRows(queries, filter, range)) yield toSystemLogEvent(row)
}

/** Reads a page at a time. */
export async function* findEventRows(queries: Queries, filter: EventFilter, range: Range) {
  let { after } = range
  while (after < range.through) {
    const rows = await matching(queries, filter)
      .selectAll()
      .where('sequence', '>', after)
      .where('sequence', '<=', range.through)
      .orderBy('sequence')
      .limit(PAGE_SIZE)
      .execute()
    yield* rows
    after = rows[PAGE_SIZE - 1]?.sequence ?? range.through
  }
}

function matching(queries: Queries, filter: EventFilter) {
  const { since, until, type, outcome, clientId, userId, requestId } = filter
  let query = queries.selectFrom('audit_events')
  if (since !== undefined) query = query.where('published', '>=', since)
  if (until !== undefined) query = query.where('published', '<', until)
  if (type) query = query.where(sql`substr(event_type, 1, ${sql.lit(type.length)})`, '=', type)
  if (outcome) query = query.where('outcome', '=', outcome)
  if (clientId !== undefined) query = query.where(hasParty('PublicClientApp', clientId))
  if (userId !== undefined) query = query.where(hasParty('User', userId))
  if (requestId !== undefined) query = query.where('request_id', '=', requestId)
  return query
}

export async function latestRefusals(queries: Queries, count: number): Promise<SystemLogEvent[]> {
  const rows = await queries
    .selectFrom('audit_events')
    .selectAll()
    .where('outcome', '=', sql.lit('FAILURE'))
    .orderBy('sequence', 'desc')
    .limit(count)
    .execute()
  return rows.map(toSystemLogEvent)
}
