import { EVERYONE } from '../../directory/groups.ts'
import type { JsonObject } from '../../store/json.ts'
import { byText } from '../../text/order.ts'
import { type ManagementApi, path } from '../management/api.ts'
import type { ApiGroup, ApiUser } from '../management/objects.ts'

/** What an import takes of Okta's user object. Groups go by name, which holds on another server too. */
export interface ExportedUser extends Pick<ApiUser, 'id' | 'status' | 'grantor'> {
  profile: JsonObject
  groups: string[]
}

/** Returns a function that goes through all users, the deactivated too, in the order of their logins. */
export async function exportedUsers(api: ManagementApi) {
  const groupsByUser = await memberships(api)
  return async function* (): AsyncGenerator<ExportedUser> {
    const query = { search: 'status pr', sortBy: 'profile.login' }
    for await (const { id, status, profile, grantor } of api.each<ApiUser>('/users', query)) {
      const attributes = Object.entries(profile).filter(([, value]) => value !== null)
      const groups = groupsByUser.get(id) ?? []
      // Without the null, an import would take the login for the address.
      const whole = { ...Object.fromEntries(attributes), email: profile.email ?? null }
      yield { id, status, profile: whole, groups, grantor }
    }
  }
}

/** Asked group by group, since there are far fewer groups than users. */
async function memberships(api: ManagementApi): Promise<Map<string, string[]>> {
  const groupsByUser = new Map<string, string[]>()
  const groups = (await api.all<ApiGroup>('/groups')).filter(({ id }) => id !== EVERYONE.id)
  groups.sort(byText((group) => group.profile.name))
  for (const { id, profile } of groups) {
    for await (const user of api.each<ApiUser>(path`/groups/${id}/users`)) {
      groupsByUser.set(user.id, [...(groupsByUser.get(user.id) ?? []), profile.name])
    }
  }
  return groupsByUser
}
