import type { Queries } from '../store/tables.ts'
import type { KeyRing } from './key-ring.ts'
import { type KeyHolder, publishedUntil, readSchedule } from './schedule.ts'
import { activeSince, readKeys } from './stored-keys.ts'

export const KEY_STATUSES = ['ACTIVE', 'NEXT', 'EXPIRED'] as const

/** A server's keys, for people to see. Times to come are as scheduled, or infinite if they are not. */
export async function listKeys(deps: { queries: Queries; keys: KeyRing }, server: KeyHolder) {
  // Makes those that are missing.
  await deps.keys.publishedKeys(server)
  const schedule = await readSchedule(deps.queries, server)
  const rotatesAt = schedule ? Math.max(schedule.dueAt, schedule.safeAt) : Infinity
  const listed = (await readKeys(deps.queries, server.id)).map((key) => {
    const isNext = key.status === 'NEXT'
    return {
      kid: key.kid,
      alg: key.algorithm,
      status: key.status,
      createdAt: key.created_at,
      signsFrom: isNext ? rotatesAt : activeSince(key),
      signsUntil: isNext ? Infinity : (key.retired_at ?? rotatesAt),
      publishedUntil: publishedUntil(key),
    }
  })
  return KEY_STATUSES.flatMap((status) => listed.filter((key) => key.status === status))
}
