import { setImmediate as letOthersRun } from 'node:timers/promises'
import { sql } from 'kysely'
import { z } from 'zod'
import type { Queries } from '../store/tables.ts'
import { matchesFilter } from '../text/filter-match.ts'
import type { Filter } from '../text/scim-filter.ts'
import { type SystemLogEvent, toSystemLogEvent } from './event-row.ts'
import { conditionOfFilter, conditionOfKeyword, indexedCondition } from './narrowing.ts'
import { lastSequence } from './search.ts'

/** SQLite holds the process for a whole statement, so one looks at no more rows than this. */
const ROWS_PER_STATEMENT = 5000
const ROWS_PER_READ = 500
/** With those two, a call looks at 250,000 rows at most, and parses 25,000. */
const STATEMENTS_PER_CALL = 50
/** An event is stored after its time by less than this many events, which is a full queue. */
const MOST_OVERTAKEN = 10_000
const MAX_KEYWORDS = 10

export const searchWords = z
  .string()
  .max(500)
  .refine(
    (words) => words.trim().split(/\s+/).length <= MAX_KEYWORDS,
    `Must have at most ${MAX_KEYWORDS} words.`,
  )

export interface LogSearch {
  since?: number
  /** Not itself included. */
  until?: number
  /** Over the paths of a System Log event. */
  filter?: Filter
  /** Each of its words must be a part of some text in the event, in any letter case. */
  words?: string
  /** Events are in the order in which they were stored, or in its reverse. */
  newestFirst: boolean
  /** The `cursor` of the page before. */
  after?: number
  limit: number
}

export interface LogPage {
  events: SystemLogEvent[]
  cursor: number
  /** When false, more may follow, even if this page is short or empty. */
  isLast: boolean
}

/** Sequence numbers, both included. */
interface Span {
  low: number
  high: number
}

/** One page of the log, at a cost that is bounded however long the log and however rare a match. */
export async function searchLog(queries: Queries, search: LogSearch): Promise<LogPage> {
  const { newestFirst, limit } = search
  const span = await spanOf(queries, search)
  const events: SystemLogEvent[] = []
  const cursor = () => (newestFirst ? span.high + 1 : span.low - 1)
  const pass = (sequence: number) => {
    if (newestFirst) span.high = sequence - 1
    else span.low = sequence + 1
  }

  for (let count = 0; count < STATEMENTS_PER_CALL && span.low <= span.high; count += 1) {
    if (count > 0) await letOthersRun()
    const { rows, end } = await readCandidates(queries, search, span)
    for (const row of rows) {
      const event = toSystemLogEvent(row)
      if (isWanted(event, row.published, search)) {
        if (events.length === limit) return { events, cursor: cursor(), isLast: false }
        events.push(event)
      }
      pass(row.sequence)
    }
    pass(end)
  }
  return { events, cursor: cursor(), isLast: span.low > span.high }
}

async function spanOf(queries: Queries, search: LogSearch): Promise<Span> {
  const { since, until, after, newestFirst } = search
  // Events become visible in the order of their numbers, so none up to this one is still to come.
  const last = await lastSequence(queries)
  const first = since === undefined ? 1 : ((await edgeAt(queries, since, 'start')) ?? last + 1)
  const final = until === undefined ? last : ((await edgeAt(queries, until, 'end')) ?? 0)
  const span = { low: Math.min(first, last + 1), high: Math.min(final, last) }
  if (after === undefined) return span
  if (newestFirst) return { ...span, high: Math.min(span.high, after - 1) }
  return { ...span, low: Math.max(span.low, after + 1) }
}

/** The first stored of the events from a time on, or the last stored of those before it. */
async function edgeAt(queries: Queries, time: number, edge: 'start' | 'end') {
  const isStart = edge === 'start'
  const nearest = queries
    .selectFrom('audit_events')
    .select('sequence')
    .where('published', isStart ? '>=' : '<', time)
    .orderBy('published', isStart ? 'asc' : 'desc')
    .orderBy('sequence', isStart ? 'asc' : 'desc')
    .limit(MOST_OVERTAKEN)
  const { sequence } = await queries
    .selectFrom(nearest.as('nearest'))
    .select(({ fn }) => fn.agg<number | null>(isStart ? 'min' : 'max', ['sequence']).as('sequence'))
    .executeTakeFirstOrThrow()
  return sequence
}

/** The next rows that may match, and the number up to which there are no others. */
async function readCandidates(queries: Queries, search: LogSearch, { low, high }: Span) {
  const { filter, newestFirst } = search
  const direction = newestFirst ? 'desc' : 'asc'
  const indexed = queries
    .selectFrom('audit_events')
    .where((filter && indexedCondition(filter)) ?? sql<boolean>`true`)
    .where('sequence', '>=', low)
    .where('sequence', '<=', high)
    .orderBy('sequence', direction)
  const conditions = [
    filter && conditionOfFilter(filter),
    ...keywordsOf(search).map(conditionOfKeyword),
  ]

  // The inner limit keeps a planner from choosing an index that would lead it through more rows.
  const rows = await queries
    .selectFrom(indexed.selectAll().limit(ROWS_PER_STATEMENT).as('next'))
    .selectAll()
    .where(({ and }) => and(conditions.filter((condition) => condition !== undefined)))
    .orderBy('sequence', direction)
    .limit(ROWS_PER_READ)
    .execute()
  const lastSeen =
    rows[ROWS_PER_READ - 1] ??
    (await indexed
      .select('sequence')
      .limit(1)
      .offset(ROWS_PER_STATEMENT - 1)
      .executeTakeFirst())
  return { rows, end: lastSeen?.sequence ?? (newestFirst ? low : high) }
}

function isWanted(event: SystemLogEvent, time: number, search: LogSearch): boolean {
  const { since = -Infinity, until = Infinity, filter } = search
  if (time < since || time >= until || (filter && !matchesFilter(filter, event))) return false
  const keywords = keywordsOf(search)
  if (keywords.length === 0) return true
  const { uuid, eventType, displayMessage, outcome, actor, target, client, debugContext } = event
  const texts = textsIn([
    uuid,
    eventType,
    displayMessage,
    outcome,
    actor,
    target,
    client,
    debugContext,
  ])
  return keywords.every((keyword) => texts.some((text) => text.includes(keyword)))
}

function keywordsOf({ words = '' }: LogSearch): string[] {
  return words.toLowerCase().match(/\S+/g) ?? []
}

function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value.toLowerCase()]
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(textsIn) : []
}
