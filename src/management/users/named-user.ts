import { findNamedUser, type User } from '../../directory/users.ts'
import type { Context } from '../api/operation.ts'
import { found } from '../api/shapes.ts'

/** The user whom a path names: by id, login or short name, or as `me`. Not inside an edit. */
export async function namedUser({
  services,
  caller,
  params: { userId },
}: Context & { params: { userId: string } }): Promise<User> {
  const user = userId === 'me' ? caller.user : await findNamedUser(services.queries, userId)
  return found(user, userId, 'User')
}
