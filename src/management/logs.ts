import { z } from 'zod'
import { searchLog, searchWords } from '../audit/system-log.ts'
import { validationFailed } from '../http/okta-api.ts'
import { DAY } from '../time/clock.ts'
import { readFilter } from './api/filters.ts'
import { listOperation } from './api/operation.ts'
import { timestamp } from './api/shapes.ts'

const USUAL_PERIOD = 7 * DAY

const time = z
  .union([z.iso.datetime({ offset: true }), z.iso.date()], {
    error: 'Must be a time such as 2026-01-31T10:00:00Z.',
  })
  .transform((text) => Date.parse(text))
  .optional()

const text = z.string().nullable()
const party = z.looseObject({
  id: z.string(),
  type: z.string(),
  alternateId: text,
  displayName: text,
})

const logEvent = z.looseObject({
  uuid: z.string(),
  published: timestamp,
  eventType: z.string(),
  version: z.string(),
  severity: z.string(),
  displayMessage: z.string(),
  legacyEventType: text,
  actor: party,
  target: z.array(party),
  client: z.looseObject({ id: text, ipAddress: text }),
  outcome: z.looseObject({ result: z.string(), reason: text }),
  transaction: z.looseObject({ type: z.string(), id: z.string() }),
  debugContext: z.looseObject({}),
  authenticationContext: z.looseObject({}),
  request: z.looseObject({}),
})

const ATTRIBUTES = Object.entries(logEvent.shape).map(([name, schema]) =>
  schema instanceof z.ZodObject || schema instanceof z.ZodArray ? `${name}.*` : name,
)

export const logOperations = [
  listOperation({
    id: 'listLogEvents',
    path: '/api/v1/logs',
    summary: 'Search the audit log. Ascending and without `until`, there is always a next page',
    area: 'logs',
    query: {
      since: time.describe('Default: 7 days before `until`.'),
      until: time,
      filter: z.string().optional(),
      q: searchWords.optional(),
      sortOrder: z.enum(['ASCENDING', 'DESCENDING']).default('ASCENDING'),
    },
    sizes: { usual: 100, most: 1000 },
    item: logEvent,
    async handle({ services: { queries, audit, clock }, query, page }) {
      const { since, until, filter, q, sortOrder } = query
      if (since !== undefined && until !== undefined && until < since) {
        throw validationFailed('until', 'Must not be before since.')
      }
      const after = cursorIn(page.after)
      const newestFirst = sortOrder === 'DESCENDING'
      const isPolling = !newestFirst && until === undefined
      // A poller that has fallen behind must not have its start moved on by the clock.
      const isResumed = isPolling && after !== undefined
      const usualSince = isResumed ? undefined : (until ?? clock.now()) - USUAL_PERIOD

      await audit.flush()
      const { events, cursor, isLast } = await searchLog(queries, {
        since: since ?? usualSince,
        until,
        filter: filter ? readFilter(filter, ATTRIBUTES) : undefined,
        words: q,
        newestFirst,
        after,
        limit: page.limit,
      })
      return { items: events, next: isLast && !isPolling ? undefined : String(cursor) }
    },
  }),
]

function cursorIn(after: string | undefined): number | undefined {
  if (after === undefined) return undefined
  if (/^\d{1,15}$/.test(after)) return Number(after)
  throw validationFailed('after', 'Must come from the next link of the page before.')
}
