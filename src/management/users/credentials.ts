import { z } from 'zod'
import { asCredentialsError, asOktaError } from '../../authn/errors.ts'
import { MAY_SIGN_IN } from '../../directory/user-statuses.ts'
import type { User } from '../../directory/users.ts'
import {
  expirePassword,
  heldUserIn,
  newTemporaryPassword,
  requireStatus,
  setTemporaryPassword,
} from '../../provisioning/users/lifecycle.ts'
import { setPassword } from '../../provisioning/users/passwords.ts'
import { TooManyGuesses } from '../../signin/guess-limits.ts'
import { hashNextPassword } from '../../signin/password-changes.ts'
import { operation } from '../api/operation.ts'
import { flag } from '../api/shapes.ts'
import { revokeSessions } from './lifecycle.ts'
import { editUser, namedUser, type UserCall, userToChange } from './named-user.ts'
import { credentialsObject, showCredentials, showUser, userObject } from './user-object.ts'

const PATH = '/api/v1/users/{userId}'
const post = { method: 'POST', area: 'users' } as const

const typedPassword = z.object({ value: z.string().min(1) })

/** The old password is a guess like any other, and is counted. */
async function changePassword(call: UserCall, user: User, old: string, chosen: string) {
  const { services, author } = call
  const attempt = { login: user.login, password: old }
  const verified = await services.passwords.verify(attempt, { origin: author.origin })
  const hash = await hashNextPassword(services, user, chosen)
  await editUser(call, async (edit, id) => {
    await verified.requireCurrent(edit.tx)
    await setPassword(edit, await heldUserIn(edit, id, MAY_SIGN_IN), { kind: 'own', hash })
  })
  await services.accountNotices.tell(user, 'Your password was changed.')
}

export const credentialOperations = [
  operation({
    ...post,
    id: 'expirePassword',
    path: `${PATH}/lifecycle/expire_password`,
    summary: 'Make a user choose a new password at their next sign-in',
    response: userObject,
    async handle(call) {
      await editUser(call, expirePassword)
      return showUser(call.services, await namedUser(call))
    },
  }),

  operation({
    ...post,
    id: 'expirePasswordAndGetTemporaryPassword',
    path: `${PATH}/lifecycle/expire_password_with_temp_password`,
    summary: 'Give a user a random password that serves only to choose their own',
    query: { revokeSessions },
    response: z.object({ tempPassword: z.string() }),
    async handle(call) {
      const { passwords, random } = call.services
      const tempPassword = newTemporaryPassword(random)
      const hash = await passwords.hash(tempPassword)
      await editUser(call, (edit, id) => setTemporaryPassword(edit, id, hash))
      return { tempPassword }
    },
  }),

  operation({
    ...post,
    id: 'changePassword',
    path: `${PATH}/credentials/change_password`,
    summary: "Change a user's password, given the old one",
    query: {
      strict: flag(false).describe('Passwords have no minimum age, so it changes nothing.'),
    },
    body: z.object({ oldPassword: typedPassword, newPassword: typedPassword }),
    response: credentialsObject,
    async handle(call) {
      const { oldPassword, newPassword } = call.body
      const user = requireStatus(await userToChange(call), MAY_SIGN_IN)
      await changePassword(call, user, oldPassword.value, newPassword.value).catch((error) =>
        error instanceof TooManyGuesses ? asOktaError(error) : asCredentialsError(error),
      )
      return showCredentials(await namedUser(call))
    },
  }),
]
