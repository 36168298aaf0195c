import { z } from 'zod'
import { asOktaError } from '../../authn/errors.ts'
import { factorIdOf, oktaTypeOf } from '../../authn/okta-factors.ts'
import { readPhoneNumber, verifiedEmailOf } from '../../directory/addresses.ts'
import type { FactorMethod } from '../../directory/factor-methods.ts'
import type { NewFactor } from '../../directory/factors.ts'
import { NOT_DEACTIVATED } from '../../directory/user-statuses.ts'
import type { User } from '../../directory/users.ts'
import { validationFailed } from '../../http/okta-api.ts'
import { addFactor, alreadySetUp } from '../../provisioning/users/factors.ts'
import { requireStatus } from '../../provisioning/users/lifecycle.ts'
import { EMAIL_FACTOR, phoneFactor } from '../../signin/authenticators/sent-code.ts'
import { CODE_METHODS, type CodeMethod, RelayedCodes } from '../../signin/relayed-codes.ts'
import { operation } from '../api/operation.ts'
import { flag, only } from '../api/shapes.ts'
import type { ManagementServices } from '../services.ts'
import { enrollmentWithId, factorObject, isCodeMethod, showFactor } from './factor-object.ts'
import { editUser, type UserCall, userToChange } from './named-user.ts'

const PATH = '/api/v1/users/{userId}/factors'
const post = { method: 'POST', area: 'users' } as const

const CODES_ONLY = `This call takes only ${CODE_METHODS.map(oktaTypeOf).join(', ')}. Passkeys and push need the hosted pages.`

const newFactor = z.object({
  factorType: z.string(),
  provider: only('OKTA', 'GOOGLE'),
  profile: z.object({ phoneNumber: z.string().nullish(), email: z.string().nullish() }).nullish(),
})

const activation = z.object({
  sharedSecret: z.string(),
  encoding: z.literal('base32'),
  timeStep: z.number(),
  keyLength: z.number(),
})

export async function requireOffered(
  { standings }: ManagementServices,
  user: User,
  method: FactorMethod | undefined,
): Promise<CodeMethod> {
  if (!method || !isCodeMethod(method)) throw validationFailed('factorType', CODES_ONLY)
  if ((await standings.offered(user)).includes(method)) return method
  const problem =
    'It is switched off, its channel is not set up, or the user has no verified address.'
  throw validationFailed('factorType', problem)
}

/** The factor that the profile describes. An authenticator app has none until it shows a code. */
function describedFactor(user: User, method: CodeMethod, { profile }: z.output<typeof newFactor>) {
  if (method === 'totp') return undefined
  if (method === 'email') {
    const isOwn =
      !profile?.email || profile.email.toLowerCase() === verifiedEmailOf(user)?.toLowerCase()
    if (isOwn) return EMAIL_FACTOR
    throw validationFailed('profile.email', "Must be the address in the user's profile.")
  }
  const number = readPhoneNumber(profile?.phoneNumber ?? '')
  if (number) return phoneFactor(number)
  throw validationFailed('profile.phoneNumber', 'Must be a number with its country code.')
}

async function add(call: UserCall, user: User, method: CodeMethod, factor: NewFactor) {
  const { accountNotices, url } = call.services
  await editUser(call, (edit, id) => addFactor(edit, id, factor))
  await accountNotices.tell(user, 'A new way to sign in was added to your account.')
  return showFactor(url, user, await enrollmentWithId(call, user, factorIdOf(user, method)))
}

export const factorSetupOperations = [
  operation({
    ...post,
    id: 'enrollFactor',
    path: PATH,
    summary: 'Begin to set up an authenticator app, a phone or email for a user',
    query: {
      activate: flag(false).describe('Takes a phone or an address without a code.'),
      updatePhone: flag(false).describe('A phone that is set up must be removed first.'),
    },
    body: newFactor,
    response: factorObject.extend({ _embedded: z.object({ activation }).optional() }),
    async handle(call) {
      const { services, author, body, query } = call
      const user = requireStatus(await userToChange(call), NOT_DEACTIVATED)
      const asked = CODE_METHODS.find((method) => oktaTypeOf(method) === body.factorType)
      const method = await requireOffered(services, user, asked)
      if (!(await services.standings.of(user)).enrollable.includes(method)) throw alreadySetUp()
      const described = describedFactor(user, method, body)
      if (described && query.activate) return add(call, user, method, described)

      const codes = new RelayedCodes(services, user, author)
      const setup = { isSetup: true, phone: described?.secret }
      const pending = await codes.begin(method, setup).catch(asOktaError)
      const shown = showFactor(services.url, user, {
        id: factorIdOf(user, method),
        method,
        pending,
      })
      if (method !== 'totp') return shown
      const sharedSecret = await codes.secretOf(pending)
      const key = { sharedSecret, encoding: 'base32', timeStep: 30, keyLength: 6 } as const
      return { ...shown, _embedded: { activation: key } }
    },
  }),

  operation({
    ...post,
    id: 'activateFactor',
    path: `${PATH}/{factorId}/lifecycle/activate`,
    summary: 'Finish setting up a factor, with its first code',
    body: z.object({ passCode: z.string().min(1) }),
    response: factorObject,
    async handle(call) {
      const { services, author, body } = call
      const user = await userToChange(call)
      const enrollment = await enrollmentWithId(call, user, call.params.factorId)
      if ('stored' in enrollment) throw alreadySetUp()
      const method = await requireOffered(services, user, enrollment.method)
      const factor = await new RelayedCodes(services, user, author)
        .finishSetup(method, enrollment.pending, body.passCode)
        .catch(asOktaError)
      return add(call, user, method, factor)
    },
  }),
]
