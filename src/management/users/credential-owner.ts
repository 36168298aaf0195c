import { findUser, type User } from '../../directory/users.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import type { Context } from '../api/operation.ts'
import { found } from '../api/shapes.ts'
import { requireScope } from '../caller.ts'
import { namedUser } from './named-user.ts'

export type UserCall = Context & { params: { userId: string } }

export async function userToChange(call: UserCall): Promise<User> {
  return withinReach(call, await namedUser(call))
}

export async function editUser<T>(call: UserCall, work: (edit: Edit, id: string) => Promise<T>) {
  const { id } = await namedUser(call)
  return call.edit(async (edit) => {
    withinReach(call, found(await findUser(edit.tx, id), id, 'User'))
    return work(edit, id)
  })
}

/** Whoever controls how an administrator signs in could become them. */
function withinReach({ caller }: Context, user: User): User {
  if (user.isAdmin) requireScope(caller, 'okta.roles.manage')
  return user
}
