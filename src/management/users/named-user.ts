import { findNamedUser, findUser, type User } from '../../directory/users.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import { requireAdministratorLeft } from '../../provisioning/users/administrators.ts'
import type { Queries } from '../../store/tables.ts'
import type { Context } from '../api/operation.ts'
import { found } from '../api/shapes.ts'
import { requireScope } from '../caller.ts'

export type UserCall = Context & { params: { userId: string } }

/** The user whom a path names: by id, login or short name, or as `me`. */
export async function namedUser(
  { services, caller, params: { userId } }: UserCall,
  queries: Queries = services.queries,
): Promise<User> {
  if (userId !== 'me') return found(await findNamedUser(queries, userId), userId, 'User')
  return found(caller.user && (await findUser(queries, caller.user.id)), userId, 'User')
}

/** Whoever controls how an administrator signs in could become them. */
export async function userToChange(call: UserCall, queries?: Queries): Promise<User> {
  const user = await namedUser(call, queries)
  if (user.isAdmin) requireScope(call.caller, 'okta.roles.manage')
  return user
}

/** Only the operator, who can always make another, may leave Grantor without an administrator. */
export function editUser<T>(call: UserCall, work: (edit: Edit, id: string) => Promise<T>) {
  const isOperator = !call.caller.user && !call.caller.bearer
  return call.edit(async (edit) => {
    const user = await userToChange(call, edit.tx)
    const result = await work(edit, user.id)
    if (!isOperator) await requireAdministratorLeft(edit, user)
    return result
  })
}
