import type { Selectable } from 'kysely'
import { hashToken } from '../secrets/digest.ts'
import type { Queries, Tables } from '../store/tables.ts'
import { MINUTE } from '../time/clock.ts'

export const API_TOKEN_ACCESS = ['read-only', 'full'] as const

/** An `SSWS` token. Only its hash is stored. */
export interface ApiToken {
  id: string
  name: string
  access: (typeof API_TOKEN_ACCESS)[number]
  /** The administrator whose rights it has. Without one, it is the operator's. */
  ownerId: string | null
  createdAt: number
  lastUsedAt: number | null
}

export async function findApiToken(queries: Queries, id: string): Promise<ApiToken | undefined> {
  const row = await allOf(queries).where('id', '=', id).executeTakeFirst()
  return row && toApiToken(row)
}

export async function findApiTokenByValue(queries: Queries, value: string) {
  const row = await allOf(queries).where('hash', '=', hashToken(value)).executeTakeFirst()
  return row && toApiToken(row)
}

export async function allApiTokens(queries: Queries): Promise<ApiToken[]> {
  return (await allOf(queries).orderBy('created_at').orderBy('id').execute()).map(toApiToken)
}

export async function putApiToken(tx: Queries, token: ApiToken, value: string): Promise<void> {
  const { id, name, access, ownerId, createdAt } = token
  await tx
    .insertInto('api_tokens')
    .values({ id, name, access, hash: hashToken(value), user_id: ownerId, created_at: createdAt })
    .execute()
}

export async function deleteApiToken(tx: Queries, id: string): Promise<void> {
  await tx.deleteFrom('api_tokens').where('id', '=', id).execute()
}

/** To the minute, so that a busy script does not write at every call. */
export async function noteApiTokenUse(queries: Queries, token: ApiToken, now: number) {
  if (token.lastUsedAt !== null && now - token.lastUsedAt < MINUTE) return
  await queries
    .updateTable('api_tokens')
    .set({ last_used_at: now })
    .where('id', '=', token.id)
    .execute()
}

export function apiTokenParty({ id, name }: ApiToken) {
  return { type: 'Token', id, displayName: name }
}

function allOf(queries: Queries) {
  return queries.selectFrom('api_tokens').selectAll()
}

function toApiToken(row: Selectable<Tables['api_tokens']>): ApiToken {
  const { id, name, access } = row
  return {
    id,
    name,
    access,
    ownerId: row.user_id,
    createdAt: row.created_at,
    lastUsedAt: row.last_used_at,
  }
}
