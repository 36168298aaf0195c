import type { Queries } from '../store/tables.ts'

export interface PasswordHashes {
  current: string | null
  /** The one that the config file last set. */
  configured: string | null
}

export async function passwordHashesOf(queries: Queries, id: string): Promise<PasswordHashes> {
  return queries
    .selectFrom('users')
    .select(['password_hash as current', 'configured_password_hash as configured'])
    .where('id', '=', id)
    .executeTakeFirstOrThrow()
}

export async function putPassword(tx: Queries, id: string, hashes: PasswordHashes, now: number) {
  await tx
    .updateTable('users')
    .set({
      password_hash: hashes.current,
      configured_password_hash: hashes.configured,
      password_changed_at: now,
    })
    .where('id', '=', id)
    .execute()
}

/** Leaves what the config file last said, so that applying the same file does not undo it. */
export async function putOwnPassword(tx: Queries, id: string, hash: string, now: number) {
  await tx
    .updateTable('users')
    .set({ password_hash: hash, password_changed_at: now })
    .where('id', '=', id)
    .execute()
}

/** Puts another form of the same password in its place. False if it has been changed meanwhile. */
export async function swapPasswordHash(tx: Queries, id: string, from: string, to: string) {
  const { numUpdatedRows } = await tx
    .updateTable('users')
    .set({ password_hash: to })
    .where('id', '=', id)
    .where('password_hash', '=', from)
    .executeTakeFirstOrThrow()
  return numUpdatedRows === 1n
}
