import { like, literally } from '../store/like.ts'
import type { Queries } from '../store/tables.ts'
import { nameKey } from './names.ts'
import { findUser, type User } from './users.ts'

/** OIDC Core §5.7: only these two together name a provider's user for good. */
export interface ForeignId {
  issuer: string
  subject: string
}

export interface Link {
  user: User
  /** The provider made this user and the config file has not taken them over, so it keeps them up. */
  isSource: boolean
}

export async function findLink(
  queries: Queries,
  { issuer, subject }: ForeignId,
): Promise<Link | undefined> {
  const row = await queries
    .selectFrom('identity_links')
    .innerJoin('users', 'users.id', 'identity_links.user_id')
    .select(['user_id', 'made_user', 'managed_by'])
    .where('issuer', '=', issuer)
    .where('subject', '=', subject)
    .executeTakeFirst()
  const user = row && (await findUser(queries, row.user_id))
  return user && { user, isSource: row.made_user === 1 && row.managed_by !== 'config' }
}

export async function linkedIssuersOf(queries: Queries, userId: string): Promise<string[]> {
  const rows = await queries
    .selectFrom('identity_links')
    .select('issuer')
    .where('user_id', '=', userId)
    .execute()
  return rows.map((row) => row.issuer)
}

export interface LinkRow {
  subject: string
  userId: string
  createdAt: number
}

interface LinkSearch {
  userId?: string
  loginPrefix?: string
  /** A subject. */
  after?: string
  limit: number
}

/** In the order of their subjects. */
export function linksAt(queries: Queries, issuer: string, search: LinkSearch): Promise<LinkRow[]> {
  const { userId, loginPrefix, after = '', limit } = search
  let query = queries
    .selectFrom('identity_links')
    .innerJoin('users', 'users.id', 'user_id')
    .select(['subject', 'user_id as userId', 'identity_links.created_at as createdAt'])
    .where('issuer', '=', issuer)
    .where('subject', '>', after)
  if (userId !== undefined) query = query.where('user_id', '=', userId)
  if (loginPrefix) query = query.where(like('login_key', `${literally(nameKey(loginPrefix))}%`))
  return query.orderBy('subject').limit(limit).execute()
}

/** How many users are linked at an issuer, and how many of them it made. */
export async function countLinksAt(queries: Queries, issuer: string) {
  const { all, madeUsers } = await queries
    .selectFrom('identity_links')
    .select(({ fn }) => [fn.countAll().as('all'), fn.sum('made_user').as('madeUsers')])
    .where('issuer', '=', issuer)
    .executeTakeFirstOrThrow()
  return { all: Number(all), madeUsers: Number(madeUsers) }
}

export async function removeLinksAt(tx: Queries, issuer: string): Promise<void> {
  await tx.deleteFrom('identity_links').where('issuer', '=', issuer).execute()
}

/** False if the identity is linked already. A link never moves to another user. */
export async function addLink(
  { tx, now }: { tx: Queries; now: number },
  { issuer, subject }: ForeignId,
  { userId, madeUser }: { userId: string; madeUser: boolean },
): Promise<boolean> {
  const { numInsertedOrUpdatedRows } = await tx
    .insertInto('identity_links')
    .values({ issuer, subject, user_id: userId, made_user: Number(madeUser), created_at: now })
    .onConflict((conflict) => conflict.doNothing())
    .executeTakeFirstOrThrow()
  return numInsertedOrUpdatedRows === 1n
}

/** Without `issuer`, all of them. */
export async function removeLinksOf(tx: Queries, userId: string, issuer?: string): Promise<void> {
  const all = tx.deleteFrom('identity_links').where('user_id', '=', userId)
  await (issuer === undefined ? all : all.where('issuer', '=', issuer)).execute()
}

/** All but the link that made the account. Returns their issuers. */
export async function removeLaterLinksOf(tx: Queries, userId: string): Promise<string[]> {
  const rows = await tx
    .deleteFrom('identity_links')
    .where((row) => row.and({ user_id: userId, made_user: 0 }))
    .returning('issuer')
    .execute()
  return rows.map((row) => row.issuer)
}
