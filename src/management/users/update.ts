import type { z } from 'zod'
import type { User } from '../../directory/users.ts'
import { validationFailed } from '../../http/okta-api.ts'
import { changeUser, deleteUser, withChanges } from '../../provisioning/users/accounts.ts'
import { heldUser } from '../../provisioning/users/users.ts'
import { operation } from '../api/operation.ts'
import { flag } from '../api/shapes.ts'
import { requireScope } from '../caller.ts'
import { editUser, namedUser, type UserCall } from './named-user.ts'
import { preparePasswordInput } from './password-input.ts'
import { isFederated, userChangesInput } from './user-input.ts'
import { showUser, USERS_PATH, userObject } from './user-object.ts'

const path = `${USERS_PATH}/{userId}`

const changing = {
  path,
  area: 'users',
  query: { strict: flag(false).describe('Grantor keeps no history of passwords to check.') },
  body: userChangesInput,
  response: userObject,
} as const

async function update(
  call: UserCall & { body: z.output<typeof userChangesInput> },
  replacesProfile: boolean,
) {
  const { services, caller, body } = call
  const changes = { ...body.grantor, profile: body.profile ?? undefined, replacesProfile }
  const expected = withChanges(await namedUser(call), changes)
  const applyPassword = await preparePasswordInput(services, body.credentials?.password, expected)

  const user = await call.edit(async (edit) => {
    const known = await heldUser(edit, expected.id)
    if (known.isAdmin && (applyPassword || changesWayIn(known, withChanges(known, changes)))) {
      requireScope(caller, 'okta.roles.manage')
    }
    refuseHandover(known, body.credentials?.provider?.type)
    const changed = await changeUser(edit, known, changes)
    await applyPassword?.(edit, changed)
    return heldUser(edit, known.id)
  })
  return showUser(services, user)
}

/** The type comes back with a user who was read. It cannot switch their password off. */
function refuseHandover({ hasPassword }: User, providerType: string | null | undefined): void {
  if (!hasPassword || !isFederated(providerType)) return
  throw validationFailed('provider', 'It cannot be changed, and the password would still work.')
}

function changesWayIn(before: User, after: User): boolean {
  const isSameEmail =
    before.profile.email === after.profile.email && before.emailVerified === after.emailVerified
  return before.login !== after.login || !isSameEmail
}

export const updateOperations = [
  operation({
    ...changing,
    id: 'updateUser',
    method: 'POST',
    summary: "Change some of a user's attributes, or their password. Null removes an attribute",
    handle: (call) => update(call, false),
  }),

  operation({
    ...changing,
    id: 'replaceUser',
    method: 'PUT',
    summary: "Replace a user's profile, or their password. What is not sent stays",
    handle: (call) => update(call, true),
  }),

  operation({
    id: 'deleteUser',
    method: 'DELETE',
    path,
    summary: 'Deactivate a user. Erase one who is deactivated already',
    area: 'users',
    query: {
      sendEmail: flag(false).refine((wanted) => !wanted, 'Grantor sends no mail for this.'),
    },
    handle: (call) => editUser(call, deleteUser),
  }),
]
