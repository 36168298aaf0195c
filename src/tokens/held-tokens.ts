import type { Queries } from '../store/tables.ts'

/** A client's grants: all of them, or one user's, one server's, or one by its id. */
export interface TokenHolders {
  client_id: string
  user_id?: string
  server_id?: string
  id?: string
}

/** A live refresh token. It goes by its grant's id, which rotation leaves as it is. */
export interface HeldToken {
  id: string
  userId: string
  clientId: string
  serverId: string
  scopes: string[]
  createdAt: number
  rotatedAt: number
  expiresAt: number
}

/** In the order of their ids. */
export async function heldTokens(
  queries: Queries,
  of: TokenHolders,
  { now, after = '', limit }: { now: number; after?: string; limit: number },
): Promise<HeldToken[]> {
  const rows = await liveTokens(queries, of, now)
    .select(['id', 'user_id as userId', 'client_id as clientId', 'server_id as serverId', 'scopes'])
    .select(['grants.created_at as createdAt', 'refresh_tokens.created_at as rotatedAt'])
    .select('refresh_tokens.expires_at as expiresAt')
    .where('id', '>', after)
    .orderBy('id')
    .limit(limit)
    .execute()
  return rows.map((row) => ({ ...row, scopes: JSON.parse(row.scopes) }))
}

/** The ids of the clients that hold a live refresh token of this user, or from this server. */
export async function clientsHoldingTokens(
  queries: Queries,
  of: { user_id: string } | { server_id: string },
  now: number,
): Promise<string[]> {
  const rows = await liveTokens(queries, of, now).select('client_id').distinct().execute()
  return rows.map((row) => row.client_id)
}

export async function deviceHashesOf(queries: Queries, of: TokenHolders): Promise<string[]> {
  const rows = await queries
    .selectFrom('grants')
    .select('device_hash')
    .distinct()
    .where((row) => row.and(of))
    .execute()
  return rows.flatMap((row) => row.device_hash ?? [])
}

function liveTokens(queries: Queries, of: Partial<TokenHolders>, now: number) {
  return queries
    .selectFrom('grants')
    .innerJoin('refresh_tokens', 'grant_id', 'grants.id')
    .where((row) => row.and(of))
    .where('revoked_at', 'is', null)
    .where('rotated_at', 'is', null)
    .where('refresh_tokens.expires_at', '>', now)
}
