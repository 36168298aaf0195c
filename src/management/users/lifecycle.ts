import { z } from 'zod'
import { Refusal } from '../../http/refusal.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import { resetFactors } from '../../provisioning/users/factors.ts'
import {
  activate,
  beginRecovery,
  deactivate,
  reactivate,
  suspend,
  unlock,
  unsuspend,
  WrongStatusError,
} from '../../provisioning/users/lifecycle.ts'
import {
  issuePasswordLink,
  type PasswordLink,
  resetUrlOf,
} from '../../provisioning/users/password-links.ts'
import { mailPasswordLink, requireMailbox } from '../../signin/self-service/link-mail.ts'
import { operation } from '../api/operation.ts'
import { emptyObject, flag } from '../api/shapes.ts'
import { editUser, type UserCall, userToChange } from './named-user.ts'

const PATH = '/api/v1/users/{userId}/lifecycle'
const post = { method: 'POST', area: 'users' } as const

const activation = z
  .object({ activationUrl: z.string(), activationToken: z.string() })
  .partial()
  .describe('Empty when the link went by email.')

/** Okta's parameter. Grantor ends a user's sessions with their password, whatever it says. */
export const revokeSessions = flag(false).describe('Sessions always end.')

function simple(
  [id, move]: [string, string],
  summary: string,
  change: (edit: Edit, userId: string) => Promise<void>,
  query = {},
) {
  return operation({
    ...post,
    id,
    path: `${PATH}/${move}`,
    summary,
    query,
    response: emptyObject,
    async handle(call) {
      await editUser(call, change)
      return {}
    },
  })
}

/** Makes a link, and either mails it or returns it. */
async function withLink(
  call: UserCall,
  sendEmail: boolean,
  make: (edit: Edit, userId: string) => Promise<PasswordLink>,
) {
  const { services } = call
  if (sendEmail) await requireMailbox(services, await userToChange(call))
  const link = await editUser(call, make)
  if (!sendEmail) return { url: resetUrlOf(services.url, link.token), token: link.token }
  await mailPasswordLink(services, link)
  return undefined
}

async function activateUser(call: UserCall, sendEmail: boolean) {
  // Somebody who has a password needs no mail.
  if (sendEmail && (await userToChange(call)).hasPassword) {
    await editUser(call, activate)
    return undefined
  }
  return withLink(call, sendEmail, async (edit, id) =>
    issuePasswordLink(edit, await activate(edit, id), 'activation'),
  )
}

function asAlreadyActive(error: unknown): never {
  if (!(error instanceof WrongStatusError) || error.user.status !== 'ACTIVE') throw error
  throw new Refusal('access_denied', 'Activation failed because the user is already active', {
    status: 403,
    oktaCode: 'E0000016',
  })
}

export const lifecycleOperations = [
  operation({
    ...post,
    id: 'activateUser',
    path: `${PATH}/activate`,
    summary: 'Activate a user. One without a password chooses it by a link',
    query: { sendEmail: flag(true) },
    response: activation,
    async handle(call) {
      const link = await activateUser(call, call.query.sendEmail).catch(asAlreadyActive)
      return { activationUrl: link?.url, activationToken: link?.token }
    },
  }),

  operation({
    ...post,
    id: 'reactivateUser',
    path: `${PATH}/reactivate`,
    summary: 'Make a new activation link',
    query: { sendEmail: flag(false) },
    response: activation,
    async handle(call) {
      const link = await withLink(call, call.query.sendEmail, reactivate)
      return { activationUrl: link?.url, activationToken: link?.token }
    },
  }),

  operation({
    ...post,
    id: 'generateResetPasswordToken',
    path: `${PATH}/reset_password`,
    summary: "Switch off a user's password, and make a link to choose another",
    query: { sendEmail: flag(true), revokeSessions },
    response: z.object({ resetPasswordUrl: z.string().optional() }),
    async handle(call) {
      const link = await withLink(call, call.query.sendEmail, beginRecovery)
      return { resetPasswordUrl: link?.url }
    },
  }),

  simple(['deactivateUser', 'deactivate'], 'Deactivate a user', deactivate, {
    sendEmail: flag(false).refine((wanted) => !wanted, 'Grantor sends no mail for this.'),
  }),
  simple(['suspendUser', 'suspend'], 'Suspend a user, and end their access', suspend),
  simple(['unsuspendUser', 'unsuspend'], 'Let a suspended user sign in again', unsuspend),
  simple(['unlockUser', 'unlock'], "End the waits after a user's failed attempts", unlock),
  simple(['resetFactors', 'reset_factors'], "Remove all of a user's second factors", resetFactors),
]
