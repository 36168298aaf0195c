import { z } from 'zod'
import type { Group } from '../../directory/groups.ts'
import { validationFailed } from '../../http/okta-api.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import { addUser, checkedProfile } from '../../provisioning/users/accounts.ts'
import { activate, expirePassword } from '../../provisioning/users/lifecycle.ts'
import { issuePasswordLink } from '../../provisioning/users/password-links.ts'
import { heldUser } from '../../provisioning/users/users.ts'
import { canMail, mailPasswordLink } from '../../signin/self-service/link-mail.ts'
import { operation } from '../api/operation.ts'
import { flag } from '../api/shapes.ts'
import { requireGroup } from '../lookups.ts'
import { preparePasswordInput } from './password-input.ts'
import { isFederated, newUserInput } from './user-input.ts'
import { showUser, USERS_PATH, userObject } from './user-object.ts'

const query = {
  activate: flag(true),
  provider: flag(false).describe('The user has no password, and signs in at a provider.'),
  nextLogin: z.enum(['changePassword', '']).optional(),
}

export const createUserOperation = operation({
  id: 'createUser',
  method: 'POST',
  path: USERS_PATH,
  summary:
    'Make a user. One who is activated without a password is mailed a link, if mail is set up',
  area: 'users',
  query,
  body: newUserInput,
  response: userObject,
  async handle({ services, query, body: { profile, credentials, groupIds, grantor }, edit }) {
    const owner = checkedProfile(profile)
    const applyPassword = await preparePasswordInput(services, credentials?.password, owner)
    requireCoherent(query, applyPassword !== undefined, credentials?.provider?.type)
    const status = query.activate && query.provider ? 'ACTIVE' : 'STAGED'

    const { user, link } = await edit(async (edit) => {
      const groups = await groupsWithIds(edit, groupIds ?? [])
      const made = await addUser(edit, { ...grantor, profile, status, groups })
      await applyPassword?.(edit, made)
      if (query.activate && !query.provider) await activate(edit, made.id)
      if (query.nextLogin) await expirePassword(edit, made.id)
      const user = await heldUser(edit, made.id)
      if (user.status !== 'PROVISIONED') return { user }
      return { user, link: await issuePasswordLink(edit, user, 'activation') }
    })
    if (link && (await canMail(services, user))) await mailPasswordLink(services, link)
    return showUser(services, user)
  },
})

function requireCoherent(
  { activate, provider, nextLogin }: z.output<z.ZodObject<typeof query>>,
  hasPassword: boolean,
  providerType: string | null | undefined,
): void {
  if (provider !== isFederated(providerType)) {
    throw validationFailed('provider', 'provider=true goes with the type FEDERATION or SOCIAL.')
  }
  if (provider && (hasPassword || !activate)) {
    throw validationFailed('provider', "A provider's user has no password, and is active at once.")
  }
  if (nextLogin && !(activate && hasPassword)) {
    throw validationFailed('nextLogin', 'Needs a password, and activate=true.')
  }
}

async function groupsWithIds({ tx }: Edit, ids: string[]): Promise<Group[]> {
  const groups: Group[] = []
  for (const id of ids) groups.push(await requireGroup(tx, id))
  return groups
}
