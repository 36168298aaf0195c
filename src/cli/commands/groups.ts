import { OperatorError } from '../../logging/operator-error.ts'
import { path } from '../management/api.ts'
import { withApi } from '../management/connect.ts'
import {
  type ApiGroup,
  type ApiUser,
  eachNamed,
  groupNamed,
  USER_COLUMNS,
  userNamed,
} from '../management/objects.ts'
import type { ManagementOptions } from '../management/target.ts'
import { printList, printOutcome } from '../terminal/output.ts'
import { confirm } from '../terminal/prompts.ts'

interface Options extends ManagementOptions {
  search?: string
  name?: string
  description?: string
}

export function list(options: Options): Promise<void> {
  return withApi(options, (api) =>
    printList(options, api.each<ApiGroup>('/groups', { q: options.search, expand: 'stats' }), {
      id: (group) => group.id,
      name: (group) => group.profile.name,
      members: (group) => group._embedded?.stats.usersCount,
      'managed by': (group) => group.managedBy,
      description: (group) => group.profile.description,
    }),
  )
}

export function add(name: string, options: Options): Promise<void> {
  return withApi(options, async (api) => {
    const profile = { name, description: options.description }
    const group = await api.post<ApiGroup>('/groups', { profile })
    printOutcome(options, group, `Made the group ${group.profile.name} (${group.id}).`)
  })
}

export function update(name: string, options: Options): Promise<void> {
  if (options.name === undefined && options.description === undefined) {
    throw new OperatorError('Give --name or --description.')
  }
  return withApi(options, async (api) => {
    const known = await groupNamed(api, name)
    const profile = {
      name: options.name ?? known.profile.name,
      description: options.description ?? known.profile.description,
    }
    const group = await api.put<ApiGroup>(path`/groups/${known.id}`, { profile })
    printOutcome(options, group, `Updated the group ${group.profile.name}.`)
  })
}

export function remove(name: string, options: Options): Promise<void> {
  return withApi(options, async (api) => {
    const group = await groupNamed(api, name)
    const what = `the group ${group.profile.name}`
    await confirm(options, `This deletes ${what}, and its members lose what it gave them.`)
    await api.delete(path`/groups/${group.id}`)
    printOutcome(options, group, `Deleted ${what}.`)
  })
}

export function members(name: string, options: Options): Promise<void> {
  return withApi(options, async (api) => {
    const { id } = await groupNamed(api, name)
    await printList(options, api.each<ApiUser>(path`/groups/${id}/users`), USER_COLUMNS)
  })
}

export function addMembers(name: string, logins: string[], options: Options): Promise<void> {
  return withApi(options, async (api) => {
    const group = await groupNamed(api, name)
    const users = await eachNamed(api, userNamed, logins)
    for (const user of users) await api.put(path`/groups/${group.id}/users/${user.id}`)
    printOutcome(options, users, `Put ${loginsOf(users)} into ${group.profile.name}.`)
  })
}

export function removeMembers(name: string, logins: string[], options: Options): Promise<void> {
  return withApi(options, async (api) => {
    const group = await groupNamed(api, name)
    const users = await eachNamed(api, userNamed, logins)
    for (const user of users) await api.delete(path`/groups/${group.id}/users/${user.id}`)
    printOutcome(options, users, `Took ${loginsOf(users)} out of ${group.profile.name}.`)
  })
}

function loginsOf(users: ApiUser[]): string {
  return users.map((user) => user.profile.login).join(', ')
}
