import { z } from 'zod'
import { asOktaError } from '../../authn/errors.ts'
import { link, validationFailed } from '../../http/okta-api.ts'
import { removeFactor } from '../../provisioning/users/factors.ts'
import { requireStatus } from '../../provisioning/users/lifecycle.ts'
import { RelayedCodes } from '../../signin/relayed-codes.ts'
import { listOperation, operation } from '../api/operation.ts'
import { pageById } from '../api/paging.ts'
import { flag, links } from '../api/shapes.ts'
import {
  enrollmentsOf,
  enrollmentWithId,
  factorKind,
  factorObject,
  isCodeMethod,
  showFactor,
  showKind,
} from './factor-object.ts'
import { requireOffered } from './factor-setup.ts'
import { editUser, namedUser, userToChange } from './named-user.ts'

const PATH = '/api/v1/users/{userId}/factors'
const area = 'users'

export const factorOperations = [
  listOperation({
    id: 'listFactors',
    path: PATH,
    summary: "List a user's second factors",
    area,
    item: factorObject,
    async handle(call) {
      const user = await namedUser(call)
      const enrollments = await enrollmentsOf(call, user)
      return pageById(
        enrollments.map((one) => showFactor(call.services.url, user, one)),
        call.page,
      )
    },
  }),

  operation({
    id: 'listSupportedFactors',
    method: 'GET',
    path: `${PATH}/catalog`,
    summary: 'List the kinds of factor that a user can have',
    area,
    response: z.array(
      factorKind.extend({
        status: z.enum(['ACTIVE', 'NOT_SETUP']),
        enrollment: z.literal('OPTIONAL'),
        _links: links,
      }),
    ),
    async handle(call) {
      const { standings, url } = call.services
      const user = await namedUser(call)
      const { usable } = await standings.of(user)
      const enroll = link(`${url}/api/v1/users/${user.id}/factors`, 'POST')
      const methods = (await standings.offered(user)).filter((method) => method !== 'recovery')
      return methods.map((method) => ({
        ...showKind(method),
        status: usable.includes(method) ? ('ACTIVE' as const) : ('NOT_SETUP' as const),
        enrollment: 'OPTIONAL' as const,
        _links: isCodeMethod(method) ? { enroll } : {},
      }))
    },
  }),

  operation({
    id: 'getFactor',
    method: 'GET',
    path: `${PATH}/{factorId}`,
    summary: 'Show a factor',
    area,
    response: factorObject,
    async handle(call) {
      const user = await namedUser(call)
      const enrollment = await enrollmentWithId(call, user, call.params.factorId)
      return showFactor(call.services.url, user, enrollment)
    },
  }),

  operation({
    id: 'unenrollFactor',
    method: 'DELETE',
    path: `${PATH}/{factorId}`,
    summary: "Remove a factor, and end the user's sessions",
    area,
    query: { removeRecoveryEnrollment: flag(false).describe('No factor serves for recovery.') },
    async handle(call) {
      const user = await userToChange(call)
      const enrollment = await enrollmentWithId(call, user, call.params.factorId)
      if ('pending' in enrollment) {
        return new RelayedCodes(call.services, user, call.author).cancel(enrollment.method)
      }
      await editUser(call, (edit, id) => removeFactor(edit, id, enrollment.stored.id))
      await call.services.accountNotices.tell(
        user,
        'A way to sign in was removed from your account.',
      )
    },
  }),

  operation({
    id: 'verifyFactor',
    method: 'POST',
    path: `${PATH}/{factorId}/verify`,
    summary: 'Check a code, or send one. It signs nobody in',
    area,
    body: z.object({ passCode: z.string().nullish() }),
    response: z.object({ factorResult: z.enum(['SUCCESS', 'CHALLENGE']) }),
    async handle(call) {
      const { services, author, body } = call
      const user = requireStatus(await userToChange(call), ['ACTIVE'])
      const enrollment = await enrollmentWithId(call, user, call.params.factorId)
      if ('pending' in enrollment) throw validationFailed('factorId', 'Activate the factor first.')
      const method = await requireOffered(services, user, enrollment.method)
      const codes = new RelayedCodes(services, user, author)
      if (body.passCode) {
        await codes.verify(method, body.passCode).catch(asOktaError)
        return { factorResult: 'SUCCESS' } as const
      }
      if (method === 'totp') throw validationFailed('passCode', 'Is required.')
      await codes.begin(method, { isSetup: false }).catch(asOktaError)
      return { factorResult: 'CHALLENGE' } as const
    },
  }),
]
