import type { Change } from '../audit/audit-log.ts'
import { MAX_TOKEN_LIFETIME } from '../registry/policies.ts'
import type { Vault } from '../secrets/vault.ts'
import type { Queries } from '../store/tables.ts'
import { MINUTE } from '../time/clock.ts'
import { accessJtiPrefix } from './jti.ts'

const PAGE_SIZE = 1000
const ROWS_PER_STATEMENT = 500
/** A request that was under way, or a node that has yet to hear of a change, may still mint. */
const LATE_TOKENS = 5 * MINUTE

/** Every access token whose jti starts with the prefix is revoked. */
interface Revocation {
  /** `null`: at every server. */
  serverId: string | null
  jtiPrefix: string
  /** By then, all such tokens have expired. */
  expiresAt: number
}

/** Adds to the feed in the transaction that revokes, so that the two can't disagree. */
export function announce(change: Change, revocations: Revocation[]): void {
  const rows = revocations.map(({ serverId, jtiPrefix, expiresAt }) => {
    return { server_id: serverId, jti_prefix: jtiPrefix, expires_at: expiresAt }
  })
  for (let start = 0; start < rows.length; start += ROWS_PER_STATEMENT) {
    const slice = rows.slice(start, start + ROWS_PER_STATEMENT)
    change.inCommitOrder(() => change.tx.insertInto('revocation_feed').values(slice).execute())
  }
}

/** `id` is a grant's id or a client's epoch: the tokens of that lineage end. */
export function announceEnded(change: Change, lineages: { id: string; serverId: string | null }[]) {
  const expiresAt = change.now + MAX_TOKEN_LIFETIME + LATE_TOKENS
  const revocations = lineages.map(({ id, serverId }) => {
    return { serverId, jtiPrefix: accessJtiPrefix(id), expiresAt }
  })
  announce(change, revocations)
}

/** What a server has revoked since `cursor`, or from the beginning if the cursor is not ours. */
export async function readFeed(
  { queries, vault }: { queries: Queries; vault: Vault },
  serverId: string,
  cursor: string | undefined,
) {
  const after = await positionOf(queries, vault, cursor)
  const rows = await queries
    .selectFrom('revocation_feed')
    .selectAll()
    .where('sequence', '>', after?.sequence ?? 0)
    .orderBy('sequence')
    .limit(PAGE_SIZE)
    .execute()

  // Other servers' rows are passed over here and not in the query, so that the cursor moves on.
  const own = rows.filter((row) => row.server_id === null || row.server_id === serverId)
  const last = rows.at(-1) ?? after
  return {
    revoked: own.map((row) => ({ jtiPrefix: row.jti_prefix, expiresAt: row.expires_at })),
    cursor: last ? cursorAt(vault, last) : '0',
    more: rows.length === PAGE_SIZE,
  }
}

// A cursor names its row as well as its number: a restored or new database uses numbers again.
function cursorAt(vault: Vault, row: { sequence: number; jti_prefix: string }): string {
  return `${row.sequence}.${vault.digest('feed-cursor', row.jti_prefix)}`
}

async function positionOf(queries: Queries, vault: Vault, cursor: string | undefined) {
  const sequence = /^\d{1,15}(?=\.)/.exec(cursor ?? '')?.[0]
  if (sequence === undefined) return undefined
  const row = await queries
    .selectFrom('revocation_feed')
    .select(['sequence', 'jti_prefix'])
    .where('sequence', '=', Number(sequence))
    .executeTakeFirst()
  return row && cursorAt(vault, row) === cursor ? row : undefined
}
