import { findUser, findUserByLogin, type User } from '../../directory/users.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import type { Queries } from '../../store/tables.ts'
import type { Context } from '../api/operation.ts'
import { found } from '../api/shapes.ts'
import { requireScope } from '../caller.ts'

export type UserCall = Context & { params: { userId: string } }

export async function namedUser(
  { services, params }: UserCall,
  queries: Queries = services.queries,
) {
  const { userId } = params
  const user = (await findUser(queries, userId)) ?? (await findUserByLogin(queries, userId))
  return found(user, userId, 'User')
}

/** Whoever controls how an administrator signs in could become them. */
export async function userToChange(call: UserCall, queries?: Queries): Promise<User> {
  const user = await namedUser(call, queries)
  if (user.isAdmin) requireScope(call.caller, 'okta.roles.manage')
  return user
}

export function editUser<T>(call: UserCall, work: (edit: Edit, id: string) => Promise<T>) {
  return call.edit(async (edit) => work(edit, (await userToChange(call, edit.tx)).id))
}
