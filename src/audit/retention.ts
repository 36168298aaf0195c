import { sql } from 'kysely'
import { deleteInBatches, SWEEP_BATCH } from '../store/sweep.ts'
import type { Queries } from '../store/tables.ts'

export interface AuditSettings {
  retention: number
  maxAnonymousEvents: number
}

/** Removes events past their age, and the oldest anonymous failures past their number. */
export async function pruneEvents(
  queries: Queries,
  settings: AuditSettings,
  now: number,
): Promise<void> {
  const events = queries.selectFrom('audit_events').select('sequence').limit(SWEEP_BATCH)
  const tooOld = events.where('published', '<', now - settings.retention)
  const tooMany = events
    .where('anonymous', '=', sql.lit(1))
    .orderBy('sequence', 'desc')
    .offset(settings.maxAnonymousEvents)

  for (const unwanted of [tooOld, tooMany]) {
    await deleteInBatches(async () => {
      const deletion = queries.deleteFrom('audit_events').where('sequence', 'in', unwanted)
      return (await deletion.executeTakeFirstOrThrow()).numDeletedRows
    })
  }
}
