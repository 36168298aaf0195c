import { type Selectable, sql } from 'kysely'
import { isImportedPassword } from '../secrets/stored-passwords.ts'
import type { JsonObject } from '../store/json.ts'
import { prepared } from '../store/prepared.ts'
import type { ManagedBy, Queries, Tables } from '../store/tables.ts'
import { type Group, groupsOfUser } from './groups.ts'
import { nameKey, searchKey } from './names.ts'
import { firstStatusColumns, statusColumns } from './user-times.ts'

export type UserStatus = Tables['users']['status']

/** What is stored of a user, apart from their password. */
export interface UserRecord {
  id: string
  login: string
  status: UserStatus
  /** Okta's profile: `login`, `email`, `firstName` and any other attribute. */
  profile: JsonObject
  emailVerified: boolean
}

/** A user as lists give them, without their groups. */
export interface ListedUser extends UserRecord {
  name: string
  createdAt: number
  updatedAt: number
  activatedAt: number | null
  statusChangedAt: number | null
  lastLoginAt: number | null
  isAdmin: boolean
  hasPassword: boolean
  /** The password came from another system, and has not been used here yet. */
  hasImportedPassword: boolean
  passwordChangedAt: number | null
}

export interface User extends ListedUser {
  groups: Group[]
}

const userById = prepared((queries, { id }: { id: string }) =>
  queries.selectFrom('users').selectAll().where('id', '=', id),
)

export async function findUser(queries: Queries, id: string): Promise<User | undefined> {
  const row = await userById.first(queries, { id })
  return row && toUser(queries, row)
}

export async function findUserByLogin(queries: Queries, login: string): Promise<User | undefined> {
  const row = await queries
    .selectFrom('users')
    .selectAll()
    .where('login_key', '=', nameKey(login))
    .executeTakeFirst()
  return row && toUser(queries, row)
}

/**
 * The user whom another party names. Only the case of ASCII letters may differ: an address with an
 * accent more or less is somebody else's.
 */
export async function findVouchedUser(queries: Queries, login: string): Promise<User | undefined> {
  const lowered = (text: string) => text.replaceAll(/[A-Z]/g, (letter) => letter.toLowerCase())
  const user = login.includes('\0') ? undefined : await findUserByLogin(queries, login)
  return user && lowered(user.login) === lowered(login) ? user : undefined
}

/** Enough logins to suggest a spelling from. */
export async function someLogins(queries: Queries): Promise<string[]> {
  const rows = await queries.selectFrom('users').select('login').limit(1000).execute()
  return rows.map((row) => row.login)
}

/**
 * One query, whether or not the login exists. As at Okta, the part before the `@` will do where
 * only one user has it.
 *
 * Guesses are counted by `guessKey`. A login and its short form share it even when no user has
 * them, or else a wait that carried over from one to the other would show that the user exists.
 */
export async function findCredentials(queries: Queries, typed: string) {
  const key = nameKey(typed)
  const shortKey = shortFormOf(key)
  const [first, namesake] = await queries
    .selectFrom('users')
    .select(['id', 'login', 'status', 'password_hash as passwordHash'])
    .where('short_login_key', '=', shortKey)
    .orderBy((row) => row('login_key', '=', key), 'desc')
    .limit(2)
    .execute()
  const isUniqueShortForm = key === shortKey && !namesake
  const isMeant = first && (nameKey(first.login) === key || isUniqueShortForm)
  return { account: isMeant ? first : undefined, guessKey: namesake ? key : shortKey }
}

/** By id, by login, or by the part before the `@` where only one user has it. */
export async function findNamedUser(queries: Queries, name: string): Promise<User | undefined> {
  const byId = await findUser(queries, name)
  if (byId) return byId
  const { account } = await findCredentials(queries, name)
  return account && findUser(queries, account.id)
}

function shortFormOf(loginKey: string): string {
  const [beforeAt = ''] = loginKey.split('@', 1)
  return beforeAt
}

export async function userIdsManagedBy(queries: Queries, manager: ManagedBy): Promise<string[]> {
  const rows = await queries
    .selectFrom('users')
    .select('id')
    .where('managed_by', '=', sql.lit(manager))
    .where('status', '<>', 'DEPROVISIONED')
    .execute()
  return rows.map((row) => row.id)
}

/** Says whether that was a change. */
export async function putIsAdmin(tx: Queries, id: string, isAdmin: boolean): Promise<boolean> {
  const { numUpdatedRows } = await tx
    .updateTable('users')
    .set({ is_admin: Number(isAdmin) })
    .where('id', '=', id)
    .where('is_admin', '<>', Number(isAdmin))
    .executeTakeFirstOrThrow()
  return numUpdatedRows > 0n
}

export function profileColumns(user: UserRecord, now: number) {
  return {
    login: user.login,
    login_key: nameKey(user.login),
    short_login_key: shortFormOf(nameKey(user.login)),
    email_key: searchKey(attributeOf(user.profile, 'email')),
    first_name_key: searchKey(attributeOf(user.profile, 'firstName')),
    last_name_key: searchKey(attributeOf(user.profile, 'lastName')),
    profile: JSON.stringify(user.profile),
    email_verified: Number(user.emailVerified),
    updated_at: now,
  }
}

export async function putUser(tx: Queries, user: UserRecord, manager: ManagedBy, now: number) {
  const values = profileColumns(user, now)
  const made = { id: user.id, managed_by: manager, created_at: now }
  await tx
    .insertInto('users')
    .values({ ...made, ...values, ...firstStatusColumns(user.status, now) })
    .onConflict((conflict) =>
      conflict.column('id').doUpdateSet({ ...values, ...statusColumns(user.status, now) }),
    )
    .execute()
}

/** The rows that hang on the user go too. */
export async function eraseUser(tx: Queries, id: string): Promise<void> {
  await tx.deleteFrom('users').where('id', '=', id).execute()
}

/** Changes nothing unless the user has one of the statuses in `from`. */
export async function moveStatus(
  tx: Queries,
  id: string,
  from: UserStatus[],
  to: UserStatus,
  now: number,
) {
  await tx
    .updateTable('users')
    .set({ ...statusColumns(to, now), updated_at: now })
    .where('id', '=', id)
    .where('status', 'in', from)
    .execute()
}

/** Holds off other changes to the user until `tx` ends. */
export async function holdUser(tx: Queries, id: string): Promise<void> {
  // The update changes nothing. It locks the row.
  await tx
    .updateTable('users')
    .set((row) => ({ updated_at: row.ref('updated_at') }))
    .where('id', '=', id)
    .execute()
}

/** A profile attribute as text, or nothing when it is unset or blank. */
export function attributeOf(profile: JsonObject, name: string): string | undefined {
  const value = profile[name]
  const isText = typeof value === 'string' || typeof value === 'number'
  return isText && String(value).trim() !== '' ? String(value) : undefined
}

async function toUser(queries: Queries, row: Selectable<Tables['users']>): Promise<User> {
  return Object.assign(toListedUser(row), { groups: await groupsOfUser(queries, row.id) })
}

export function toListedUser(row: Selectable<Tables['users']>): ListedUser {
  const profile: JsonObject = JSON.parse(row.profile)
  const fullName = ['firstName', 'lastName'].flatMap((part) => attributeOf(profile, part) ?? [])
  return {
    id: row.id,
    login: row.login,
    status: row.status,
    profile,
    emailVerified: row.email_verified === 1,
    name: attributeOf(profile, 'displayName') ?? (fullName.join(' ') || row.login),
    createdAt: row.created_at,
    updatedAt: row.updated_at,
    activatedAt: row.activated_at,
    statusChangedAt: row.status_changed_at,
    lastLoginAt: row.last_login_at,
    isAdmin: row.is_admin === 1,
    hasPassword: row.password_hash !== null,
    hasImportedPassword: isImportedPassword(row.password_hash),
    passwordChangedAt: row.password_changed_at,
  }
}
