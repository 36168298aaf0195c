import { setImmediate } from 'node:timers/promises'
import { sql } from 'kysely'
import { DAY } from '../time/clock.ts'
import type { Queries } from './tables.ts'

export const SWEEP_BATCH = 500

/** Each table whose rows expire, with its key. Codes go with their grant. */
export const EXPIRING = [
  ['sessions', 'id'],
  ['sign_in_attempts', 'handle_hash'],
  ['app_sessions', 'id'],
  ['tickets', 'hash'],
  ['push_prompts', 'id'],
  ['spent_ids', 'hash'],
  ['guess_counters', 'key'],
  ['device_authorizations', 'hash'],
  ['device_secrets', 'hash'],
  ['refresh_tokens', 'hash'],
  ['grants', 'id'],
  ['revoked_tokens', 'jti'],
  ['revocation_feed', 'sequence'],
  ['activity', 'id'],
] as const

export async function sweepExpired(queries: Queries, now: number): Promise<void> {
  for (const [name, keyName] of EXPIRING) {
    const table = sql.table(name)
    const key = sql.ref(keyName)
    // Revoking an expired refresh token must still end the access tokens that outlive it.
    const cutoff = name === 'refresh_tokens' || name === 'device_secrets' ? now - DAY : now
    await deleteInBatches(async () => {
      // The outer test is repeated for a row that is prolonged while this statement waits for it.
      const result = await sql`
        delete from ${table} where expires_at <= ${cutoff} and ${key} in
          (select ${key} from ${table} where expires_at <= ${cutoff} limit ${SWEEP_BATCH})
      `.execute(queries)
      return result.numAffectedRows ?? 0n
    })
  }
}

/** Repeats a bounded delete until it runs short, and lets requests in between the batches. */
export async function deleteInBatches(deleteBatch: () => Promise<bigint>): Promise<void> {
  while ((await deleteBatch()) >= SWEEP_BATCH) await setImmediate()
}
