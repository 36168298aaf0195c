import { sql } from 'kysely'
import { execute } from '../store/prepared.ts'
import type { Queries, Tables } from '../store/tables.ts'
import { DAY, HOUR } from '../time/clock.ts'
import type { NewEventRow } from './event-row.ts'

export type ActivityKind = Tables['activity']['kind']

const KEPT_FOR = 31 * DAY

/** `count` spans of `length`, the first of which begins at `start`. Both are whole hours. */
export interface Spans {
  start: number
  length: number
  count: number
}

/** Keeps sums by the hour beside the events, so that a chart need not read millions of them. */
export async function countActivity(tx: Queries, events: NewEventRow[]): Promise<void> {
  const sums = new Map<string, Tables['activity']>()
  for (const event of events) {
    const kind = kindOf(event)
    if (!kind) continue
    const hour = event.published - (event.published % HOUR)
    const id = `${hour} ${kind}`
    const total = (sums.get(id)?.total ?? 0) + 1
    sums.set(id, { id, hour, kind, total, expires_at: hour + KEPT_FOR })
  }
  if (sums.size === 0) return
  // Nodes that locked these rows in different orders could deadlock.
  const ordered = [...sums.values()].sort((a, b) => a.id.localeCompare(b.id))
  const upsert = tx
    .insertInto('activity')
    .values(ordered)
    .onConflict((conflict) =>
      conflict.column('id').doUpdateSet({ total: sql`activity.total + excluded.total` }),
    )
  await execute(tx, { goesWithNext: true, ...upsert.compile() })
}

/** One number for each span. */
export async function readActivity(
  queries: Queries,
  kind: ActivityKind,
  { start, length, count }: Spans,
): Promise<number[]> {
  const hours = await queries
    .selectFrom('activity')
    .select(['hour', 'total'])
    .where('kind', '=', kind)
    .where('hour', '>=', start)
    .execute()
  return Array.from({ length: count }, (_, span) =>
    hours
      .filter(({ hour }) => Math.floor((hour - start) / length) === span)
      .reduce((sum, { total }) => sum + total, 0),
  )
}

function kindOf({ outcome, event_type: type }: NewEventRow): ActivityKind | undefined {
  if (outcome === 'FAILURE') return 'refusal'
  if (type === 'user.session.start') return 'sign-in'
  return type.endsWith('.access_token') ? 'token' : undefined
}
