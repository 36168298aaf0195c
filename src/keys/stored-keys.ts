import type { Selectable } from 'kysely'
import type { Queries, Tables } from '../store/tables.ts'
import { DAY } from '../time/clock.ts'

/** An ID token is still good as a hint after it has expired, for as long as a session can last. */
const RETIRED_KEPT_FOR = 366 * DAY

export type StoredKey = Selectable<Tables['signing_keys']>

/** The newest first. */
export function readKeys(queries: Queries, serverId: string): Promise<StoredKey[]> {
  return queries
    .selectFrom('signing_keys')
    .selectAll()
    .where('server_id', '=', serverId)
    .orderBy('created_at', 'desc')
    .orderBy('kid')
    .execute()
}

export function findKey(queries: Queries, kid: string): Promise<StoredKey | undefined> {
  return queries.selectFrom('signing_keys').selectAll().where('kid', '=', kid).executeTakeFirst()
}

export function activeSince(key: StoredKey): number {
  return key.activated_at ?? key.created_at
}

/** The next key signs from now on. The old one loses its private half, and still verifies. */
export async function rotateKeys(tx: Queries, serverId: string, now: number): Promise<void> {
  const keys = tx.updateTable('signing_keys').where('server_id', '=', serverId)
  await keys
    .set({ status: 'EXPIRED', retired_at: now, sealed_private_key: '' })
    .where('status', '=', 'ACTIVE')
    .execute()
  await keys.set({ status: 'ACTIVE', activated_at: now }).where('status', '=', 'NEXT').execute()
}

/** For a change of algorithm: a rotation in which the next key is of no use either. */
export async function retireKeys(tx: Queries, serverId: string, now: number): Promise<void> {
  await keysOf(tx, serverId).where('status', '=', 'NEXT').execute()
  await rotateKeys(tx, serverId, now)
}

/** A rotation after which nothing that was signed before it verifies. */
export async function disownSignatures(tx: Queries, serverId: string, now: number): Promise<void> {
  await rotateKeys(tx, serverId, now)
  await keysOf(tx, serverId).where('status', '=', 'EXPIRED').execute()
}

/** If it was the one that signs, the next takes over. */
export async function deleteKey(tx: Queries, key: StoredKey, now: number): Promise<void> {
  if (key.status === 'ACTIVE') await rotateKeys(tx, key.server_id, now)
  await keysOf(tx, key.server_id).where('kid', '=', key.kid).execute()
  if (key.status !== 'NEXT') return
  // The signing key is no longer one of a first pair: verifiers have it without its successor.
  await tx
    .updateTable('signing_keys')
    .set((row) => ({ activated_at: row.fn.coalesce('activated_at', 'created_at') }))
    .where((row) => row.and({ server_id: key.server_id, status: 'ACTIVE' }))
    .execute()
}

export async function deleteKeys(tx: Queries, serverId: string): Promise<void> {
  await keysOf(tx, serverId).execute()
}

export async function pruneRetiredKeys(queries: Queries, now: number): Promise<void> {
  await queries
    .deleteFrom('signing_keys')
    .where('retired_at', '<', now - RETIRED_KEPT_FOR)
    .execute()
}

function keysOf(tx: Queries, serverId: string) {
  return tx.deleteFrom('signing_keys').where('server_id', '=', serverId)
}
