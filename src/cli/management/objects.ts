import type { z } from 'zod'
import { nameKey } from '../../directory/names.ts'
import { OperatorError } from '../../logging/operator-error.ts'
import type { appObject } from '../../management/apps/app-object.ts'
import type { groupObject } from '../../management/groups/group-object.ts'
import type { userObject } from '../../management/users/user-object.ts'
import { printable, quote } from '../../text/quote.ts'
import { type Columns, shortTime } from '../terminal/output.ts'
import { type ManagementApi, path } from './api.ts'

// The API's objects, and how a name that somebody typed leads to one.

export type ApiUser = z.output<typeof userObject> & { profile: { login: string } }
export type ApiGroup = z.output<typeof groupObject>
export type ApiApp = z.output<typeof appObject>

export const USER_COLUMNS: Columns<ApiUser> = {
  id: (user) => user.id,
  login: (user) => user.profile.login,
  name: ({ profile }) => [profile.firstName, profile.lastName].filter(Boolean).join(' '),
  status: (user) => user.status,
  'last sign-in': (user) => shortTime(user.lastLogin),
}

/** By id, by login, or by the part before the `@` where only one user has it. */
export async function findUser(api: ManagementApi, name: string): Promise<ApiUser | undefined> {
  // In a path, `me` is the caller.
  if (name !== 'me') return api.find(path`/users/${name}`)
  const [user] = await api.get<ApiUser[]>('/users', { search: 'profile.login eq "me"' })
  return user
}

export async function userNamed(api: ManagementApi, name: string): Promise<ApiUser> {
  const user = await findUser(api, name)
  if (!user) throw noSuch('user', name)
  return user
}

export async function groupNamed(api: ManagementApi, name: string): Promise<ApiGroup> {
  // The group whose whole name it is comes first.
  const [first] = await api.get<ApiGroup[]>('/groups', { q: name, limit: 1 })
  const isNamed = first && nameKey(first.profile.name) === nameKey(name)
  const group = isNamed ? first : await api.find<ApiGroup>(path`/groups/${name}`)
  if (!group) throw noSuch('group', name)
  return group
}

export async function clientNamed(api: ManagementApi, name: string): Promise<ApiApp> {
  const byId = await api.find<ApiApp>(path`/apps/${name}`)
  if (byId) return byId
  const apps = await api.all<ApiApp>('/apps', { q: name, limit: 200 })
  const namesakes = apps.filter(({ label }) => nameKey(label) === nameKey(name))
  return theOnly('client', name, namesakes)
}

/** Looks all of them up before any is changed, so that a misspelt name changes nothing. */
export async function eachNamed<T>(
  api: ManagementApi,
  lookUp: (api: ManagementApi, name: string) => Promise<T>,
  names: string[] = [],
): Promise<T[]> {
  const found: T[] = []
  for (const name of names) found.push(await lookUp(api, name))
  return found
}

export function theOnly<T extends { id: string }>(kind: string, name: string, matches: T[]): T {
  const [match, ...others] = matches
  if (!match) throw noSuch(kind, name)
  if (others.length === 0) return match
  const ids = matches.map(({ id }) => id).join(', ')
  throw new OperatorError(
    printable(`Several ${kind}s are named ${quote(name)}. Give an id: ${ids}.`),
  )
}

function noSuch(kind: string, name: string): OperatorError {
  return new OperatorError(printable(`There is no ${kind} ${quote(name)}.`))
}
