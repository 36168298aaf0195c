import type { User } from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import { TooManyGuesses } from '../../signin/guess-limits.ts'
import { foreseeFirstFactor } from '../direct/foresight.ts'
import { servesDirectGrants } from '../direct/methods.ts'
import { afterFirstFactor, checkScopes } from '../direct/progress.ts'
import type { GrantType } from './grant-type.ts'

/** RFC 6749 §4.3 */
export const passwordGrant: GrantType = {
  name: 'password',
  subjects: ['user'],
  isServedBy: servesDirectGrants,
  foresee: foreseeFirstFactor,

  async prove(context, services) {
    const { parameters, trace } = context
    const attempt = {
      login: parameters.require('username'),
      password: parameters.require('password'),
    }
    await checkScopes(context, services)

    const { user, requireCurrent } = await services.passwords
      .verify(attempt, trace)
      .catch(asGrantError)
    if (user.status === 'PASSWORD_EXPIRED') throw passwordExpired(user)
    const proofs = [{ method: 'password', at: services.clock.now() } as const]
    return afterFirstFactor(context, services, { user, proofs, requireCurrent })
  },
}

function passwordExpired({ login }: User): Refusal {
  return new Refusal('invalid_grant', 'The password has expired.', {
    cause: `The password of ${login} has expired, and no grant can change it.`,
    fix: 'Let the user sign in on the hosted page, and choose a new one.',
  })
}

function asGrantError(error: unknown): never {
  if (error instanceof TooManyGuesses) {
    throw new Refusal('invalid_grant', error.message, error.detail)
  }
  if (!(error instanceof Refusal) || error.code !== 'invalid_grant') throw error
  throw new Refusal('invalid_grant', 'The credentials provided were invalid.', error.detail)
}
