import { OperatorError } from '../../logging/operator-error.ts'
import type { Json, JsonObject } from '../../store/json.ts'
import { type ManagementApi, path } from '../management/api.ts'
import { withApi } from '../management/connect.ts'
import {
  type ApiGroup,
  type ApiUser,
  eachNamed,
  groupNamed,
  USER_COLUMNS,
  userNamed,
} from '../management/objects.ts'
import { type LinkOptions, linkQuery, printLink } from '../management/password-links.ts'
import type { ManagementOptions } from '../management/target.ts'
import { printList, printObject, printOutcome, remark, shortTime } from '../terminal/output.ts'
import { readNewPassword } from '../terminal/prompts.ts'

interface ListOptions extends ManagementOptions {
  search?: string
  status?: string
  filter?: string
  limit?: number
}

interface ProfileOptions extends LinkOptions {
  login?: string
  email?: string
  firstName?: string
  lastName?: string
  set?: JsonObject
  group?: string[]
  invite?: boolean
}

export function list(options: ListOptions): Promise<void> {
  const { search: q, status, filter, limit = Number.POSITIVE_INFINITY } = options
  const conditions = [status && `status eq "${status}"`, filter && `(${filter})`].filter(Boolean)
  const query = { q, search: conditions.join(' and ') || undefined, sortBy: 'profile.login' }
  return withApi(options, (api) =>
    printList(options, firstOf(api.each<ApiUser>('/users', query), limit), USER_COLUMNS),
  )
}

export function show(name: string, options: ManagementOptions): Promise<void> {
  return withApi(options, async (api) => {
    const user = await userNamed(api, name)
    const groups = await api.all<ApiGroup>(path`/users/${user.id}/groups`)
    const roles = await api.all(path`/users/${user.id}/roles`)
    const names = groups.map((group) => group.profile.name).sort()
    const { login, ...attributes } = user.profile
    printObject(options, { ...user, groups: names }, [
      ['Id', user.id],
      ['Login', login],
      ['Status', user.status],
      ['Administrator', roles.length > 0],
      ['Groups', names.join(', ')],
      ['Password', describePassword(user)],
      ['Managed by', user.managedBy],
      ['Created', shortTime(user.created)],
      ['Last sign-in', shortTime(user.lastLogin)],
      ...Object.entries(attributes).map(attributeField),
    ])
  })
}

export function add(login: string, options: ProfileOptions): Promise<void> {
  return withApi(options, async (api) => {
    const groups = await eachNamed(api, groupNamed, options.group)
    const body = { profile: { ...profileIn(options), login }, groupIds: groups.map(({ id }) => id) }
    if (options.invite) return invite(api, body, options)
    const password = { value: await readNewPassword(login) }
    const user = await api.post<ApiUser>('/users', { ...body, credentials: { password } })
    printOutcome(options, user, `Made the user ${user.profile.login} (${user.id}).`)
  })
}

export function update(name: string, options: ProfileOptions): Promise<void> {
  const profile = profileIn(options)
  if (Object.keys(profile).length === 0) throw new OperatorError('Give something to change.')
  return withApi(options, async (api) => {
    const { id } = await userNamed(api, name)
    const user = await api.post<ApiUser>(path`/users/${id}`, { profile })
    printOutcome(options, user, `Updated ${user.profile.login}.`)
  })
}

async function invite(api: ManagementApi, body: object, options: LinkOptions): Promise<void> {
  const query = linkQuery(options)
  const { id } = await api.post<ApiUser>('/users', body, { activate: false })
  const { activationUrl } = await api
    .post<{ activationUrl?: string }>(path`/users/${id}/lifecycle/activate`, undefined, query)
    .catch((error) => {
      remark('The user was made, but not invited. `grantor users activate` tries again.')
      throw error
    })
  printLink(options, await userNamed(api, id), activationUrl)
}

function profileIn({ login, email, firstName, lastName, set }: ProfileOptions): JsonObject {
  const named = Object.entries({ login, email, firstName, lastName })
  const given = named.filter((entry): entry is [string, string] => entry[1] !== undefined)
  return { ...set, ...Object.fromEntries(given) }
}

function describePassword({ credentials }: ApiUser): string {
  if (!credentials.password) return 'none'
  return credentials.provider.type === 'IMPORT' ? 'imported, and not used yet' : 'set'
}

function attributeField([name, value]: [string, Json]): [string, string | null] {
  return [
    `profile.${name}`,
    value === null || typeof value === 'string' ? value : JSON.stringify(value),
  ]
}

async function* firstOf<T>(items: AsyncIterable<T>, limit: number): AsyncGenerator<T> {
  let count = 0
  for await (const item of items) {
    yield item
    count += 1
    if (count === limit) return
  }
}
