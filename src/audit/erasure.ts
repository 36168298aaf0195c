import { deleteInBatches, SWEEP_BATCH } from '../store/sweep.ts'
import type { Queries } from '../store/tables.ts'

/** Removes the events about a user, with the names and addresses in them. Returns how many. */
export async function eraseEventsOf(queries: Queries, userId: string): Promise<number> {
  const theirs = queries
    .selectFrom('audit_events')
    .select('sequence')
    .where('user_id', '=', userId)
    .limit(SWEEP_BATCH)
  let erased = 0
  await deleteInBatches(async () => {
    const deletion = queries.deleteFrom('audit_events').where('sequence', 'in', theirs)
    const { numDeletedRows } = await deletion.executeTakeFirstOrThrow()
    erased += Number(numDeletedRows)
    return numDeletedRows
  })
  return erased
}
