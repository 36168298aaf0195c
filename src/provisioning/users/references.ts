import { findUser, findUserByLogin } from '../../directory/users.ts'
import { managerOf } from '../../registry/ownership.ts'
import { quote } from '../../text/quote.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'

// The config file names its own users by login, and any other as `id:ID`. An id is never handed to
// somebody else, so such a user need not exist yet, and may be deleted.

const BY_ID = /^id:([\w-]{1,64})$/

type NamedUser = { id: string; login: string }

export function referenceById(id: string): string {
  return `id:${id}`
}

export function isReferenceById(reference: string): boolean {
  return BY_ID.test(reference)
}

export async function requireUsers(edit: Edit, references: string[]): Promise<NamedUser[]> {
  const users: NamedUser[] = []
  for (const reference of references) users.push(await requireUser(edit, reference))
  return users
}

async function requireUser({ tx }: Edit, reference: string): Promise<NamedUser> {
  const holder = await findUserByLogin(tx, reference)
  const id = BY_ID.exec(reference)?.[1]
  if (id === undefined) {
    if (holder) return holder
    throw new ProvisioningError(`There is no user ${quote(reference)}.`)
  }
  // Only the file can give a user a login that stands in for an id.
  if (holder && (await managerOf(tx, 'users', holder.id)) === 'config') return holder
  return (await findUser(tx, id)) ?? { id, login: reference }
}
