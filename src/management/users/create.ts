import { z } from 'zod'
import { findGroupById, type Group } from '../../directory/groups.ts'
import { validationFailed } from '../../http/okta-api.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import { addUser, checkedProfile, lockedUser } from '../../provisioning/user-accounts.ts'
import { operation } from '../api/operation.ts'
import { flag, found } from '../api/shapes.ts'
import { preparePasswordInput } from './password-input.ts'
import { newUserInput } from './user-input.ts'
import { showUser, USERS_PATH, userObject } from './user-object.ts'

export const createUserOperation = operation({
  id: 'createUser',
  method: 'POST',
  path: USERS_PATH,
  summary: 'Make a user',
  area: 'users',
  query: {
    activate: flag(true),
    provider: flag(false).describe('The user has no password, and signs in at a provider.'),
    nextLogin: z.enum(['changePassword', '']).optional(),
  },
  body: newUserInput,
  response: userObject,
  async handle({ services, query, body: { profile, credentials, groupIds, grantor }, edit }) {
    const owner = checkedProfile(profile)
    const applyPassword = await preparePasswordInput(services, credentials?.password, owner)
    const activated = applyPassword || query.provider ? 'ACTIVE' : 'PROVISIONED'
    const status = query.activate ? activated : 'STAGED'
    if (query.nextLogin) throw validationFailed('nextLogin', 'Grantor does not implement this.')
    const user = await edit(async (edit) => {
      const groups = await groupsWithIds(edit, groupIds ?? [])
      const made = await addUser(edit, { ...grantor, profile, status, groups })
      await applyPassword?.(edit, made)
      return lockedUser(edit, made.id)
    })
    return showUser(services, user)
  },
})

async function groupsWithIds({ tx }: Edit, ids: string[]): Promise<Group[]> {
  const groups: Group[] = []
  for (const id of ids) groups.push(found(await findGroupById(tx, id), id, 'UserGroup'))
  return groups
}
