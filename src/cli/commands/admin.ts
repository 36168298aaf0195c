import { OperatorError } from '../../logging/operator-error.ts'
import { printable } from '../../text/quote.ts'
import { type ManagementApi, path } from '../management/api.ts'
import { withApi } from '../management/connect.ts'
import {
  type ApiUser,
  eachNamed,
  findUser,
  USER_COLUMNS,
  userNamed,
} from '../management/objects.ts'
import type { ManagementOptions } from '../management/target.ts'
import { printList, printOutcome, remark } from '../terminal/output.ts'
import { confirm, readNewPassword } from '../terminal/prompts.ts'

export function add(login: string, options: ManagementOptions): Promise<void> {
  const work = async (api: ManagementApi) => {
    const known = await findExactly(api, login)
    const user = known ?? (await createUser(api, login))
    const wasOne = (await rolesOf(api, user)).length > 0
    if (!wasOne) await api.post(path`/users/${user.id}/roles`, { type: 'SUPER_ADMIN' })

    const outcome = wasOne ? 'is an administrator already' : 'is now an administrator'
    printOutcome(options, user, `${user.profile.login} ${outcome}.`)
    if (known) remark('The user was here before, so their password is unchanged.')
    if (user.status !== 'ACTIVE') remark(`They are ${user.status}, and cannot sign in yet.`)
  }
  return withApi(options, work, { create: true })
}

export function list(options: ManagementOptions): Promise<void> {
  return withApi(options, async (api) => {
    const { value } = await api.get<{ value: { id: string }[] }>('/iam/assignees/users')
    const ids = value.map(({ id }) => id)
    await printList(options, await eachNamed(api, userNamed, ids), USER_COLUMNS)
  })
}

export function remove(name: string, options: ManagementOptions): Promise<void> {
  return withApi(options, async (api) => {
    const user = await userNamed(api, name)
    const { login } = user.profile
    const [role] = await rolesOf(api, user)
    if (!role) throw new OperatorError(printable(`${login} is not an administrator.`))
    await confirm(options, `This ends the rights of ${login}, and revokes their API tokens.`)
    await api.delete(path`/users/${user.id}/roles/${role.id}`)
    printOutcome(options, user, `${login} is no longer an administrator.`)
  })
}

/** Anybody may have registered root@their.example, so `root` must not stand for it here. */
async function findExactly(api: ManagementApi, name: string): Promise<ApiUser | undefined> {
  const user = await findUser(api, name)
  if (!user || user.id === name) return user
  const { login } = user.profile
  if (login.toLowerCase() === name.toLowerCase()) return user
  throw new OperatorError(
    printable(`There is a user ${login}. Give that login exactly, or choose another.`),
  )
}

async function createUser(api: ManagementApi, login: string): Promise<ApiUser> {
  const password = { value: await readNewPassword(login) }
  return api.post('/users', { profile: { login }, credentials: { password } })
}

function rolesOf(api: ManagementApi, { id }: ApiUser) {
  return api.get<{ id: string }[]>(path`/users/${id}/roles`)
}
