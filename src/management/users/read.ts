import { z } from 'zod'
import type { ListedUser } from '../../directory/users.ts'
import { type Context, operation } from '../api/operation.ts'
import { namedUser } from './named-user.ts'
import { showUser, USERS_PATH, userObject } from './user-object.ts'

export const getUserOperation = operation({
  id: 'getUser',
  method: 'GET',
  path: `${USERS_PATH}/{userId}`,
  summary: 'Show a user, by id, login or short name. `me` is the caller, even one that is no user',
  area: 'users',
  query: { expand: z.literal('', 'Grantor embeds nothing in a user.').optional() },
  response: userObject,
  async handle(call) {
    const { services, caller, params } = call
    if (params.userId !== 'me' || caller.user) return showUser(services, await namedUser(call))
    const shown = await showUser(services, principalOf(call))
    return { ...shown, _links: { self: { href: `${services.url}${USERS_PATH}/me` } } }
  },
})

/** Okta's Terraform provider starts by asking who it is. An ownerless token or an app is told. */
function principalOf({ caller: { party, apiToken }, services }: Context): ListedUser {
  const name = party.displayName ?? party.id
  const createdAt = apiToken?.createdAt ?? services.clock.now()
  return {
    id: party.id,
    login: name,
    name,
    status: 'ACTIVE',
    profile: { login: name, displayName: name, userType: party.type },
    emailVerified: false,
    createdAt,
    updatedAt: createdAt,
    activatedAt: null,
    statusChangedAt: null,
    lastLoginAt: null,
    passwordChangedAt: null,
    isAdmin: true,
    hasPassword: false,
    hasImportedPassword: false,
  }
}
